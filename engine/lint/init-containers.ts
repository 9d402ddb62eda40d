// A rule that inspects `containers` alone is passed by moving the offence into an init container.
import type { CompiledPolicy, PathFact } from '../../dsl/policy.js';
import type { FieldTree } from './field-tree.js';
import type { Mistake } from './finding.js';
import { objectReads } from './object-paths.js';
import { placesOf } from './reads.js';
import { formatPath, lastName, type Path, startsWith, treesAt } from './walk.js';

/** Kubernetes refuses these on an ordinary init container. A computed field may be one of them. */
const NOT_ON_INIT = new Set<Path[number] | undefined>([
  'livenessProbe',
  'readinessProbe',
  'startupProbe',
  'lifecycle',
  null,
]);

/** Below each container of a list, the paths that are read. */
function readsBelow(reads: readonly PathFact[], list: Path): Path[] {
  return reads.filter(({ path }) => startsWith(path, list)).map(({ path }) => path.slice(list.length + 1));
}

function checkPodSpec(reads: readonly PathFact[], spec: Path): Mistake[] {
  const [containers, initContainers] = [
    [...spec, 'containers'],
    [...spec, 'initContainers'],
  ];
  const inspected = readsBelow(reads, containers).filter((path) => path.length > 0);
  const covered = readsBelow(reads, initContainers);
  // A policy that only counts init containers, or forbids them, has not forgotten them.
  if (covered.length > 0 && covered.every((path) => path.length === 0)) return [];
  const isAboutProbes = inspected.some(([field]) => NOT_ON_INIT.has(field));
  // The name serves messages. So does the image, or it exempts, in a rule about something else.
  const incidental = isAboutProbes ? ['name', 'image', 'ports'] : ['name'];
  const [missed] = inspected
    .filter(([field]) => !NOT_ON_INIT.has(field) && !incidental.includes(field ?? ''))
    .filter((path) => !covered.some((other) => startsWith(other, path)))
    .sort((a, b) => b.length - a.length);
  if (!missed) return [];
  const subject = formatPath(containers);
  const full = [...containers, null, ...missed];
  const exact = reads.filter(({ path }) => formatPath(path) === formatPath(full));
  const listed = reads.filter(({ path }) => formatPath(path.slice(0, containers.length)) === subject);
  const [location] =
    covered.length > 0 ? placesOf(exact, lastName(missed) ?? '') : placesOf(listed, 'containers');
  const message = `${formatPath(full)} is checked, but not in ${formatPath(initContainers)}, so an init container escapes the rule`;
  return [{ rule: 'init-containers', subject, message, location }];
}

/** `trees` are those of the kinds that the policy may be given. */
export function checkInitContainers(policy: CompiledPolicy, trees: readonly FieldTree[]): Mistake[] {
  if (!policy.validates) return [];
  const reads = objectReads(policy);
  const specs = reads.flatMap(({ path }) =>
    path.includes('containers') ? [path.slice(0, path.indexOf('containers'))] : [],
  );
  return [...new Map(specs.map((spec) => [formatPath(spec), spec])).values()]
    .filter((spec) => treesAt(trees, [...spec, 'initContainers']).length > 0)
    .flatMap((spec) => checkPodSpec(reads, spec));
}
