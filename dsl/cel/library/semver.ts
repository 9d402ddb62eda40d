import type { Budget } from '../../runtime/budget.js';
import { compareVersions, type Version } from '../../runtime/semver-order.js';
import { Box, Failure, int, MAX_UINT, type Opaque } from '../runtime/values.js';
import { ordering, type Overload, overload } from './overload.js';

type Semver = Opaque<'semver', Version>;

const SYNTAX = /^(\d+)\.(\d+)\.(\d+)(?:-([\da-z.-]+))?(?:\+([\da-z.-]+))?$/i;

function isValidNumber(digits: string): boolean {
  return /^(?:0|[1-9]\d{0,19})$/.test(digits) && BigInt(digits) <= MAX_UINT;
}

function parse(text: string): Semver | Failure {
  if (text === '') return new Failure('Version string empty');
  if (text.split('.', 3).length < 3) return new Failure('No Major.Minor.Patch elements found');
  const [, major = '', minor = '', patch = '', tag, build] = SYNTAX.exec(text) ?? [];
  const numbers = [major, minor, patch];
  const preRelease = tag?.split('.') ?? [];
  const isValid =
    numbers.every(isValidNumber) &&
    preRelease.every((part) => /\D/.test(part) || isValidNumber(part)) &&
    !build?.split('.').includes('');
  if (!isValid) return new Failure(`invalid semantic version ${JSON.stringify(text)}`);
  // Build metadata plays no part in comparisons.
  const identity = numbers.join('.') + (tag === undefined ? '' : `-${tag}`);
  return new Box('semver', { numbers: numbers.map(BigInt), preRelease, identity });
}

/** Drops a leading `v` and leading zeros, and fills in a missing minor or patch number. */
function normalized(text: string): string {
  const parts = text.replace(/^v/, '').split('.');
  const numbers = parts.slice(0, 3).map((part) => part.replace(/^0+(?=\d)/, '').replace(/^(?=\D.)/, '0'));
  return [...numbers, ...['0', '0'].slice(numbers.length - 1), ...parts.slice(3)].join('.');
}

function toSemver(text: string, normalize: boolean, budget: Budget): Semver | Failure {
  budget.spend(60 + text.length * 4);
  return parse(normalize ? normalized(text) : text);
}

function isSemver(text: string, normalize: boolean, budget: Budget): boolean {
  return !(toSemver(text, normalize, budget) instanceof Failure);
}

function compare(left: Semver, right: Semver, budget: Budget): number {
  budget.spend(10 + left.content.identity.length + right.content.identity.length);
  return compareVersions(left.content, right.content);
}

export function versions(): Overload[] {
  return [
    overload('semver(string): semver', (text: string, budget: Budget) => toSemver(text, false, budget)),
    overload('semver(string, bool): semver', toSemver),
    overload('isSemver(string): bool', (text: string, budget: Budget) => isSemver(text, false, budget)),
    overload('isSemver(string, bool): bool', isSemver),
    ...['major', 'minor', 'patch'].map((name, position) =>
      overload(`(semver).${name}(): int`, ({ content }: Semver) => int(content.numbers[position] ?? 0n)),
    ),
    ...ordering('semver', compare),
  ];
}
