import { constraintKey } from '../../engine/audit/findings.js';
import { isAudited } from '../../engine/audit/reach.js';
import type { Constraint } from '../../engine/constraints/constraint.js';
import type { Engine } from '../../engine/engine.js';
import { compileGlob } from '../../engine/match/glob.js';
import { UserError } from '../user-error.js';

export interface Selection {
  readonly constraints: readonly Constraint[];
  /** Why others that were asked for cannot be audited. */
  readonly problems: readonly string[];
}

function named(constraints: readonly Constraint[], pattern: string): Constraint[] {
  const matches = compileGlob(pattern.toLowerCase());
  const found = constraints.filter((each) =>
    [each.name, each.kind, constraintKey(each)].some((name) => matches(name.toLowerCase())),
  );
  if (found.length === 0) throw new UserError(`--constraint: no audited constraint is named "${pattern}"`);
  return found;
}

/** Picks constraints by name, kind or `Kind/name`, and takes the others out of the engine so that they cost nothing. */
export function selectConstraints(engine: Engine, patterns: readonly string[] | undefined): Selection {
  const audited = engine.constraints.all().filter(isAudited);
  const wanted = new Set(patterns?.flatMap((pattern) => named(audited, pattern)) ?? audited);
  const problems: string[] = [];
  for (const constraint of wanted) {
    if (engine.externalData || !constraint.template?.policy.facts.providers.length) continue;
    wanted.delete(constraint);
    problems.push(
      `cannot audit ${constraintKey(constraint)}: it calls external_data, which only the server's audit can reach`,
    );
  }
  // A patch still shapes what expansion makes, whichever constraints then judge that.
  for (const constraint of audited)
    if (!wanted.has(constraint) && !constraint.mutates) engine.remove(constraint.resource);
  return { constraints: [...wanted], problems };
}
