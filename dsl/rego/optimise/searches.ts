// Finds loops that run again and again, and begin by comparing a field of each item with a value from outside.
// Such a loop is given only the items that can match. Its conditions stay, and are checked on each of them.
import {
  type Body,
  helper,
  host,
  local,
  type Operand,
  type OperationOf,
  type Routine,
  type Statement,
  type StatementOf,
  Variance,
} from '../ir/ir.js';
import { bodiesOf, innerBody, operationOf } from '../ir/walk.js';
import { EACH, narrowList, type Path, type Search } from '../runtime/search.js';
import type { Value } from '../values/index.js';

/** How a value is reached from another. */
interface Reach {
  readonly from: Operand;
  readonly path: Path;
}

interface Found {
  readonly search: Search;
  /** Where the wanted value is read from. */
  readonly other: Operand;
}

/** Statements after the start of a loop among which its equality is looked for. */
const MAX_LOOKAHEAD = 16;

/** They cannot fail an evaluation or have an effect, so it does not show on which items they are skipped. */
const COMPARISONS = new Set(['equal', 'neq', 'lt', 'lte', 'gt', 'gte']);

function comparisonOf(statement: Statement): OperationOf<'builtin'> | undefined {
  const operation = operationOf(statement);
  if (statement.kind !== 'check' || operation?.kind !== 'builtin' || operation.mock !== undefined)
    return undefined;
  return COMPARISONS.has(operation.builtin.name) ? operation : undefined;
}

/** Where the locals of a loop come from. */
class Reaches {
  private readonly known = new Map<Operand, Reach>();
  private readonly keys = new Set<Operand>();

  constructor(private readonly scan: StatementOf<'scan'>) {
    this.keys.add(scan.key);
  }

  /** False for a statement that is neither the read of a fixed key nor a loop within the item. */
  follow(statement: Statement): boolean {
    if (statement.kind === 'scan') {
      const { from, path } = this.of(statement.collection);
      this.keys.add(statement.key);
      this.known.set(statement.value, { from, path: [...path, EACH] });
      return from === this.scan.value;
    }
    if (statement.kind !== 'let' || statement.operation.kind !== 'get') return false;
    const [collection, key] = statement.operation.args;
    if (collection === undefined || key?.kind !== 'constant') return false;
    const { from, path } = this.of(collection);
    this.known.set(statement.target, { from, path: [...path, key.value] });
    return true;
  }

  /** The search that an equality makes, if one side lies in the item and the other was there before the loop. */
  searchBy(operands: readonly Operand[]): Found | undefined {
    const sides = operands.map((operand) => this.of(operand));
    const item = sides.find(({ from }) => from === this.scan.value);
    const wanted = sides.find(
      ({ from }) => from.kind === 'local' && from !== this.scan.value && !this.keys.has(from),
    );
    if (!item || !wanted) return undefined;
    return { search: { itemPath: item.path, wantedPath: wanted.path as Value[] }, other: wanted.from };
  }

  private of(operand: Operand): Reach {
    return this.known.get(operand) ?? { from: operand, path: [] };
  }
}

function findSearch(scan: StatementOf<'scan'>, rest: Body): Found | undefined {
  const reaches = new Reaches(scan);
  for (const statement of rest) {
    const comparison = comparisonOf(statement);
    if (comparison === undefined && !reaches.follow(statement)) return undefined;
    const found = comparison?.builtin.name === 'equal' && reaches.searchBy(comparison.args.slice(1));
    if (found) return found;
  }
  return undefined;
}

export function indexSearches(routine: Routine): void {
  const { frame, parameters } = routine;
  const visit = (body: Body, startsRepeated: boolean): void => {
    let isRepeated = startsRepeated;
    for (let index = 0; index < body.length; index++) {
      const statement = body[index] as Statement;
      visit(innerBody(statement) ?? [], isRepeated || statement.kind === 'every');
      if (statement.kind !== 'scan') continue;
      const found = isRepeated && findSearch(statement, body.slice(index + 1, index + 1 + MAX_LOOKAHEAD));
      isRepeated = true;
      if (!found) continue;
      const target = local('candidates');
      const args = [frame, statement.collection, host(found.search, 'search'), found.other];
      const operation = helper(narrowList, Variance.never, ...args);
      const narrow: Statement = { kind: 'let', target, operation, span: statement.span };
      body.splice(index++, 1, narrow, { ...statement, collection: target });
    }
  };
  for (const body of bodiesOf(routine)) visit(body, parameters.length > 0);
}
