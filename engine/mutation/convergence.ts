import { messageOf } from '../../base/errors.js';
import { jsonEqual } from '../../dsl/runtime/json.js';
import { Drafts } from '../json/drafts.js';
import type { Finding } from '../model/finding.js';
import type { Rule } from '../model/rule.js';
import { withObject, type Subject } from '../model/subject.js';
import { describeObject, nameOf, type KubeObject } from '../objects.js';
import { restoringOnly, type ChangeGuard } from './change-guard.js';
import { describeChange, findingOf, isEnforced, patchedBy } from './computed-patch.js';
import { guardFor } from './guards.js';
import { disturbedBy } from './interference.js';
import type { Walk } from './location-writer.js';
import { Lookups } from './lookups.js';
import type { Mutator } from './mutator.js';
import type { MutationSession } from './session.js';
import type { Setting } from './setting.js';

/** A mutator failed, or the object never settled. The request is denied. */
export class MutationError extends Error {}

/** A patch may fix one thing a pass, so it gets more passes than the one that each mutator needs. */
const SPARE_PASSES_FOR_PATCHES = 16;

/** What one pass did. */
interface Pass {
  object: KubeObject;
  /** The policies that got to their location, if only to find their value there. */
  readonly applied: KubeObject[];
  /** The policies that changed the object. */
  readonly changers: KubeObject[];
  /** For each mutator, whether it may have something to do. */
  readonly due: boolean[];
}

/** Runs the mutators and patches of one object, pass after pass, until a pass leaves it as it was. */
export class Convergence {
  readonly findings: Finding[] = [];
  readonly drafts = new Drafts();
  passes = 0;
  /** The passes that changed the object. */
  private changing: Pass[] = [];
  /** The request's limits, which are known once the policies have changed something. */
  private limits: ChangeGuard | undefined;
  /** The limits on each policy. There are none until the policies have asked for something that is not allowed. */
  private guard: ChangeGuard | undefined;
  private readonly lookups = new Lookups();
  private readonly lookUp: Walk['lookUp'] = (source, key) => this.lookups.lookUp(source, key);
  private readonly failed = new Set<Rule>();

  constructor(
    private readonly session: MutationSession,
    private readonly subject: Subject,
    private readonly setting: Setting,
    private readonly mutators: readonly Mutator[],
    private readonly constraints: readonly Rule[],
  ) {}

  /** The policies that took part in a pass that changed the object. */
  get applied(): Set<KubeObject> {
    return new Set(this.changing.flatMap(({ applied }) => applied));
  }

  /**
   * The policies first run freely, since it may take several of them to put a stored value back. If the result is
   * not allowed they run again, each held to the limits, so that none builds on a change that is dropped.
   */
  async settle(start: KubeObject): Promise<KubeObject> {
    const { session, subject, setting } = this;
    let last = await this.repeatPasses(start);
    const wanted = last.object;
    if (wanted === start) return start;
    const guard = (this.limits = await guardFor(session, subject, setting, wanted));
    if (guard && (last.changers.length > 0 || !jsonEqual(guard(start, wanted), wanted))) {
      const restored = setting.update && restoringOnly(setting.type, start, wanted, setting.update.stored);
      if (!restored || restored === start) this.changing = [];
      this.guard = guard;
      last = await this.repeatPasses((restored as KubeObject | undefined) ?? start);
    }
    if (last.changers.length > 0) throw this.notConverging(last);
    return last.object;
  }

  /** As much of a change to the settled object as the request allows. */
  limit(settled: KubeObject, changed: KubeObject): KubeObject {
    return this.limits?.(settled, changed) ?? changed;
  }

  /** Tells what the constraints that are not enforced would make of the settled object. */
  async rehearse(object: KubeObject): Promise<void> {
    for (const constraint of this.constraints) {
      if (isEnforced(constraint)) continue;
      const wanted = await this.patch(constraint, object);
      if (wanted === object) continue;
      const guard = await guardFor(this.session, this.subject, this.setting, wanted);
      const patched = guard?.(object, wanted) ?? wanted;
      if (!jsonEqual(patched, object))
        this.findings.push(findingOf(constraint, describeChange(object, patched), false));
    }
  }

  /** Gives the last pass, which has changers only if the object did not settle. */
  private async repeatPasses(start: KubeObject): Promise<Pass> {
    const patches = this.constraints.filter(isEnforced);
    const limit =
      this.mutators.length + 1 + (patches.length > 0 ? patches.length + SPARE_PASSES_FOR_PATCHES : 0);
    this.passes = 0;
    let due = this.mutators.map(() => true);
    for (let object = start; ;) {
      this.passes++;
      let pass = this.runMutators(object, due);
      // A pass that met keys with no answer yet is run again, after one call to each provider.
      while (this.lookups.incomplete) {
        await this.lookups.fetchMissing(this.session.external);
        pass = this.runMutators(object, due);
      }
      for (const constraint of patches) {
        if (this.passes > (constraint.invocations ?? Infinity)) continue;
        const patched = await this.patch(constraint, pass.object);
        if (this.record(pass, constraint.resource, this.guard?.(pass.object, patched) ?? patched))
          pass.due.fill(true);
      }
      if (jsonEqual(pass.object, object)) return { object, applied: [], changers: [], due };
      this.changing.push(pass);
      if (this.passes >= limit) return pass;
      ({ object, due } = pass);
    }
  }

  private runMutators(object: KubeObject, due: readonly boolean[]): Pass {
    const pass: Pass = { object, applied: [], changers: [], due: due.slice() };
    const { mutators, drafts } = this;
    drafts.seal();
    const walk = {
      object,
      type: this.setting.type,
      username: this.session.request.userInfo?.username ?? '',
      lookUp: this.lookUp,
      drafts,
      arrivals: 0,
      writes: 0,
      replacements: 0,
    };
    for (let position = 0; position < mutators.length; position++) {
      if (!pass.due[position]) continue;
      walk.object = pass.object;
      if (!this.runMutator(mutators[position] as Mutator, position, pass, walk)) continue;
      // What a guard drops may be allowed after another change, wherever that is.
      if (this.guard) pass.due.fill(true);
      else for (const other of disturbedBy(mutators, position)) pass.due[other] = true;
    }
    return pass;
  }

  /** Gives whether it changed the object. */
  private runMutator(mutator: Mutator, position: number, pass: Pass, walk: Walk): boolean {
    const { object } = pass;
    pass.due[position] = false;
    try {
      if (!mutator.matcher.matches(this.subject, object)) return false;
      // A guard and `reconcile` compare the result with the object before, which must then stay as it is.
      const isCompared = this.guard !== undefined || mutator.overwrites || mutator.appends;
      if (isCompared) walk.drafts.seal();
      const { arrivals, writes, replacements } = walk;
      const wanted = mutator.write(object, walk);
      // What a mutator only adds can collide with nothing.
      const written =
        walk.replacements > replacements ? this.setting.reconcile(object, wanted, mutator) : wanted;
      // Whether what was filled in stays can depend on any other field.
      if (written !== wanted) pass.due[position] = true;
      // A mutator for generated objects alone stands for something else that changes the real ones.
      const guard = this.guard && mutator.matcher.reach.source === 'Generated' ? undefined : this.guard;
      if (walk.arrivals > arrivals) pass.applied.push(mutator.resource);
      const isEditedInPlace = !isCompared && walk.writes > writes;
      return this.record(pass, mutator.resource, guard?.(object, written) ?? written, isEditedInPlace);
    } catch (cause) {
      throw new MutationError(
        `mutator ${mutator.id} failed for ${describeObject(object)}: ${messageOf(cause)}`,
        { cause },
      );
    }
  }

  /** An error is a finding of the constraint that met it, which then sits out the remaining passes. */
  private async patch(constraint: Rule, object: KubeObject): Promise<KubeObject> {
    const subject = withObject(this.subject, object);
    // Only what the user sent can earn an exception, not a label that a policy has just added.
    if (this.failed.has(constraint) || this.session.exceptionFor(constraint, this.subject)) return object;
    try {
      const patched = await patchedBy(this.session, constraint, subject);
      return this.setting.reconcile(object, patched.object, patched);
    } catch (error) {
      this.failed.add(constraint);
      if (constraint.failurePolicy === 'Fail')
        this.findings.push(findingOf(constraint, messageOf(error), true));
      return object;
    }
  }

  private record(pass: Pass, policy: KubeObject, object: KubeObject, isEditedInPlace = false): boolean {
    if (object === pass.object && !isEditedInPlace) return false;
    pass.object = object;
    pass.applied.push(policy);
    pass.changers.push(policy);
    return true;
  }

  private notConverging({ changers }: Pass): MutationError {
    const names = changers.map((policy) => `${policy.kind}/${nameOf(policy)}`).join(', ');
    return new MutationError(
      `mutation not converging for ${describeObject(this.subject.object)}: ` +
        `still changed by ${names} after ${this.passes} passes`,
    );
  }
}
