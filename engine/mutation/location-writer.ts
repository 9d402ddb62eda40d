// Compiles a mutator's location to JavaScript, one function for each step, so that V8 learns the shapes at each.
import {
  type Block,
  type Code,
  type Identifier,
  isInheritedKey,
  js,
  Program,
  property,
} from '../../dsl/codegen/index.js';
import { getOwn, jsonEqual, setOwn, type Json, type JsonObject } from '../../dsl/runtime/json.js';
import type { Drafts } from '../json/drafts.js';
import { describeType, withField } from '../json/edit.js';
import { formatLocation, type EntryStep, type FieldStep, type Location } from './location.js';
import type { Action, EditContext } from './mutator.js';

type Value = Json | undefined;

/** For each step of a location: `true` if it must exist, `false` if it must not, nothing if either will do. */
export type PathTests = readonly (boolean | undefined)[];

/** The object does not have the shape that a mutator expects. */
export class ShapeError extends Error {}

export interface Walk extends EditContext {
  /** The copies that earlier walks made and nobody else holds. They are written to, where all else is copied first. */
  readonly drafts: Drafts;
  /** Counts each time that a walk gets to the end of its location, whether or not that changes the value. */
  arrivals: number;
  /** Counts the changes, since one in a draft does not show in the object's identity. */
  writes: number;
  /** Counts the changes that took the place of a value, and did not merely add one. */
  replacements: number;
}

/** Applies the rest of a location to a value. What is absent or null stays so unless the walk arrives below it. */
type Descent = (value: Value, walk: Walk) => Value;

/** The function of one step, whose parameters are `value` and `walk`. */
interface StepCode {
  readonly program: Program;
  readonly body: Block;
  /** The function of the next step. */
  readonly next: Identifier;
  readonly mustExist: boolean | undefined;
  /** An expression that gives the error for a value of the wrong type. */
  mismatch(expected: string): Code;
}

function mismatch(above: Location, found: Json, expected: string): ShapeError {
  return new ShapeError(
    `${formatLocation(above)} is ${describeType(found)}, where the location needs ${expected}`,
  );
}

function read({ scope }: Program, object: Code, key: string): Code {
  return isInheritedKey(key) ? js`${scope.ref(getOwn)}(${object}, ${key})` : property(object, key);
}

function isObject({ scope }: Program, value: Code): Code {
  return js`(typeof ${value} === 'object' && ${value} !== null && !${scope.ref(Array.isArray)}(${value}))`;
}

function emitField({ name }: FieldStep, code: StepCode): void {
  const { program, body, next, mustExist } = code;
  body.line(js`let parent = value ?? {}`);
  body.if(js`!${isObject(program, js`parent`)}`).line(js`throw ${code.mismatch('an object')}`);
  body.line(js`const child = ${read(program, js`parent`, name)}`);
  if (mustExist !== undefined) body.if(js`(child != null) !== ${mustExist}`).return(js`value`);
  body.line(js`const arrivals = walk.arrivals, written = ${next}(child, walk)`);
  body.if(js`walk.arrivals === arrivals`).return(js`value`);
  body.if(js`written === child`).return(js`parent`);
  body.line(js`const draft = walk.drafts.open(parent) ?? walk.drafts.begin(parent, parent = { ...parent })`);
  body.line(js`draft.wrote(${name})`);
  body.line(
    isInheritedKey(name)
      ? js`${program.scope.ref(setOwn)}(parent, ${name}, written)`
      : js`${property(js`parent`, name)} = written`,
  );
  body.line(js`walk.writes++`).return(js`parent`);
}

function withNewEntry(
  list: Json[],
  { key, value }: EntryStep,
  next: Descent,
  walk: Walk,
): Json[] | undefined {
  const { arrivals, replacements } = walk;
  const entry = withField({}, key, value);
  const written = next(entry, walk) ?? entry;
  walk.replacements = replacements;
  return walk.arrivals === arrivals ? undefined : [...list, written];
}

/** Entries can share a key, as a TCP and a UDP port do. Where the entry is replaced whole, only the first is. */
function emitList(step: EntryStep, code: StepCode, firstOnly: boolean): void {
  const { program, body, next, mustExist } = code;
  const { scope } = program;
  const isSelected =
    step.value === undefined
      ? js`item !== null`
      : js`${isObject(program, js`item`)} && ${read(program, js`item`, step.key)} === ${step.value}`;
  body.line(js`let list = value ?? [], isFound = false`);
  body.if(js`!${scope.ref(Array.isArray)}(list)`).line(js`throw ${code.mismatch('a list')}`);
  const loop = body.open(js`for (let index = 0; index < list.length; index++)`);
  loop.line(js`const item = list[index]`);
  loop.if(js`!(${isSelected})`).line(js`continue`);
  if (mustExist === false) loop.return(js`value`);
  loop.line(js`isFound = true`).line(js`const written = ${next}(item, walk) ?? item`);
  const change = loop.if(js`written !== item`);
  change.if(js`!walk.drafts.open(list)`).line(js`walk.drafts.begin(list, list = [...list])`);
  change.line(js`list[index] = written`).line(js`walk.writes++`);
  if (firstOnly) loop.line(js`break`);
  body.if(js`isFound`).return(js`list`);
  if (step.value === undefined || mustExist) body.return(js`value`);
  else body.return(js`${scope.ref(withNewEntry)}(list, ${scope.ref(step)}, ${next}, walk) ?? value`);
}

/** Makes the function that gives an object with the action applied at its location. It throws `ShapeError`. */
export function compileWriter(action: Action): <T extends JsonObject>(object: T, walk: Walk) => T {
  const { location, tests } = action;
  const arrive: Descent = (current, walk) => {
    walk.arrivals++;
    const value = action.edit(current ?? undefined, walk);
    if (value === undefined || jsonEqual(value, current)) return current;
    if (current != null) walk.replacements++;
    return value;
  };
  const program = new Program();
  const { scope } = program;
  const first = location.reduceRight((next, step, depth) => {
    const name = scope.name(step.type);
    const code: StepCode = {
      program,
      body: program.body.open(js`function ${name}(value, walk)`),
      next,
      mustExist: tests[depth],
      mismatch: (expected) =>
        js`${scope.ref(mismatch)}(${scope.ref(location)}.slice(0, ${depth}), value, ${expected})`,
    };
    if (step.type === 'field') emitField(step, code);
    else emitList(step, code, depth === location.length - 1);
    return name;
  }, scope.ref(arrive));
  program.body.return(first);
  return program.instantiate('mutator');
}
