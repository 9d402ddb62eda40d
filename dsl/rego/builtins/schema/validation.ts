// Checks a value against a JSON Schema, with OPA's wording. It is not left to ajv, which would turn a policy's
// schema into code of its own making, and could not be stopped by the budget.
import type { Budget } from '../../../runtime/budget.js';
import { formatShortest } from '../../../runtime/go-float.js';
import { getOwn } from '../../../runtime/json.js';
import { joinText } from '../../../runtime/text-search.js';
import { countCodePoints } from '../../../runtime/utf8.js';
import { deeper, spendOnDigits, spendOnText } from '../../values/cost.js';
import { toDecimal } from '../../values/decimal.js';
import {
  compare,
  equal,
  isNumber,
  isPlainObject,
  marshalJson,
  sortedKeys,
  toBigInt,
  typeName,
  ValueMap,
  type PlainObject,
  type RegoNumber,
  type Value,
} from '../../values/index.js';
import { isMember } from '../operators.js';
import { regexOperand } from '../regex.js';
import type { Keywords, Schema, SchemaDocument } from './document.js';
import { hasFormat } from './formats.js';

const ROOT = '(Root)';

export interface Problem {
  readonly type: string;
  /** Dotted, such as `spec.ports.0`. */
  readonly field: string;
  readonly desc: string;
}

/** The findings on one value, against one schema. */
export class Validation {
  readonly problems: Problem[] = [];
  /** How near the value came. Where no alternative fits, the nearest one is explained. */
  private score = 0;

  constructor(
    private readonly document: SchemaDocument,
    private readonly budget: Budget,
    private readonly field = ROOT,
    private readonly depth = 0,
  ) {}

  private get isValid(): boolean {
    return this.problems.length === 0;
  }

  check(schema: Schema, value: Value): this {
    this.budget.spend(80);
    if (schema === false) this.report('false', 'False always fails validation');
    if (typeof schema === 'boolean') return this;
    if (schema.$ref !== undefined)
      return this.absorb(this.attempt(this.document.resolve(schema.$ref), value));
    if (!this.checkType(schema, value)) return this;
    this.score += 3;
    this.checkAlternatives(schema, value);
    this.checkConditions(schema, value);
    if (isNumber(value)) this.checkNumber(schema, value);
    if (Array.isArray(value)) this.checkArray(schema, value);
    if (isPlainObject(value)) this.checkObject(schema, value);
    this.checkConstants(schema, value);
    if (typeof value === 'string') this.checkString(schema, value);
    if (schema.properties !== undefined && isPlainObject(value)) this.checkDeclared(schema.properties, value);
    return this;
  }

  private checkType({ type }: Keywords, value: Value): boolean {
    const types = typeof type === 'string' ? [type] : (type ?? []);
    const given = isNumber(value) && toBigInt(value, this.budget) !== undefined ? 'integer' : typeName(value);
    if (types.length === 0 || types.includes(given) || types.includes(typeName(value))) return true;
    const expected = types.length === 1 ? types[0] : `[${types.join()}]`;
    this.report('invalid_type', `Invalid type. Expected: ${expected}, given: ${given}`);
    return false;
  }

  private checkAlternatives({ anyOf = [], oneOf = [], allOf = [] }: Keywords, value: Value): void {
    const [any = [], one = [], all = []] = [anyOf, oneOf, allOf].map((list) =>
      list.map((schema) => this.attempt(schema, value)),
    );
    if (any.length > 0 && !any.some(({ isValid }) => isValid)) {
      this.report('number_any_of', 'Must validate at least one schema (anyOf)', any);
    }
    const fitting = one.filter(({ isValid }) => isValid).length;
    if (one.length > 0 && fitting !== 1) {
      this.report('number_one_of', 'Must validate one and only one schema (oneOf)', fitting === 0 ? one : []);
    }
    for (const attempt of all) this.absorb(attempt);
    if (!all.every(({ isValid }) => isValid))
      this.report('number_all_of', 'Must validate all the schemas (allOf)');
  }

  private checkConditions(schema: Keywords, value: Value): void {
    if (schema.not !== undefined && this.attempt(schema.not, value).isValid) {
      this.report('number_not', 'Must not validate the schema (not)');
    }
    if (schema.dependencies !== undefined && isPlainObject(value))
      this.checkDependencies(schema.dependencies, value);
    if (schema.if === undefined) return;
    const holds = this.attempt(schema.if, value).isValid;
    const branch = holds ? 'then' : 'else';
    const outcome = this.attempt(schema[branch] ?? true, value);
    if (outcome.isValid) return;
    this.report(
      `condition_${branch}`,
      `Must validate "${branch}" as "if" was ${holds ? 'valid' : 'not valid'}`,
      [outcome],
    );
  }

  private checkDependencies(dependencies: Record<string, Schema | string[]>, object: PlainObject): void {
    for (const key of sortedKeys(object, this.budget) as string[]) {
      const dependency = getOwn(dependencies, key) ?? [];
      if (!Array.isArray(dependency)) this.absorb(this.attempt(dependency, object));
      else
        for (const name of this.missing(dependency, object))
          this.report('missing_dependency', `Has a dependency on ${name}`);
    }
  }

  private checkConstants(schema: Keywords, value: Value): void {
    const { budget, field } = this;
    if (schema.const !== undefined && !equal(schema.const, value, budget)) {
      this.report('const', `${field} does not match: ${marshalJson(schema.const, budget)}`);
    }
    if (schema.enum?.length && !isMember(value, schema.enum, budget)) {
      const allowed = joinText(
        schema.enum.map((item) => marshalJson(item, budget)),
        ', ',
        budget,
      );
      this.report('enum', `${field} must be one of the following: ${allowed}`);
    }
    if (
      schema.format !== undefined &&
      typeof value === 'string' &&
      !hasFormat(schema.format, value, budget)
    ) {
      this.report('format', `Does not match format '${schema.format}'`);
    }
  }

  private checkNumber(schema: Keywords, value: RegoNumber): void {
    const { budget } = this;
    const { multipleOf, minimum, maximum, exclusiveMinimum, exclusiveMaximum } = schema;
    if (multipleOf !== undefined && !isMultiple(value, multipleOf, budget)) {
      this.report('multiple_of', `Must be a multiple of ${limitText(multipleOf, budget)}`);
    }
    // In draft 4, an exclusive limit is a flag on the plain one.
    const limits = [
      ['lte', exclusiveMaximum === true ? undefined : maximum, 'less than or equal to', [-1, 0]],
      ['lt', exclusiveMaximum === true ? maximum : exclusiveMaximum, 'less than', [-1]],
      ['gte', exclusiveMinimum === true ? undefined : minimum, 'greater than or equal to', [0, 1]],
      ['gt', exclusiveMinimum === true ? minimum : exclusiveMinimum, 'greater than', [1]],
    ] as const;
    for (const [name, limit, relation, orders] of limits) {
      if (!isNumber(limit) || orders.some((order) => order === Math.sign(compare(value, limit, budget))))
        continue;
      this.report(`number_${name}`, `Must be ${relation} ${limitText(limit, budget)}`);
    }
  }

  private checkString({ minLength, maxLength, pattern }: Keywords, text: string): void {
    spendOnText(text.length, this.budget);
    const length = countCodePoints(text);
    this.checkCount(length, minLength, -1, [
      'string_gte',
      'String length must be greater than or equal to %',
    ]);
    this.checkCount(length, maxLength, 1, ['string_lte', 'String length must be less than or equal to %']);
    if (pattern !== undefined && !this.matches(pattern, text))
      this.report('pattern', `Does not match pattern '${pattern}'`);
  }

  private checkArray(schema: Keywords, items: readonly Value[]): void {
    const { items: each = true, additionalItems = true, contains } = schema;
    const further = Array.isArray(each) ? each.length === 0 || additionalItems || true : each;
    for (const [index, item] of items.entries()) {
      this.absorb(this.attempt((Array.isArray(each) ? each[index] : each) ?? further, item, index));
    }
    if (Array.isArray(each) && each.length > 0 && items.length > each.length && additionalItems === false) {
      this.report('array_no_additional_items', 'No additional items allowed on array');
    }
    this.checkCount(items.length, schema.minItems, -1, [
      'array_min_items',
      'Array must have at least % items',
    ]);
    this.checkCount(items.length, schema.maxItems, 1, ['array_max_items', 'Array must have at most % items']);
    if (schema.uniqueItems) this.checkUnique(items);
    if (contains === undefined) return;
    const attempts = items.map((item, index) => this.attempt(contains, item, index));
    if (!attempts.some(({ isValid }) => isValid))
      this.report('contains', 'At least one of the items must match', attempts);
  }

  private checkUnique(items: readonly Value[]): void {
    const seen = new ValueMap<{ index: number }>();
    for (const [index, item] of items.entries()) {
      const last = seen.add(item, { index }, this.budget);
      if (last === undefined) continue;
      this.report('unique', `array items[${last.index},${index}] must be unique`);
      last.index = index;
    }
  }

  private checkObject(schema: Keywords, object: PlainObject): void {
    const { required = [], propertyNames = true } = schema;
    const keys = sortedKeys(object, this.budget) as string[];
    this.checkCount(keys.length, schema.minProperties, -1, [
      'array_min_properties',
      'Must have at least % properties',
    ]);
    this.checkCount(keys.length, schema.maxProperties, 1, [
      'array_max_properties',
      'Must have at most % properties',
    ]);
    const missing = this.missing(required, object);
    this.score += required.length - missing.length;
    for (const name of missing) this.report('required', `${name} is required`);
    for (const key of keys) this.checkUndeclared(schema, key, object[key] as Value);
    for (const key of keys) {
      const name = this.attempt(propertyNames, key);
      if (!name.isValid)
        this.report('invalid_property_name', `Property name of "${key}" does not match`, [name]);
    }
  }

  private checkDeclared(properties: Record<string, Schema>, object: PlainObject): void {
    for (const key of sortedKeys(object, this.budget) as string[]) {
      this.absorb(this.attempt(getOwn(properties, key) ?? true, object[key] as Value, key));
    }
  }

  private checkUndeclared(schema: Keywords, key: string, value: Value): void {
    const { properties = {}, patternProperties = {}, additionalProperties = true } = schema;
    const matching = Object.entries(patternProperties).filter(([pattern]) => this.matches(pattern, key));
    for (const [, each] of matching) this.absorb(this.attempt(each, value, key));
    if (matching.length > 0 || Object.hasOwn(properties, key)) return;
    if (additionalProperties !== false) this.absorb(this.attempt(additionalProperties, value, key));
    else this.report('additional_property_not_allowed', `Additional property ${key} is not allowed`);
  }

  /** `beyond` is the side of the limit on which a count is wrong. In the text, `%` stands for the limit. */
  private checkCount(
    count: number,
    limit: RegoNumber | undefined,
    beyond: number,
    [type, text]: [string, string],
  ): void {
    if (limit === undefined || Math.sign(compare(count, limit, this.budget)) !== beyond) return;
    this.report(type, text.replace('%', String(toBigInt(limit, this.budget))));
  }

  private missing(names: readonly string[], object: PlainObject): string[] {
    this.budget.spend(2 * names.length);
    return names.filter((name) => !Object.hasOwn(object, name));
  }

  private matches(pattern: string, text: string): boolean {
    this.budget.spend(10);
    return regexOperand(pattern, this.budget).test(text, this.budget);
  }

  /** Checks without recording anything here. `key` is where the value lies within this one. */
  private attempt(schema: Schema, value: Value, key?: string | number): Validation {
    const prefix = this.field === ROOT ? '' : `${this.field}.`;
    const field = key === undefined ? this.field : prefix + key;
    // A reference takes several frames of the stack for each level.
    const inner = new Validation(this.document, this.budget, field, deeper(deeper(this.depth)));
    this.budget.spend(4);
    return schema === true ? inner : inner.check(schema, value);
  }

  private absorb(other: Validation): this {
    this.budget.spend(other.problems.length);
    for (const problem of other.problems) this.problems.push(problem);
    this.score += other.score;
    return this;
  }

  private report(type: string, desc: string, attempts: readonly Validation[] = []): void {
    this.budget.spend(20 + ((desc.length + this.field.length) >> 3));
    this.problems.push({ type, field: this.field, desc });
    this.score -= 2;
    if (attempts.length > 0)
      this.absorb(attempts.reduce((best, other) => (other.score > best.score ? other : best)));
  }
}

/** In exact decimals, so that 0.3 is a multiple of 0.1. */
function isMultiple(value: RegoNumber, factor: RegoNumber, budget: Budget): boolean {
  const [a, b] = [toDecimal(value, budget), toDecimal(factor, budget)];
  const shift = a.point - a.digits.length - (b.point - b.digits.length);
  spendOnDigits(Math.abs(shift) + a.digits.length + b.digits.length, budget);
  const scale = 10n ** BigInt(Math.abs(shift));
  return shift >= 0
    ? (BigInt(a.digits) * scale) % BigInt(b.digits) === 0n
    : BigInt(a.digits) % (BigInt(b.digits) * scale) === 0n;
}

function limitText(limit: RegoNumber, budget: Budget): string {
  const decimal = toDecimal(limit, budget);
  return (decimal.negative ? '-' : '') + formatShortest(decimal, 'g');
}
