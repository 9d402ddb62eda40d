import { type Body, type Local, local, type Operand, type Operation, type Statement } from './ir.js';

/** Copies statements with new locals for those that they define. `renamed` gains them, and may give others. */
export function copyBody(body: readonly Statement[], renamed: Map<Operand, Operand>): Body {
  const use = (operand: Operand): Operand => renamed.get(operand) ?? operand;
  const define = (old: Local): Local => {
    const fresh = local(old.name);
    renamed.set(old, fresh);
    return fresh;
  };
  const copyOperation = (operation: Operation): Operation => {
    const args = operation.args.map(use);
    return operation.kind === 'collect'
      ? { ...operation, args, body: copyBody(operation.body, renamed) }
      : { ...operation, args };
  };
  return body.map((statement): Statement => {
    const { span } = statement;
    switch (statement.kind) {
      case 'let':
        return {
          kind: 'let',
          operation: copyOperation(statement.operation),
          target: define(statement.target),
          span,
        };
      case 'check':
        return { ...statement, operation: copyOperation(statement.operation) };
      case 'not':
        return { ...statement, body: copyBody(statement.body, renamed) };
      case 'yield':
        return { ...statement, values: statement.values.map(use) };
      case 'watch':
        return { ...statement, trace: use(statement.trace) as Local };
      default: {
        const iteration = {
          collection: use(statement.collection),
          key: define(statement.key),
          value: define(statement.value),
        };
        if (statement.kind === 'scan') return { ...statement, ...iteration };
        return { ...statement, ...iteration, body: copyBody(statement.body, renamed) };
      }
    }
  });
}
