import { goQuote } from '../../dsl/runtime/go-quote.js';
import { searchFor } from './filter.js';
import type { ViolationCount } from './suite.js';

/** Why the messages break the assertion, in gator's words; undefined if it holds. */
export function violationFault(
  { count, message }: { readonly count: ViolationCount; readonly message?: string },
  messages: readonly string[],
): string | undefined {
  const found = messages.filter(
    searchFor(message ?? '', 'message contains invalid regular expression'),
  ).length;
  if (count === 'yes' ? found > 0 : found === (count === 'no' ? 0 : count)) return undefined;
  const containing = message === undefined ? '' : ` containing ${goQuote(message)}`;
  const wanted = count === 'yes' ? 'at least 1' : count === 'no' ? 'none' : `exactly ${count}`;
  return `unexpected number of violations: got ${found} violations${containing} but want ${wanted}: got messages [${messages.join(' ')}]`;
}
