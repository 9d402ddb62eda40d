import type { Block, Code, Identifier, Scope } from '../../codegen/index.js';
import type { Expression, Local } from '../check/tree.js';

/** Writes the body of one generated function, in which `frame` and `budget` are at hand. */
export interface Writer {
  readonly scope: Scope;
  /** Adds the statements that evaluate `node`, and gives a name or a literal for its result. */
  value(node: Expression, block: Block): Code;
  /** The same for a part that may be skipped, which a tracer is told of. */
  branch(node: Expression, block: Block): Code;
  /** Calls `write` for statements that run once per item of a loop. */
  repeated(write: () => void): void;
  nameOf(local: Local): Identifier;
}
