import { CompileError, type SourceLocation } from '../diagnostics.js';
import { MAX_EFFORT } from './limits.js';

/** What each kind of work counts for, in proportion to the time that all stages take over it. */
export const EFFORT = { module: 1000, token: 10, clause: 100, step: 40, statement: 20, visit: 1 } as const;

/** Bounds the compiler's own work, which can grow faster than the source and holds up every request meanwhile. */
export class Effort {
  private left = MAX_EFFORT;

  spend(amount: number, location: SourceLocation): void {
    if ((this.left -= amount) >= 0) return;
    throw new CompileError([
      { code: 'rego_limit_error', message: 'the policy is too large to compile', location },
    ]);
  }
}
