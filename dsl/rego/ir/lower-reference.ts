// Lowers references: decides what their first steps name, and follows the rest key by key.
import { dataKey, fixedKey, type Pattern, type StepOf } from '../checks/normal-form.js';
import { rulesUnder } from '../checks/recursion.js';
import { descend, type RuleNode, startsWith } from '../checks/rule-tree.js';
import { lookUpRow } from '../runtime/collections.js';
import { documentAt, documentKeys, documentStep, documentValue, storedAt } from '../runtime/documents.js';
import { helper, host, type Operand, type Root, type Routine, Variance } from './ir.js';
import type { BodyWriter } from './lower-patterns.js';
import type { ProgramLowering } from './lower-program.js';

export class ReferenceLowering {
  /** `from` is the rule that holds the reference. */
  constructor(
    private readonly lowering: ProgramLowering,
    private readonly out: BodyWriter,
    private readonly from: RuleNode | undefined,
  ) {}

  read({ root, path }: StepOf<'read'>): Operand {
    if (root === 'data') return this.data(path);
    if (root !== 'input') return this.follow(this.out.evaluate(root), path);
    const [first, ...rest] = path;
    const field = first && fixedKey(first);
    const isPart = field === 'review' || field === 'parameters';
    return isPart ? this.follow(this.root(field), rest) : this.follow(this.root('input'), path);
  }

  private root(root: Root): Operand {
    return this.out.let(root, { kind: 'root', root, args: [this.out.frame] });
  }

  private call(routine: Routine): Operand {
    return this.out.let(routine.name, { kind: 'call', routine, args: [this.out.frame] });
  }

  private follow(start: Operand, path: readonly Pattern[]): Operand {
    const { out } = this;
    return path.reduce<Operand>((collection, pattern) => {
      if (out.isBound(pattern)) return out.get(collection, out.evaluate(pattern));
      const { key, value } = out.scan(collection);
      out.match(pattern, key);
      return value;
    }, start);
  }

  private data(path: readonly Pattern[]): Operand {
    const { program, options, replacedData } = this.lowering;
    const keys = path.map(dataKey);
    const { node, depth } = descend(program.tree, keys, this.from);
    if (options.inventory && keys[0] === 'inventory') {
      const inventory = this.out.let('inventory', {
        kind: 'inventory',
        selectors: [],
        args: [this.out.frame],
      });
      return this.follow(inventory, path.slice(1));
    }
    if (node === undefined) return this.stored(path);
    const rest = path.slice(depth);
    const isReplaced = replacedData.some(
      (replaced) => startsWith(replaced, node.path) || startsWith(node.path, replaced),
    );
    return node.kind === 'package' || isReplaced ? this.document(node, rest) : this.rule(node, rest);
  }

  private stored(path: readonly Pattern[]): Operand {
    const { out } = this;
    return path.reduce((collection, key) => {
      if (!out.isBound(key) || fixedKey(key) !== undefined) return this.follow(collection, [key]);
      return out.let('item', helper(storedAt, Variance.never, out.frame, collection, out.evaluate(key)));
    }, this.root('data'));
  }

  private rule(node: RuleNode, path: readonly Pattern[]): Operand {
    const { out, lowering } = this;
    const [key, ...rest] = path;
    if (key && node.kind === 'set' && !out.isBound(key)) {
      const { value } = out.scan(this.call(lowering.members(node, out.isOrdered ? 'set' : 'bag', key)));
      out.match(key, value);
      return this.follow(value, rest);
    }
    const keyed =
      key && out.isBound(key) && (node.kind === 'set' || node.kind === 'object') && lowering.keyed(node);
    if (keyed) {
      const wanted = out.evaluate(key);
      const value = out.let(keyed.name, { kind: 'call', routine: keyed, args: [out.frame, wanted] });
      return this.follow(node.kind === 'set' ? wanted : value, rest);
    }
    if (key && node.kind === 'object' && out.isBound(key)) {
      const table = this.call(lowering.rule(node, 'table'));
      return this.follow(
        out.let('item', helper(lookUpRow, Variance.never, out.frame, table, out.evaluate(key))),
        rest,
      );
    }
    return this.follow(this.call(lowering.rule(node)), path);
  }

  /** Where the rule that a reference reaches is only known as it runs. */
  private document(node: RuleNode, path: readonly Pattern[]): Operand {
    const { out, lowering } = this;
    const step = (run: (...args: never[]) => unknown, ...args: Operand[]): Operand =>
      out.let('document', helper(run, Variance.perEvaluation, out.frame, ...args));
    const rules = rulesUnder(node, path.map(dataKey));
    const routines = rules.map((rule): Operand => ({ kind: 'routine', routine: lowering.rule(rule) }));
    const places = new Map(rules.map((rule, index) => [rule, index]));
    const evaluators = out.let('rules', { kind: 'make', into: 'array', args: routines });
    let document = step(documentAt, host({ node, places }, 'document'), evaluators);
    for (const pattern of path) {
      const isBound = out.isBound(pattern);
      const key = isBound ? out.evaluate(pattern) : out.scan(step(documentKeys, document)).value;
      if (!isBound) out.match(pattern, key);
      document = step(documentStep, document, key);
    }
    return step(documentValue, document);
  }
}
