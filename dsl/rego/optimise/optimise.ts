import type { Operand, Routine } from '../ir/ir.js';
import { reachableFrom } from '../ir/walk.js';
import { indexJoins } from './joins.js';
import { findPlainLocals } from './plain.js';
import { indexSearches } from './searches.js';
import { delayResults, fuseChecks, splitInput } from './simplify.js';
import { markKept, markRemembered, Variances } from './variance.js';

/**
 * Rewrites the routines in place, and gives the locals that hold nothing but JSON. `hasFixedInput` for a template
 * in which no `with` can change what `input` and `data` are.
 */
export function optimise(entries: readonly Routine[], hasFixedInput: boolean): Set<Operand> {
  const routines = reachableFrom(entries);
  const variances = new Variances();
  for (const routine of routines) {
    if (hasFixedInput) splitInput(routine);
    delayResults(routine);
    markKept(routine, variances);
    fuseChecks(routine);
    if (!hasFixedInput) continue;
    markRemembered(routine, variances);
    indexJoins(routine, variances);
  }
  // Last, since a join copies the functions that it calls, and must find their loops as they were written.
  routines.forEach(indexSearches);
  return hasFixedInput ? findPlainLocals(reachableFrom(entries)) : new Set();
}
