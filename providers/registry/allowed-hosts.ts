import { Refusal } from '../images/answers.js';
import { canonicalRegistry, DOCKER_HUB } from '../images/reference.js';

const DOCKER_HUB_API = 'registry-1.docker.io';
const DOCKER_HUB_HOSTS = [DOCKER_HUB_API, 'auth.docker.io'];
const DEFAULT_PORTS: Readonly<Record<string, string>> = { 'https:': '443', 'http:': '80' };
const PATTERN = /^((?:\*\.)?[a-z0-9][a-z0-9.-]*|\[[0-9a-f:]+\])(?::(\d{1,5}))?$/;

/** `host`, `host:port` or `*.domain`. */
export function isHostPattern(text: string): boolean {
  return PATTERN.test(text.toLowerCase());
}

function matches(pattern: string, url: URL): boolean {
  const defaultPort = DEFAULT_PORTS[url.protocol];
  const [, host = '', port = defaultPort] = PATTERN.exec(pattern) ?? [];
  const sameHost = host.startsWith('*') ? url.hostname.endsWith(host.slice(1)) : url.hostname === host;
  return sameHost && port === (url.port || defaultPort);
}

function expand(patterns: readonly string[]): string[] {
  return patterns.map(canonicalRegistry).flatMap((host) => (host === DOCKER_HUB ? DOCKER_HUB_HOSTS : host));
}

/** The hosts that may be contacted. Users name the registry, and the registry names realms and redirects. */
export class AllowedHosts {
  private readonly secure: readonly string[];
  private readonly insecure: readonly string[];

  /** Only `insecure` hosts are spoken to in plain HTTP. */
  constructor(secure: readonly string[], insecure: readonly string[] = []) {
    this.secure = expand(secure);
    this.insecure = expand(insecure);
  }

  /** Where the API of an image's registry is. */
  originOf(registry: string): URL {
    const host = registry === DOCKER_HUB ? DOCKER_HUB_API : registry;
    const allowed = [`http://${host}`, `https://${host}`]
      .map((origin) => URL.parse(origin))
      .find((url) => url && this.allows(url));
    if (!allowed) throw new Refusal(`the registry ${registry} is not on the allow-list (--registry-host)`);
    return allowed;
  }

  /** The URL that a reply names, if it may be contacted. `what` is its part in that reply. */
  follow(target: string, base: URL, what: string): URL {
    const url = URL.parse(target, base.href);
    if (!url || url.username || url.password)
      throw new Error(`${base.host} names ${what} that is no plain URL`);
    if (!this.allows(url)) {
      throw new Error(
        `${base.host} names ${what} at ${url.protocol}//${url.host}, which is not on the allow-list`,
      );
    }
    return url;
  }

  private allows(url: URL): boolean {
    const listedIn = (patterns: readonly string[]): boolean =>
      patterns.some((pattern) => matches(pattern, url));
    return url.protocol === 'https:'
      ? listedIn(this.secure)
      : url.protocol === 'http:' && listedIn(this.insecure);
  }
}
