import type { CompiledPolicy } from '../../dsl/policy.js';
import type { Catalog, KnownKind } from './catalog.js';
import { linesOf } from './reads.js';
import { formatPath } from './walk.js';

const READS_KIND = /^((object|oldObject)\.kind|(kind|requestKind)(\.kind)?)$/;
const QUOTED_KIND = /["'`]([A-Z][A-Za-z0-9]*[a-z][A-Za-z0-9]*)["'`]/g;

/**
 * The kinds that a policy tells apart: if it reads the object's kind, those that its text quotes.
 * `unknown` is set where it compares a kind with a name that is not in the catalog.
 */
export function kindsTestedBy(
  { facts }: CompiledPolicy,
  catalog: Catalog,
): { known: KnownKind[]; unknown: boolean } {
  if (!facts.review.some(({ path }) => path.length <= 2 && READS_KIND.test(formatPath(path))))
    return { known: [], unknown: false };
  const known = new Set<KnownKind>();
  let unknown = false;
  for (const source of new Set(facts.review.map(({ location }) => location.source))) {
    for (const line of linesOf(source)) {
      for (const [, name = ''] of line.matchAll(QUOTED_KIND)) {
        const versions = catalog.named(name);
        for (const version of versions) known.add(version);
        unknown ||= versions.length === 0 && /kind/i.test(line);
      }
    }
  }
  return { known: [...known], unknown };
}
