// Everything here only reads: the cluster needs nothing installed, and the user no right to write.
import {
  cannotList,
  listableResources,
  resourcesReached,
  undiscovered,
} from '../../controllers/audit/resources.js';
import {
  declaredRequirements,
  namedNeeds,
  SECRETS_WITHHELD,
  templateNeeds,
  type Catalogue,
  type Needs,
} from '../../controllers/inventory/plan.js';
import { isNotFound } from '../../controllers/kube/api-error.js';
import { KubeClient } from '../../controllers/kube/client.js';
import { Discovery } from '../../controllers/kube/discovery.js';
import {
  NAMESPACES,
  qualifiedName,
  type ApiResource,
  type StoredObject,
} from '../../controllers/kube/resources.js';
import { namespaceNameOf } from '../../engine/audit/findings.js';
import { namespacesOf } from '../../engine/audit/reach.js';
import type { Engine } from '../../engine/engine.js';
import { messageOf } from '../../engine/errors.js';
import { CONFIG_GROUP, isOwnGroup, TEMPLATE_GROUP } from '../../engine/groups.js';
import { apiVersionOf, describeObject, isNamespace } from '../../engine/objects.js';
import { UserError } from '../user-error.js';
import type { AuditReport } from './report.js';
import { AuditRun, type AuditSettings } from './run.js';

/** Only the `Config` in the engine's own namespace counts. */
const CONFIG_NAMESPACES = ['gatehouse-system', 'gatekeeper-system'];
const PAGE_SIZE = 500;

export interface ClusterAccess {
  readonly client: KubeClient;
  readonly discovery: Discovery;
}

interface Listing {
  readonly resource: ApiResource;
  /** Undefined for all. */
  readonly namespace?: string;
}

export async function connect(options: { kubeconfig?: string; context?: string }): Promise<ClusterAccess> {
  let client: KubeClient | undefined;
  try {
    client = await KubeClient.connect(options);
    const discovery = new Discovery(client);
    await discovery.refresh();
    return { client, discovery };
  } catch (cause) {
    client?.close();
    throw new UserError(messageOf(cause), { cause });
  }
}

function pickConfig(configs: readonly StoredObject[], ownNamespace: string | undefined): StoredObject[] {
  const namespaces = ownNamespace === undefined ? CONFIG_NAMESPACES : [ownNamespace];
  return namespaces
    .flatMap((namespace) =>
      configs.filter(({ metadata }) => metadata.namespace === namespace && metadata.name === 'config'),
    )
    .slice(0, 1);
}

/** Loads Gatehouse's or Gatekeeper's policies. Gives what could not be loaded. */
export async function loadClusterPolicies(
  engine: Engine,
  { client, discovery }: ClusterAccess,
  ownNamespace?: string,
): Promise<string[]> {
  const problems: string[] = [];
  const rank = ({ group }: ApiResource): number => (group === TEMPLATE_GROUP ? 0 : 1);
  const resources = listableResources(discovery).filter((resource) => isOwnGroup(resource.group));
  for (const resource of resources.sort((left, right) => rank(left) - rank(right))) {
    const store = engine.storeFor(resource);
    if (!store || store === engine.conversions) continue;
    if (store === engine.mutators && engine.expansions.active().length === 0) continue;
    const policies = await client.list(resource).catch((cause: unknown) => {
      if (resource.group === TEMPLATE_GROUP) throw new UserError(cannotList(resource, cause), { cause });
      problems.push(cannotList(resource, cause));
      return [];
    });
    for (const policy of resource.group === CONFIG_GROUP ? pickConfig(policies, ownNamespace) : policies) {
      try {
        engine.apply(policy);
      } catch (error) {
        problems.push(`${describeObject(policy)}: ${messageOf(error)}`);
      }
    }
  }
  return problems;
}

/** A user who may not list Namespaces may still get their own, so each one that is missing is asked for, once. */
async function loadNamespaces({ engine, settings }: AuditRun, { client }: ClusterAccess): Promise<void> {
  const asked = new Map<string, Promise<StoredObject | undefined>>();
  engine.namespaces.lookup = (name) => {
    const answer = asked.get(name) ?? client.find(NAMESPACES, { name });
    asked.set(name, answer);
    return answer;
  };
  if (settings.namespaces) return;
  for (const namespace of await client.list(NAMESPACES).catch(() => [])) engine.namespaces.set(namespace);
}

/** What a server would sync for these templates, and the kinds that their annotations ask to have synced. */
function inventoryNeeds(run: AuditRun, discovery: Discovery): Needs[] {
  const failures = new Map(discovery.failures().map(({ apiVersion, message }) => [apiVersion, message]));
  const catalogue: Catalogue = {
    versionsOf: (kind) => discovery.versionsOf(kind).filter(({ verbs }) => verbs.includes('list')),
    failureOf: (apiVersion) => failures.get(apiVersion),
  };
  return run.templates.flatMap((template) => {
    const declared = declaredRequirements(template).flatMap(
      (choices) => choices.find((gvk) => discovery.find(gvk)) ?? [],
    );
    const named = [...run.engine.config.syncedKinds(), ...declared];
    const needs = templateNeeds(template, named, catalogue);
    const readsAnyKind = template.policy.facts.inventory.some(({ kind }) => kind === undefined);
    if (named.length === 0) for (const advice of needs.advice) run.fail(`${template.name}: ${advice}`);
    return readsAnyKind ? [needs, namedNeeds(named, catalogue)] : [needs];
  });
}

async function loadInventory(run: AuditRun, { client, discovery }: ClusterAccess): Promise<void> {
  const { engine } = run;
  const isSynced = (object: StoredObject): boolean =>
    !engine.config.excludes('sync', namespaceNameOf(object));
  const needs = inventoryNeeds(run, discovery);
  for (const kind of needs.flatMap(({ blocked }) => blocked)) {
    engine.inventory.markUnavailable(kind, kind.reason, { onlyWhenNamed: kind.reason === SECRETS_WITHHELD });
  }
  for (const resource of new Set(needs.flatMap(({ resources }) => resources))) {
    try {
      for await (const { items } of client.pages(resource, { pageSize: PAGE_SIZE })) {
        for (const object of items.filter(isSynced)) engine.inventory.set(object);
        run.settings.progress?.update(0, 0, `reading ${qualifiedName(resource)} as inventory`);
      }
    } catch (error) {
      engine.inventory.markUnavailable(
        { apiVersion: apiVersionOf(resource), kind: resource.kind },
        messageOf(error),
      );
      run.fail(`for the inventory, ${cannotList(resource, error)}`);
    }
  }
}

/** Lists within namespaces wherever they are spelled out, which needs rights there alone. */
function listingsOf({ engine, constraints, settings }: AuditRun, discovery: Discovery): Listing[] {
  const chosen = settings.namespaces?.every((name) => !name.includes('*')) ? settings.namespaces : undefined;
  const listable = listableResources(discovery);
  const places = new Map<ApiResource, Set<string | undefined>>();
  for (const { matcher } of constraints) {
    for (const resource of resourcesReached(engine, matcher, listable)) {
      if (settings.namespaces && !resource.namespaced && !isNamespace(resource)) continue;
      const namespaces = resource.namespaced
        ? (chosen ?? namespacesOf(matcher))
        : isNamespace(resource)
          ? chosen
          : undefined;
      places.set(resource, new Set([...(places.get(resource) ?? []), ...(namespaces ?? [undefined])]));
    }
  }
  return [...places].flatMap(([resource, namespaces]) =>
    (namespaces.has(undefined) ? [undefined] : [...namespaces]).map((namespace) => ({ resource, namespace })),
  );
}

async function auditListing(
  run: AuditRun,
  client: KubeClient,
  { resource, namespace }: Listing,
  advance: (share: number) => void,
): Promise<void> {
  if (isNamespace(resource) && namespace !== undefined)
    return run.review(await client.get(resource, { name: namespace }));
  let done = 0;
  for await (const { items, remaining = 0 } of client.pages(resource, { namespace, pageSize: PAGE_SIZE })) {
    const total = done + items.length + remaining;
    for (const object of items) {
      await run.review(object);
      advance(++done / total);
    }
  }
}

/** A misspelt name would otherwise read as a clean namespace. Without the right to ask, it is taken on trust. */
async function checkNamespacesExist(client: KubeClient, names: readonly string[]): Promise<void> {
  for (const name of names.filter((glob) => !glob.includes('*'))) {
    if (await client.get(NAMESPACES, { name }).then(() => false, isNotFound)) {
      throw new UserError(`--namespace: the cluster has no namespace "${name}"`);
    }
  }
}

/** Audits a cluster by the engine's policies, holding one page of objects at a time. */
export async function auditCluster(
  engine: Engine,
  access: ClusterAccess,
  settings: AuditSettings = {},
): Promise<AuditReport> {
  const { client, discovery } = access;
  const run = new AuditRun(engine, client.server.origin, settings);
  await checkNamespacesExist(client, settings.namespaces ?? []);
  if (run.needsNamespaces) await loadNamespaces(run, access);
  await loadInventory(run, access);
  for (const problem of new Set(run.constraints.flatMap(({ matcher }) => undiscovered(discovery, matcher))))
    run.fail(problem);
  const listings = listingsOf(run, discovery);
  for (const [index, listing] of listings.entries()) {
    const advance = (share: number): void =>
      settings.progress?.update(
        (index + share) / listings.length,
        run.report.objectsAudited,
        qualifiedName(listing.resource),
      );
    advance(0);
    await auditListing(run, client, listing, advance).catch((error: unknown) =>
      run.fail(cannotList(listing.resource, error)),
    );
  }
  return run.report;
}
