import type { Budget } from '../../runtime/budget.js';
import { goQuote } from '../../runtime/go-quote.js';
import { escapeQuery, type GoUrl, parseQuery, parseUrl } from '../../runtime/go-url.js';
import { Box, Failure, type Opaque, type Result } from '../runtime/values.js';
import { type Overload, overload } from './overload.js';

type Url = Opaque<'url', GoUrl>;

/** An absolute URL or an absolute path, which is all that Kubernetes takes for a URL. */
export function parseRequestUri(text: string, budget: Budget): GoUrl | undefined {
  budget.spend(200 + text.length * 4);
  return parseUrl(text, true);
}

export function describeBadUri(text: string, budget: Budget): string {
  return `parse ${goQuote(text, false, budget)}: ${text === '' ? 'empty url' : 'invalid URI for request'}`;
}

/** The path as it was written, if that is a valid way to write it. */
function escapedPath({ path, rawPath }: GoUrl, budget: Budget): string {
  budget.spend(rawPath.length * 4);
  if (/^[\w\-.~!$&'()*+,;=:@[\]%/]*$/.test(rawPath)) return rawPath;
  return path.replace(/[^\w\-.~$&+,/:;=@]+/g, (run) => escapeQuery(run).replaceAll('+', '%20'));
}

function toUrl(text: string, budget: Budget): Result {
  // A request has no fragment, so the first reading leaves that in the path or the query.
  const url = parseRequestUri(text, budget) && parseUrl(text);
  if (!url)
    return new Failure(`URL parse error during conversion from string: ${describeBadUri(text, budget)}`);
  const written = url.scheme + text.slice(url.scheme.length).replace(/#$/, '');
  const identity = written.replace(url.rawPath, () => escapedPath(url, budget));
  return new Box('url', { ...url, identity });
}

function query({ content: { rawQuery } }: Url, budget: Budget): Result {
  budget.spend(100 + rawQuery.length * 16);
  return Object.fromEntries(parseQuery(rawQuery).values);
}

export function urls(): Overload[] {
  return [
    overload('url(string): url', toUrl),
    overload(
      'isURL(string): bool',
      (text: string, budget: Budget) => parseRequestUri(text, budget) !== undefined,
    ),
    overload('(url).getScheme(): string', ({ content }: Url) => content.scheme),
    overload('(url).getHost(): string', ({ content }: Url) => content.host),
    overload('(url).getHostname(): string', ({ content }: Url) => content.hostname),
    overload('(url).getPort(): string', ({ content }: Url) => content.port),
    overload('(url).getEscapedPath(): string', ({ content }: Url, budget: Budget) =>
      escapedPath(content, budget),
    ),
    overload('(url).getQuery(): map<string, list<string>>', query),
  ];
}
