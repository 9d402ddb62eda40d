// A JSON Schema (drafts 4 to 7) as a document: whether it is well formed, and where its references lead.
import type { Budget } from '../../../runtime/budget.js';
import { unescapePercent } from '../../../runtime/go-url.js';
import { deeper } from '../../values/cost.js';
import {
  compare,
  get,
  isNumber,
  isPlainObject,
  RegoSet,
  toBigInt,
  valuesOf,
  type PlainObject,
  type RegoNumber,
  type Value,
} from '../../values/index.js';
import { BuiltinError, unsupported } from '../definition.js';
import { toPath } from '../json-paths.js';
import { orFail } from '../operands.js';
import { regexOperand } from '../regex.js';

export type Schema = boolean | Keywords;

type Limit = 'minimum' | 'maximum' | 'multipleOf' | `${'min' | 'max'}${'Length' | 'Items' | 'Properties'}`;
type Single =
  'not' | 'if' | 'then' | 'else' | 'contains' | 'propertyNames' | 'additionalItems' | 'additionalProperties';

export type Keywords = Partial<
  Record<Limit, RegoNumber> &
    Record<'exclusiveMinimum' | 'exclusiveMaximum', RegoNumber | boolean> &
    Record<'$ref' | 'pattern' | 'format', string>
> & { [Name in Single]?: Schema } & { [Name in 'allOf' | 'anyOf' | 'oneOf']?: Schema[] } & {
  type?: string | string[];
  const?: Value;
  enum?: Value[];
  uniqueItems?: boolean;
  required?: string[];
  items?: Schema | Schema[];
  properties?: Record<string, Schema>;
  patternProperties?: Record<string, Schema>;
  dependencies?: Record<string, Schema | string[]>;
};

const TYPES = ['array', 'boolean', 'integer', 'number', 'null', 'object', 'string'];
const SINGLE = [
  'not',
  'if',
  'then',
  'else',
  'contains',
  'propertyNames',
  'additionalItems',
  'additionalProperties',
];
const LISTS = ['allOf', 'anyOf', 'oneOf'];
const MAPS = ['properties', 'patternProperties', 'definitions', 'dependencies'];
const COUNTS = ['Length', 'Items', 'Properties'].flatMap((subject) => [`min${subject}`, `max${subject}`]);

type Test = (value: Value, budget: Budget) => boolean;

const isText: Test = (value) => typeof value === 'string';
const isDistinctList: Test = (value, budget) =>
  Array.isArray(value) && RegoSet.from(value, budget).size === value.length;
const isNames: Test = (value, budget) =>
  isDistinctList(value, budget) && (value as Value[]).every((name) => typeof name === 'string');

/** What each keyword's value must be. */
const SHAPES: readonly (readonly [keywords: readonly string[], description: string, test: Test])[] = [
  [['$ref', '$id', 'pattern', 'format', 'title', 'description'], 'a string', isText],
  [['minimum', 'maximum'], 'a number', isNumber],
  [
    ['exclusiveMinimum', 'exclusiveMaximum'],
    'a number',
    (value) => isNumber(value) || typeof value === 'boolean',
  ],
  [['multipleOf'], 'greater than 0', (value, budget) => isNumber(value) && compare(value, 0, budget) > 0],
  [
    COUNTS,
    'an integer of 0 or more',
    (value, budget) => isNumber(value) && (toBigInt(value, budget) ?? -1n) >= 0n,
  ],
  [['uniqueItems'], 'a boolean', (value) => typeof value === 'boolean'],
  [['enum'], 'an array of distinct values', isDistinctList],
  [['required'], 'an array of distinct strings', isNames],
  [
    ['type'],
    'a string or an array of distinct strings',
    (value, budget) => isText(value, budget) || isNames(value, budget),
  ],
  [LISTS, 'an array', Array.isArray],
  [MAPS, 'an object', isPlainObject],
];

export class SchemaDocument {
  readonly root: Schema;
  private readonly byId = new Map<string, Value>();
  /** Also the references still to be checked, since a map's iteration takes in what is added meanwhile. */
  private readonly targets = new Map<string, Value | undefined>();

  /** Throws `BuiltinError` if the schema is malformed. */
  constructor(
    document: Value,
    private readonly budget: Budget,
  ) {
    this.check(document, 0);
    for (const reference of this.targets.keys()) {
      const target = this.find(document, reference);
      this.targets.set(reference, target);
      this.check(target, 0);
    }
    this.root = document as Schema;
  }

  resolve(reference: string): Schema {
    return this.targets.get(reference) as Schema;
  }

  private check(schema: Value, depth: number): void {
    const { budget } = this;
    budget.spend(300);
    if (typeof schema === 'boolean') return;
    if (!isPlainObject(schema)) throw new BuiltinError('schema is invalid');
    for (const [keywords, description, test] of SHAPES) {
      const bad = keywords.find((keyword) => schema[keyword] !== undefined && !test(schema[keyword], budget));
      if (bad !== undefined) throw new BuiltinError(`${bad} must be ${description}`);
    }

    const { $ref, type = [], pattern, patternProperties = {} } = schema as Keywords;
    const unknown = [type].flat().find((name) => !TYPES.includes(name));
    if (unknown !== undefined) {
      const given = `given: /${unknown}/`;
      throw new BuiltinError(
        `has a primitive type that is NOT VALID -- ${given} Expected valid values are:[${TYPES.join(' ')}]`,
      );
    }
    for (const regex of [pattern ?? [], Object.keys(patternProperties)].flat()) regexOperand(regex, budget);
    const id = schema.$id ?? schema.id;
    if (typeof id === 'string') this.byId.set(id.replace(/#$/, ''), schema);
    if ($ref !== undefined && !this.targets.has($ref)) this.targets.set($ref, undefined);
    const children = this.childrenOf(schema);
    budget.spend(4 * children.length);
    for (const child of children) this.check(child, deeper(depth));
  }

  private childrenOf(schema: PlainObject): Value[] {
    const { budget } = this;
    const isNameList = (keyword: string, child: Value): boolean =>
      keyword === 'dependencies' && isNames(child, budget);
    return [
      ...SINGLE.map((keyword) => schema[keyword]),
      ...(Array.isArray(schema.items) ? schema.items : [schema.items]),
      ...[...LISTS, ...MAPS].flatMap((keyword) =>
        valuesOf(schema[keyword], budget).filter((child) => !isNameList(keyword, child)),
      ),
    ].filter((child) => child !== undefined);
  }

  private find(document: Value, reference: string): Value {
    const named = this.byId.get(reference);
    if (named !== undefined) return named;
    const [address = '', pointer = ''] = reference.split('#', 2);
    const base = address === '' ? document : this.byId.get(address);
    if (base === undefined) throw unsupported('a JSON schema with a $ref to another document');
    return toPath(unescapePercent(pointer) ?? pointer, this.budget).reduce<Value>((parent, key) => {
      const child = Array.isArray(parent) ? parent[Number(key)] : get(parent, key, this.budget);
      return orFail(child, 'a $ref leads nowhere');
    }, base);
  }
}
