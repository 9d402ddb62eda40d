import { randomUUID } from 'node:crypto';
import { getPath, jsonEqual, type Json } from '../../dsl/runtime/json.js';
import type { Drafts } from '../json/drafts.js';
import { withPath } from '../json/edit.js';
import type { Finding } from '../model/finding.js';
import type { Subject } from '../model/subject.js';
import { isNamespace, nameOf, type KubeObject } from '../objects.js';
import { builtInTypeOf } from '../schema/api-defaults.js';
import { restoringOnly } from './change-guard.js';
import { isEnforced, patchingCandidates } from './computed-patch.js';
import { Convergence } from './convergence.js';
import { isStoredAlike } from './entries.js';
import type { MutationReport } from './mutator-store.js';
import type { MutationSession } from './session.js';
import { Setting } from './setting.js';
import { schemaIn } from './transition-rules.js';

export interface MutationResult {
  /** Shares with the given object all that did not change, and is that object if nothing did. */
  readonly object: KubeObject;
  readonly changed: boolean;
  /** The changes that `warn` and `dryrun` constraints would make, and the errors of any constraint. */
  readonly findings: readonly Finding[];
  /** What the mutators wrote, for `diffJson`. */
  readonly drafts?: Drafts;
}

const NAMESPACE = ['metadata', 'namespace'];
const APPLIED_ANNOTATION = ['metadata', 'annotations', 'gatekeeper.sh/mutations'];
const ID_ANNOTATION = ['metadata', 'annotations', 'gatekeeper.sh/mutation-id'];

/** As Gatekeeper names a mutator in `gatekeeper.sh/mutations`: kind, an empty namespace, name and generation. */
function signatureOf(resource: KubeObject): string {
  return `${resource.kind}//${nameOf(resource)}:${resource.metadata?.generation ?? 0}`;
}

function signaturesIn({ applied }: Convergence): string[] {
  return [...applied].map(signatureOf).sort();
}

/** A class, since V8 puts the getter of a literal in its old generation, and the whole request would follow it there. */
class Report implements MutationReport {
  readonly passes: number;

  /** `change` is absent where the object stayed as it was. */
  constructor(
    readonly id: string,
    readonly subject: Subject,
    readonly settled: boolean,
    private readonly change: Convergence | undefined,
  ) {
    this.passes = change?.passes ?? 0;
  }

  get applied(): string[] {
    return this.change ? signaturesIn(this.change) : [];
  }
}

/** A mutation that only puts stored values back is the earlier one again, and keeps that one's annotations. */
function annotated(object: KubeObject, { update }: Setting, applied: string[], id: string): KubeObject {
  let values: (Json | undefined)[] = [applied.join(', '), id];
  if (update) {
    const { type, received, stored } = update;
    if (isStoredAlike(type, restoringOnly(type, received, object, stored), object))
      values = [getPath(stored, ...APPLIED_ANNOTATION), getPath(stored, ...ID_ANNOTATION)];
  }
  return withPath(withPath(object, APPLIED_ANNOTATION, values[0]), ID_ANNOTATION, values[1]);
}

/** A manifest may leave its namespace to the request. Policies see it all the same, and the patch does not. */
async function settleInNamespace(
  convergence: Convergence,
  { object, gvk, namespaceName }: Subject,
  { type, update }: Setting,
): Promise<KubeObject> {
  const implied = !object.metadata?.namespace && namespaceName && !isNamespace(gvk);
  const start = implied ? withPath(object, NAMESPACE, namespaceName) : object;
  const settled = await convergence.settle(start);
  await convergence.rehearse(settled);
  // The API server undoes some changes, such as `hostNetwork: false`. On UPDATE they are not worth a patch.
  if (jsonEqual(settled, start) || (update && jsonEqual(type.stored(settled), start))) return object;
  return implied ? withPath(settled, NAMESPACE, object.metadata?.namespace) : settled;
}

/** The group of a CRD always has a dot. */
function mayBeCustom({ gvk, object }: Subject): boolean {
  return gvk.group.includes('.') && !builtInTypeOf(object);
}

/** If a CRD cannot be read, the policies run without it: the API server still refuses what its rules forbid. */
async function settingOf(session: MutationSession, subject: Subject, parent?: KubeObject): Promise<Setting> {
  const { conversions, mutators, resourceNames } = session.engine;
  const name = `${resourceNames.pluralOf(subject.gvk)}.${subject.gvk.group}`;
  const definition =
    conversions.definitionNamed(name) ??
    (await mutators.definitionLookup?.(name, session.ioDeadline()).catch(() => undefined));
  return new Setting(subject, schemaIn(definition, subject.object), parent);
}

/**
 * Gives the object as the mutators and the `patch` constraints leave it. Rejects with `MutationError`.
 * `parent` is the object from which a generated one was expanded.
 */
export async function mutateObject(
  session: MutationSession,
  subject: Subject,
  parent?: KubeObject,
): Promise<MutationResult> {
  const { mutators: store, config } = session.engine;
  let mutators = store.applicable(subject.gvk, subject.request.operation);
  let constraints = patchingCandidates(session, subject);
  // Where the real child will not be mutated, only the policies that stand for other webhooks reach this one.
  if (parent && config.excludes('mutation-webhook', subject.namespaceName)) {
    mutators = mutators.filter(({ matcher }) => matcher.reach.source === 'Generated');
    constraints = constraints.filter(({ selector }) => selector.reach.source === 'Generated');
  }
  if (mutators.length + constraints.length === 0)
    return { object: subject.object, changed: false, findings: [] };

  // A label or an annotation needs no schema, and a wildcard AssignMetadata should not read every CRD.
  const needsSchema =
    mayBeCustom(subject) && (constraints.length > 0 || mutators.some(({ targets }) => targets));
  const setting = needsSchema
    ? await settingOf(session, subject, parent)
    : new Setting(subject, undefined, parent);
  const convergence = new Convergence(session, subject, setting, mutators, constraints);
  const id = randomUUID();
  const report = (settled: boolean, changed: boolean): void =>
    store.reports.emit(new Report(id, subject, settled, changed ? convergence : undefined));
  const settled = await settleInNamespace(convergence, subject, setting).catch((error: unknown) => {
    report(false, true);
    throw error;
  });
  const changed = settled !== subject.object;
  report(true, changed);
  const annotates = store.annotates && changed;
  const object = annotates
    ? convergence.limit(settled, annotated(settled, setting, signaturesIn(convergence), id))
    : settled;
  return { object, changed, findings: convergence.findings, drafts: convergence.drafts };
}

/** What `warn` and `dryrun` constraints would change in an object that already exists, or lies in a file. */
export async function pendingChanges(session: MutationSession, subject: Subject): Promise<Finding[]> {
  const constraints = patchingCandidates(session, subject).filter(
    ({ actions }) => actions[session.point].length > 0,
  );
  if (constraints.every(isEnforced)) return [];
  const convergence = new Convergence(
    session,
    subject,
    new Setting(subject, undefined, undefined),
    [],
    constraints,
  );
  await convergence.rehearse(subject.object);
  return convergence.findings;
}
