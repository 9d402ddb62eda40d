import { stringifyJson } from '../../dsl/runtime/exact-json.js';
import type { Process, Policies } from '../review/policies.js';
import { messageOf } from '../../base/errors.js';
import { preserveConversionData } from '../conversion/preserve.js';
import { isLabelledGenerated } from '../generation/marks.js';
import { compileGlobs, type StringTest } from '../match/glob.js';
import { diffJson } from '../json/json-diff.js';
import { isNamespace, nameOf, type KubeObject } from '../objects.js';
import type { ReviewObserver, ReviewOptions } from '../review/options.js';
import { ReviewSession } from '../review/session.js';
import { subjectOf } from '../model/subject.js';
import { WRITES, type AdmissionRequest, type Operation } from '../model/request.js';
import type { Finding } from '../model/finding.js';
import { mutateSubject } from '../review/mutate.js';
import { review } from '../review/review.js';
import { isBookkeeping, onlyRemovesFinalizers } from '../workloads/housekeeping.js';
import { Requester } from '../workloads/requesters.js';
import { readAdmissionReview, type AdmissionReviewResponse } from './admission-review.js';
import { checkConvertedWrite } from './conversion-guard.js';
import type { AdmissionExtension } from './extension.js';
import { checkPolicyResource } from './policy-check.js';
import { FORBIDDEN, INTERNAL_ERROR, responseOf, UNPROCESSABLE, verdictOf, type Verdict } from './verdict.js';

export const IGNORE_LABEL = 'admission.gatekeeper.sh/ignore';

export interface AdmissionOptions {
  /** Users whose requests no policy sees: Gatehouse's own service account. */
  readonly trustedUsers?: readonly string[];
  /** Globs of the namespaces that may carry the ignore label. */
  readonly exemptNamespaces?: readonly string[];
  /** Globs of the namespaces that no policy sees, for webhooks that cannot leave them out by a selector. */
  readonly skippedNamespaces?: readonly string[];
  /** Likewise skips a namespace that has the ignore label, if it may carry it. */
  readonly skipsIgnoredNamespaces?: boolean;
  /**
   * What a template that names no `operations` judges. Where the webhook rules follow the policies this is
   * CREATE and UPDATE, or one template that names DELETE would make all the others judge deletions too.
   */
  readonly defaultOperations?: readonly Operation[];
  /** Read at each request, so it may grow. */
  readonly extensions?: readonly AdmissionExtension[];
}

export interface CallOptions {
  /** On the clock of `performance.now()`. */
  readonly deadline?: number;
  readonly observer?: ReviewObserver;
  /** Set where the caller will refuse the request even if it passes, so that no one-time token is spent on it. */
  readonly withoutEffects?: boolean;
}

export interface AdmissionOutcome {
  /** The body to answer with. */
  readonly review: AdmissionReviewResponse;
  readonly request: AdmissionRequest;
  readonly findings: readonly Finding[];
  /** `error` is a denial of a request that could not be judged; `exempt` is an allow that no policy looked at. */
  readonly result: 'allow' | 'deny' | 'error' | 'exempt';
}

const NAMESPACE_WAIT_MS = 10_000;
const EXEMPT: Verdict = { exempt: true };

function hasIgnoreLabel(namespace: KubeObject | null | undefined): boolean {
  return Object.hasOwn(namespace?.metadata?.labels ?? {}, IGNORE_LABEL);
}

function resultOf({ denial, exempt }: Verdict): AdmissionOutcome['result'] {
  if (denial) return denial.code === INTERNAL_ERROR ? 'error' : 'deny';
  return exempt ? 'exempt' : 'allow';
}

/**
 * Answers AdmissionReviews, with no server. Each method takes a parsed body, and rejects only with
 * `MalformedReview`: a review that can be read but not judged is denied.
 */
export class Admission {
  private readonly mayBeIgnored: StringTest;
  private readonly isSkipped: StringTest;

  constructor(
    private readonly engine: Policies,
    private readonly options: AdmissionOptions = {},
  ) {
    this.mayBeIgnored = compileGlobs(options.exemptNamespaces ?? []);
    this.isSkipped = compileGlobs(options.skippedNamespaces ?? []);
  }

  /** `/v1/admit` */
  validate(body: unknown, call: CallOptions = {}): Promise<AdmissionOutcome> {
    return this.answer(body, (request) => this.decideValidation(request, call));
  }

  /** `/v1/mutate` */
  mutate(body: unknown, call: CallOptions = {}): Promise<AdmissionOutcome> {
    return this.answer(body, (request) => this.decideMutation(request, call));
  }

  /** `/v1/admitlabel`: whoever may label a Namespace must not be able to take it out of enforcement. */
  admitLabel(body: unknown): Promise<AdmissionOutcome> {
    return this.answer(body, (request) => {
      if (request.operation === 'DELETE' || !isNamespace(request.kind)) return {};
      const { object } = subjectOf(request);
      if (!hasIgnoreLabel(object)) return {};
      // A Namespace that has the label already must still be able to finish terminating.
      if (request.subResource && hasIgnoreLabel(request.oldObject)) return {};
      if (this.mayBeIgnored(nameOf(object)) || onlyRemovesFinalizers(request)) return {};
      const message = `Only exempt namespace can have the ${IGNORE_LABEL} label`;
      return { denial: { code: FORBIDDEN, message } };
    });
  }

  /** `/v1/admitconverted`: refuses a write that would corrupt a converted object. No policy sees it, so no namespace is exempt. */
  admitConverted(body: unknown): Promise<AdmissionOutcome> {
    return this.answer(body, async (request) => {
      if (onlyRemovesFinalizers(request)) return EXEMPT;
      const { warnings = [], denial } = (await checkConvertedWrite(this.engine, request)) ?? {};
      return {
        warnings: [...warnings],
        denial: denial ? { code: UNPROCESSABLE, message: denial } : undefined,
      };
    });
  }

  /** `/v1/mutateconverted`: keeps the hidden fields of a converted object, in the same way. */
  mutateConverted(body: unknown): Promise<AdmissionOutcome> {
    return this.answer(body, (request) => this.keepHiddenFields(request));
  }

  private keepHiddenFields(request: AdmissionRequest): Verdict {
    if (!WRITES.some((write) => write === request.operation)) return EXEMPT;
    const subject = subjectOf(request);
    const kept = preserveConversionData(this.engine.conversions, subject);
    const operations = kept === subject.object ? [] : diffJson(subject.object, kept);
    return operations.length > 0 ? { ...EXEMPT, patch: stringifyJson(operations) } : EXEMPT;
  }

  private async answer(
    body: unknown,
    decide: (request: AdmissionRequest) => Verdict | Promise<Verdict>,
  ): Promise<AdmissionOutcome> {
    const { apiVersion, request } = readAdmissionReview(body);
    let verdict: Verdict;
    try {
      verdict = await decide(request);
    } catch (error) {
      verdict = { denial: { code: INTERNAL_ERROR, message: messageOf(error) } };
    }
    return {
      review: { apiVersion, kind: 'AdmissionReview', response: responseOf(request.uid, verdict) },
      request,
      findings: verdict.findings ?? [],
      result: resultOf(verdict),
    };
  }

  private passesUnseen(request: AdmissionRequest): boolean {
    const username = request.userInfo?.username;
    // What Gatehouse generates for a policy's author is held to the rules like anyone's.
    const isOwn = username !== undefined && this.options.trustedUsers?.includes(username);
    const trusted = isOwn && !isLabelledGenerated(request.object ?? request.oldObject);
    if (trusted || request.operation !== 'UPDATE') return trusted === true;
    const requester = new Requester(request, this.engine.options.trustedControllers);
    return onlyRemovesFinalizers(request) || isBookkeeping(request, requester);
  }

  private isPolicyGroup({ kind }: AdmissionRequest): boolean {
    return this.engine.policyKinds.hasGroup(kind.group);
  }

  private isExcluded(request: AdmissionRequest, process: Process): boolean {
    const { namespaceName } = subjectOf(request);
    if (namespaceName === undefined) return false;
    return this.isSkipped(namespaceName) || this.engine.config.excludes(process, namespaceName);
  }

  /** A Namespace that cannot be read is not known to have the label, so its objects are judged. */
  private async isIgnored(request: AdmissionRequest, { deadline }: CallOptions): Promise<boolean> {
    const { gvk, namespaceName: name, object } = subjectOf(request);
    if (name === undefined || !this.mayBeIgnored(name)) return false;
    if (isNamespace(gvk)) return hasIgnoreLabel(object);
    const { namespaces } = this.engine;
    const known = namespaces.isBehind ? undefined : namespaces.get(name);
    const until = deadline ?? performance.now() + NAMESPACE_WAIT_MS;
    return hasIgnoreLabel(known ?? (await namespaces.fetch(name, until).catch(() => undefined)));
  }

  private reviewOptions({ deadline, observer }: CallOptions): ReviewOptions {
    return { deadline, observer, defaultOperations: this.options.defaultOperations };
  }

  private async decideValidation(request: AdmissionRequest, call: CallOptions): Promise<Verdict> {
    if (this.passesUnseen(request)) return EXEMPT;
    const isPolicy = this.isPolicyGroup(request) && this.engine.storeFor(request.kind) !== undefined;
    if (isPolicy && request.operation === 'DELETE') return EXEMPT;
    const checked = isPolicy ? await checkPolicyResource(this.engine, request, call.deadline) : {};
    if (checked.denial) return checked;

    const excluded =
      this.isExcluded(request, 'webhook') ||
      (this.options.skipsIgnoredNamespaces === true && (await this.isIgnored(request, call)));
    const { findings, effects } = excluded
      ? { findings: [], effects: [] }
      : await review(this.engine, request, this.reviewOptions(call));
    const verdict = verdictOf(findings);
    if (verdict.denial) return verdict;

    const warnings = [...(checked.warnings ?? []), ...(verdict.warnings ?? [])];
    for (const extension of this.options.extensions ?? []) {
      const pending = extension({ request, findings, deadline: call.deadline ?? Infinity });
      const advice = pending && (await pending);
      warnings.push(...(advice?.warnings ?? []));
      if (advice?.denial)
        return { findings, warnings, denial: { code: UNPROCESSABLE, message: advice.denial } };
    }
    try {
      // Last of all, so that nothing is spent on a request that is then denied.
      if (!request.dryRun && !call.withoutEffects) for (const effect of effects) await effect();
    } catch (error) {
      return { findings, warnings, denial: { code: FORBIDDEN, message: messageOf(error) } };
    }
    return { findings, warnings, exempt: excluded };
  }

  private async decideMutation(request: AdmissionRequest, call: CallOptions): Promise<Verdict> {
    const isWrite = request.operation === 'CREATE' || request.operation === 'UPDATE';
    if (!isWrite || this.isPolicyGroup(request) || this.passesUnseen(request)) return EXEMPT;
    if (this.isExcluded(request, 'mutation-webhook')) return this.keepHiddenFields(request);
    if (this.options.skipsIgnoredNamespaces && (await this.isIgnored(request, call)))
      return this.keepHiddenFields(request);
    const session = new ReviewSession(this.engine, request, this.reviewOptions(call), 'mutation');
    const subject = await session.subject();
    const { object, changed, findings, drafts } = await mutateSubject(session, subject);
    const verdict = verdictOf(findings);
    const operations = changed && !verdict.denial ? diffJson(subject.object, object, drafts) : [];
    return operations.length > 0 ? { ...verdict, patch: stringifyJson(operations) } : verdict;
  }
}
