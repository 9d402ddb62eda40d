// The fields that the kinds of mutator have in common.
import { PolicyError } from '../errors.js';
import { MATCH_SCHEMA, type MatchSpec } from '../match/match-spec.js';
import { listOf, objectOf, oneOfStrings, STRING, type OpenApiSchema } from '../schema/open-api.js';
import { Schema } from '../schema/schema.js';
import { APPLY_TO_SCHEMA, type ApplyToSpec } from './apply-to.js';
import { formatLocation, LocationError, parseLocation, type Location } from './location.js';
import type { PathTests } from './location-writer.js';
import type { Action } from './mutator.js';

type PathTestSpec = { subPath: string; condition: 'MustExist' | 'MustNotExist' };

export type MutatorSpec<Parameters = unknown> = {
  applyTo?: ApplyToSpec[];
  match?: MatchSpec;
  location: string;
  parameters: Parameters & { pathTests?: PathTestSpec[] };
};

/** How one kind of mutator is read. */
export interface MutatorKind<Parameters = unknown> {
  readonly schema: Schema<MutatorSpec<Parameters>>;
  /** Throws `PolicyError`. */
  action(spec: MutatorSpec<Parameters>): Action;
}

const PATH_TESTS_SCHEMA = listOf(
  objectOf({ subPath: STRING, condition: oneOfStrings('MustExist', 'MustNotExist') }, [
    'subPath',
    'condition',
  ]),
);

/** The schema of a kind that has `applyTo` and `pathTests`. */
export function typedMutatorSchema<Parameters>(
  parameters: Record<string, OpenApiSchema>,
  required?: string[],
): Schema<MutatorSpec<Parameters>> {
  const fields = {
    applyTo: APPLY_TO_SCHEMA,
    match: MATCH_SCHEMA,
    location: STRING,
    parameters: objectOf({ ...parameters, pathTests: PATH_TESTS_SCHEMA }, required),
  };
  return new Schema(objectOf(fields, ['applyTo', 'location', 'parameters']));
}

export function invalid(field: string, problem: string): PolicyError {
  return new PolicyError('invalid', `${field}: ${problem}`);
}

/** Parses the text of a field, and names the field if that fails. */
export function readPathText<T>(parse: (text: string) => T, text: string, field: string): T {
  try {
    return parse(text);
  } catch (error) {
    if (error instanceof LocationError) throw invalid(field, `cannot read \`${text}\`: ${error.message}`);
    throw error;
  }
}

function readPathTests(location: Location, specs: readonly PathTestSpec[]): PathTests {
  const tests: (boolean | undefined)[] = [];
  for (const [index, { subPath, condition }] of specs.entries()) {
    const field = `spec.parameters.pathTests[${index}]`;
    const path = readPathText(parseLocation, subPath, `${field}.subPath`);
    if (formatLocation(path) !== formatLocation(location.slice(0, path.length))) {
      throw invalid(`${field}.subPath`, `\`${subPath}\` is not a prefix of spec.location`);
    }
    const mustExist = condition === 'MustExist';
    if (tests[path.length - 1] === !mustExist) {
      throw invalid(field, `\`${subPath}\` is marked both MustExist and MustNotExist`);
    }
    tests[path.length - 1] = mustExist;
  }
  const [absent, present] = [tests.indexOf(false), tests.lastIndexOf(true)];
  if (absent >= 0 && absent < present) {
    const [parent, child] = [absent, present].map((depth) => formatLocation(location.slice(0, depth + 1)));
    throw invalid(
      'spec.parameters.pathTests',
      `\`${child}\` must exist, but its parent \`${parent}\` must not`,
    );
  }
  return tests;
}

/** The location and path tests of a kind that works outside `metadata`. */
export function readPlace(spec: MutatorSpec): Pick<Action, 'location' | 'tests'> {
  const location = readPathText(parseLocation, spec.location, 'spec.location');
  const [first] = location;
  if (first?.type === 'field' && first.name === 'metadata') {
    throw invalid(
      'spec.location',
      "can't change metadata: use AssignMetadata, or a template with a patch rule",
    );
  }
  const [parent, last] = location.slice(-2);
  if (parent?.type === 'entry' && last?.type === 'field' && parent.key === last.name) {
    throw invalid('spec.location', `changing the item key "${last.name}" is not allowed`);
  }
  return { location, tests: readPathTests(location, spec.parameters.pathTests ?? []) };
}

export function requireFinalField(location: Location, reason: string): void {
  if (location.at(-1)?.type === 'entry')
    throw invalid('spec.location', `cannot end in a list entry: ${reason}`);
}
