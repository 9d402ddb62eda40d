// Follows keys into shapes, and remembers each part of `input` and of the inventory that is reached.
import type { FieldFact, InventorySelector, PathFact, PathStep, PolicyFacts } from '../../policy.js';
import type { Span } from '../syntax/ast.js';
import { isPlainObject, RegoSet, type Value } from '../values/index.js';
import { keysIn, onlyKey, type Place, type Shape, type Shapes, union, UNKNOWN, useWhole } from './shapes.js';

/** Past these, a path is not followed further: it counts as used whole. */
const MAX_PLACES = 20_000;
const MAX_PATH = 32;
const MAX_CONSTANT_ITEMS = 64;

/** The steps from `data.inventory` to an object. */
const OBJECT_DEPTH = { cluster: 4, namespace: 5 };

function constantItems(value: Value, key: string | number | null): Shapes {
  let items: readonly (Value | undefined)[] | undefined;
  if (value instanceof RegoSet) items = value.items;
  else if (Array.isArray(value)) items = typeof key === 'number' ? [value[key]] : value;
  else if (isPlainObject(value))
    items = key === null ? Object.values(value) : Object.hasOwn(value, key) ? [value[key]] : [];
  else if (typeof value !== 'object' || value === null) items = [];
  if (items === undefined || items.length > MAX_CONSTANT_ITEMS) return UNKNOWN;
  return items.flatMap((item): Shape[] => (item === undefined ? [] : [{ kind: 'constant', value: item }]));
}

function selectorOf([scope, ...rest]: readonly PathStep[]): InventorySelector | undefined {
  if (scope === undefined || scope === null) return {};
  if (scope !== 'cluster' && scope !== 'namespace') return undefined;
  const [apiVersion, kind] = scope === 'namespace' ? rest.slice(1) : rest;
  return { scope, ...(apiVersion == null ? {} : { apiVersion }), ...(kind == null ? {} : { kind }) };
}

function distinct<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(keyOf(item)), item])).values()];
}

export class Places {
  private readonly all: Place[] = [];
  /** Set while one of a function's several definitions is visited. */
  isInAlternative = false;

  start(origin: Place['origin'], path: readonly PathStep[], span: Span): Place {
    const place: Place = {
      kind: 'place',
      origin,
      path,
      span,
      followedBy: new Set(),
      isUsedWhole: false,
      isNeededWhole: false,
      isAlternative: this.isInAlternative,
    };
    this.all.push(place);
    return place;
  }

  get(collection: Shapes, key: Shapes, span: Span): Shapes {
    return union(collection.map((shape) => this.step(shape, key, span)));
  }

  private step(shape: Shape, key: Shapes, span: Span): Shapes {
    const keys = keysIn(key);
    if (shape.kind === 'unknown') return UNKNOWN;
    if (shape.kind === 'constant') return union(keys.map((one) => constantItems(shape.value, one)));
    if (shape.kind === 'built') {
      const matches = shape.parts.filter(
        ([name]) => name === null || keys[0] === null || keys.includes(name),
      );
      return union(matches.map(([, part]) => part));
    }
    if (this.all.length >= MAX_PLACES || shape.path.length >= MAX_PATH) {
      useWhole([shape]);
      return UNKNOWN;
    }
    shape.followedBy.add(span);
    // Each kind that may be read must be synced. In `input`, one of several names need not exist at all.
    const steps = shape.origin ? keys : [onlyKey(key)];
    return steps.map((one) =>
      this.start(shape.origin, [...shape.path, typeof one === 'string' ? one : null], span),
    );
  }

  /** Also tells each operation that reads the inventory which parts it stands for. */
  inventory(): PolicyFacts['inventory'] {
    const read = this.all.flatMap(({ origin, path, span, followedBy, isUsedWhole }) => {
      const selector = origin && (isUsedWhole || followedBy.size === 0) ? selectorOf(path) : undefined;
      return origin && selector ? [{ origin, selector, span }] : [];
    });
    for (const { origin, selector } of read) {
      const isKnown = origin.selectors.some((other) => JSON.stringify(other) === JSON.stringify(selector));
      if (!isKnown) origin.selectors.push(selector);
    }
    return distinct(read.toReversed(), ({ selector }) => selector)
      .reverse()
      .map(({ selector, span }) => ({ ...selector, location: span }));
  }

  inventoryFields(): FieldFact[] {
    const fields = this.all.flatMap(({ origin, path, isNeededWhole }): FieldFact[] => {
      const selector = origin && selectorOf(path);
      if (!selector) return [];
      // Without a scope it is not known how deep the objects lie, so anything that may be in one needs it all.
      if (!selector.scope) {
        const isInside = path.length > OBJECT_DEPTH.cluster;
        return isNeededWhole || isInside ? [{ path: [], isWhole: true }] : [];
      }
      const below = path.slice(OBJECT_DEPTH[selector.scope]);
      return below.length > 0 || isNeededWhole ? [{ ...selector, path: below, isWhole: isNeededWhole }] : [];
    });
    return distinct(fields, (field) => field);
  }

  /** Where each reference below `input[field]` ends. */
  below(field: string): PathFact[] {
    const found = this.ends((path) => path[0] === field && path.length > 1);
    return found.map((fact) => ({ ...fact, path: fact.path.slice(1) }));
  }

  /** References to fields that a template's `input` never has, such as `input.request`. */
  stray(): PathFact[] {
    return this.ends(([field]) => typeof field === 'string' && field !== 'review' && field !== 'parameters');
  }

  /** Where each reference below `data.inventory` ends. */
  belowInventory(): PathFact[] {
    return this.ends((path) => path.length > 0, true);
  }

  private ends(isWanted: (path: readonly PathStep[]) => boolean, inInventory = false): PathFact[] {
    const ends = this.all.filter(
      ({ origin, path, span, followedBy }) =>
        (origin !== undefined) === inInventory && isWanted(path) && !followedBy.has(span),
    );
    return distinct(ends, ({ path, span }) => [path, span.source.name, span.start]).map(
      ({ path, span: { source, line, column }, isAlternative }) => ({
        path,
        location: { source, line, column },
        ...(isAlternative && { isAlternative }),
      }),
    );
  }
}
