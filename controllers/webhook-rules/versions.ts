import { SETTLE_MS } from '../registration-wait.js';
import type { Webhook, WebhookConfiguration } from './configuration.js';

type Version = { readonly webhooks: readonly Webhook[] };

/**
 * The versions of one webhook configuration that an API server may use, now or in a moment. A rule can be relied on
 * only if all of them have it: a new one may not have arrived yet, and an old one may be on its way out.
 */
export class ConfigurationVersions {
  #settled?: Version;
  readonly #settling = new Set<Version>();
  /** Our own writes that the watch has not brought back yet, with the resourceVersion that each replaces. */
  readonly #written = new Map<Version, string>();

  constructor(private readonly onSettled: () => void) {}

  get isKnown(): boolean {
    return this.#settled !== undefined;
  }

  /** Each version's webhooks, the oldest first. */
  all(): (readonly Webhook[])[] {
    const versions = [this.#settled ?? [], ...this.#settling, ...this.#written.keys()].flat();
    return versions.map(({ webhooks }) => webhooks);
  }

  /** Takes what the watch says. */
  seen(configuration: WebhookConfiguration | undefined): void {
    for (const [version, replaced] of this.#written) {
      if (replaced !== configuration?.metadata.resourceVersion) this.#written.delete(version);
    }
    const version = { webhooks: configuration?.webhooks ?? [] };
    this.#settling.add(version);
    setTimeout(() => {
      this.#settling.delete(version);
      this.#settled = version;
      this.onSettled();
    }, SETTLE_MS).unref();
  }

  /** Counts `next` from before it is sent until the watch brings it, or the write proves to have changed nothing. */
  async write(next: WebhookConfiguration, send: () => Promise<WebhookConfiguration>): Promise<void> {
    const version = { webhooks: next.webhooks ?? [] };
    const replaced = next.metadata.resourceVersion;
    this.#written.set(version, replaced);
    let isStored = false;
    try {
      isStored = (await send()).metadata.resourceVersion !== replaced;
    } finally {
      if (!isStored && this.#written.delete(version)) this.onSettled();
    }
  }
}
