import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { stringifyJson } from '../dsl/runtime/exact-json.js';
import { messageOf } from '../engine/errors.js';
import type {
  ExternalAnswer,
  ExternalContext,
  ExternalDataSource,
  ExternalItem,
} from '../engine/external-data-source.js';
import { Listeners } from '../engine/listeners.js';
import type { Access, Provider, ProviderReply } from './provider.js';
import { within } from './time-limit.js';

const DEFAULT_TIMEOUT_MS = 5000;
/** Left over after giving up, so that the policy can still decide what a failure means. */
const VERDICT_RESERVE_MS = 200;
const MAX_CACHED_BYTES = 16 * 2 ** 20;
const BYTES_PER_ENTRY = 200;

interface CachedItem {
  readonly item: ExternalItem;
  readonly idempotent: boolean | undefined;
}

/** A provider, and a number that changes when it is replaced, so that its old answers are out of reach. */
interface Registration {
  readonly provider: Provider;
  readonly serial: number;
}

function merge(replies: readonly ProviderReply[], keys: readonly string[]): ExternalAnswer {
  // A shared call also holds the answers to other callers' keys.
  const wanted = new Set(keys);
  return {
    statusCode: 200,
    items: replies.flatMap(({ items }) => items.filter(({ key }) => wanted.delete(key))),
    systemError: replies.find(({ systemError }) => systemError)?.systemError,
    idempotent: replies.every(({ idempotent }) => idempotent),
  };
}

/** Routes each question to its provider, through one cache and with calls in flight shared. */
export class ProviderHub implements ExternalDataSource {
  /** Hears of each question that got no answer. */
  readonly failures = new Listeners<{ provider: string; message: string }>();

  private readonly registrations = new Map<string, Registration>();
  private readonly cache: LRUCache<string, CachedItem> | undefined;
  private readonly inFlight = new Map<string, Promise<ProviderReply>>();
  private serial = 0;

  /** A lifetime of 0 turns the cache off. */
  constructor(cacheTtlMs: number) {
    if (cacheTtlMs <= 0) return;
    this.cache = new LRUCache({
      ttl: Math.ceil(cacheTtlMs),
      maxSize: MAX_CACHED_BYTES,
      sizeCalculation: ({ item }) =>
        BYTES_PER_ENTRY + 2 * stringifyJson([item.key, item.value ?? item.error ?? null]).length,
    });
  }

  /** Adds or replaces. */
  set(provider: Provider): void {
    this.registrations.set(provider.name, { provider, serial: ++this.serial });
  }

  delete(name: string): void {
    this.registrations.delete(name);
  }

  cached(name: string, key: string, context: ExternalContext): ExternalItem | undefined {
    const registration = this.registrations.get(name);
    const access = registration?.provider.accessFor(context);
    if (!registration || typeof access !== 'object' || access.scope === undefined) return undefined;
    return this.cache?.get(prefixOf(registration, access.scope) + key)?.item;
  }

  async fetch(name: string, keys: readonly string[], context: ExternalContext): Promise<ExternalAnswer> {
    const registration = this.registrations.get(name);
    if (!registration) return this.failure(name, 400, 'is not configured');
    try {
      const waitMs = context.deadline - performance.now() - VERDICT_RESERVE_MS;
      return merge(await within(waitMs, (signal) => this.gather(registration, keys, context, signal)), keys);
    } catch (error) {
      return this.failure(name, 500, `failed: ${messageOf(error)}`);
    }
  }

  private async gather(
    registration: Registration,
    keys: readonly string[],
    context: ExternalContext,
    signal: AbortSignal,
  ): Promise<ProviderReply[]> {
    const { provider } = registration;
    const way = provider.accessFor(context);
    const access = typeof way === 'function' ? await way(signal) : way;
    if (access.scope === undefined) return [await call(provider, access, keys, signal)];

    const prefix = prefixOf(registration, access.scope);
    const replies = new Set<ProviderReply | Promise<ProviderReply>>();
    const missing: string[] = [];
    for (const key of keys) {
      const hit = this.cache?.get(prefix + key);
      const reply = hit ? { items: [hit.item], idempotent: hit.idempotent } : this.inFlight.get(prefix + key);
      if (reply) replies.add(reply);
      else missing.push(key);
    }
    if (missing.length > 0) replies.add(this.share(call(provider, access, missing), prefix, missing));
    return Promise.all([...replies].map((reply) => Promise.resolve(reply)));
  }

  /** A shared call outlives a caller who gives up, so that the next one finds its answer. */
  private async share(
    pending: Promise<ProviderReply>,
    prefix: string,
    keys: readonly string[],
  ): Promise<ProviderReply> {
    for (const key of keys) this.inFlight.set(prefix + key, pending);
    try {
      const reply = await pending;
      const asked = new Set(reply.systemError ? [] : keys);
      for (const item of reply.items) {
        if (!this.cache || !asked.has(item.key) || item.transient) continue;
        const ttl = Math.min(item.maxAgeMs ?? Infinity, this.cache.ttl);
        this.cache.set(prefix + item.key, { item, idempotent: reply.idempotent }, { ttl });
      }
      return reply;
    } finally {
      for (const key of keys) this.inFlight.delete(prefix + key);
    }
  }

  private failure(provider: string, statusCode: number, cause: string): ExternalAnswer {
    const message = `the provider "${provider}" ${cause}`;
    this.failures.emit({ provider, message });
    return { items: [], statusCode, systemError: message };
  }
}

function prefixOf({ serial }: Registration, scope: string): string {
  return `${serial} ${scope && createHash('sha256').update(scope).digest('base64')} `;
}

function call(
  provider: Provider,
  access: Access,
  keys: readonly string[],
  signal?: AbortSignal,
): Promise<ProviderReply> {
  return within(provider.timeoutMs ?? DEFAULT_TIMEOUT_MS, (limited) => access.ask(keys, limited), signal);
}
