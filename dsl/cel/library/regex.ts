import type { Budget } from '../../runtime/budget.js';
import { groupText, RegexSyntaxError, tryCompileRegex } from '../../runtime/regex.js';
import { Failure, type Int, type Result } from '../runtime/values.js';
import { checkString, type Overload, overload } from './overload.js';

function matches(text: string, pattern: string, budget: Budget): Result {
  const regex = tryCompileRegex(pattern, budget);
  return regex instanceof RegexSyntaxError ? new Failure(regex.message) : regex.test(text, budget);
}

function findAll(text: string, pattern: string, limit: Int, budget: Budget): string[] | Failure {
  const regex = tryCompileRegex(pattern, budget);
  if (regex instanceof RegexSyntaxError) return new Failure(`Illegal regex: ${regex.message}`);
  const found = regex.findAll(text, Number(limit), budget);
  budget.spend(20 + found.length * 8);
  return found.map((match) => groupText(text, match));
}

function find(text: string, pattern: string, budget: Budget): Result {
  const found = findAll(text, pattern, 1, budget);
  return found instanceof Failure ? found : (found[0] ?? '');
}

export function regexes(): Overload[] {
  const traits = { checkLiterals: checkString(1, (pattern, budget) => matches('', pattern, budget)) };
  return [
    overload('matches(string, string): bool', matches, traits),
    overload('(string).matches(string): bool', matches, traits),
    overload('(string).find(string): string', find, traits),
    overload('(string).findAll(string, int): list<string>', findAll, traits),
    overload(
      '(string).findAll(string): list<string>',
      (text: string, pattern: string, budget: Budget) => findAll(text, pattern, -1, budget),
      traits,
    ),
  ];
}
