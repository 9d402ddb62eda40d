import { compileFunction } from 'node:vm';
import { Block } from './block.js';
import { js } from './code.js';
import { Scope } from './scope.js';

/** A unit of generated code. Its body ends by returning what it exports. */
export class Program {
  readonly scope = new Scope();
  readonly body = new Block();

  /** The code as it runs, for people to read. */
  toString(): string {
    const prelude = new Block().line(js`'use strict'`);
    [...this.scope.referenced.values()].forEach((name, index) => prelude.const(name, js`runtime[${index}]`));
    return `${prelude.toString()}\n\n${this.body.toString()}\n`;
  }

  /** Runs the body in strict mode and gives what it returns. `name` appears in profiles. */
  instantiate<Exports>(name = 'policy'): Exports {
    const run = compileFunction(this.toString(), ['runtime'], { filename: `gatehouse:${name}` });
    return (run as (runtime: unknown[]) => Exports)([...this.scope.referenced.keys()]);
  }
}
