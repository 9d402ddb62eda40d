import { CompileError, type Diagnostic, type SourceLocation } from '../../diagnostics.js';

/** Collects what is wrong with a program. The wording of every check is here; the codes are OPA's. */
export class Problems {
  private readonly found = new Map<string, Diagnostic>();

  get count(): number {
    return this.found.size;
  }

  throwIfAny(): void {
    if (this.found.size > 0) throw new CompileError([...this.found.values()]);
  }

  add(code: string, message: string, location: SourceLocation): void {
    const key = `${location.source.name}:${location.line}:${location.column}:${message}`;
    this.found.set(key, { code, message, location });
  }

  unsafeVariable(name: string, at: SourceLocation): void {
    this.add('rego_unsafe_var_error', `var ${name} is unsafe: nothing gives it a value`, at);
  }

  redeclared(name: string, how: 'declared' | 'referenced', at: SourceLocation): void {
    this.add('rego_compile_error', `var ${name} is ${how} above`, at);
  }

  shadowsRoot(name: string, at: SourceLocation): void {
    this.add('rego_compile_error', `in Rego v1, nothing may shadow ${name}`, at);
  }

  duplicateImport(name: string, at: SourceLocation): void {
    this.add('rego_compile_error', `${name} is imported twice`, at);
  }

  cannotAssign(at: SourceLocation): void {
    this.add(
      'rego_compile_error',
      'only a variable, or an array or object of variables, can be assigned',
      at,
    );
  }

  assignmentInNegation(at: SourceLocation): void {
    this.add('rego_compile_error', 'cannot assign inside a negated expression', at);
  }

  invalidWithTarget(at: SourceLocation): void {
    this.add('rego_type_error', '"with" replaces a fixed path under input or data, or a function', at);
  }

  partialReplacement(name: string, at: SourceLocation): void {
    this.add('rego_compile_error', `"with" cannot replace a part of the rule ${name}`, at);
  }

  invalidInterpolation(at: SourceLocation): void {
    this.add('rego_parse_error', 'a template string holds only terms', at);
  }

  invalidNumber(text: string, at: SourceLocation): void {
    this.add('rego_parse_error', `the number ${text.slice(0, 30)} is out of range`, at);
  }

  invalidMetadata(reason: string, at: SourceLocation): void {
    this.add('rego_parse_error', `the METADATA above this line cannot be read: ${reason}`, at);
  }

  undefinedFunction(name: string, suggestion: string | undefined, at: SourceLocation): void {
    const hint = suggestion === undefined ? '' : `; did you mean ${suggestion}?`;
    this.add('rego_type_error', `undefined function ${name}${hint}`, at);
  }

  refusedBuiltin(name: string, reason: string, at: SourceLocation): void {
    this.add('rego_type_error', `${name} ${reason}`, at);
  }

  wrongArity(name: string, expected: number, given: number, at: SourceLocation): void {
    const count = `${expected} argument${expected === 1 ? '' : 's'}`;
    this.add('rego_type_error', `${name} takes ${count}, but is given ${given}`, at);
  }

  wrongOperand(name: string, mismatch: string, at: SourceLocation): void {
    this.add('rego_type_error', `${name}: ${mismatch}`, at);
  }

  functionAsValue(name: string, at: SourceLocation): void {
    this.add('rego_type_error', `the function ${name} is used without being called`, at);
  }

  printAsValue(at: SourceLocation): void {
    this.add('rego_type_error', 'print has no value', at);
  }

  conflictingRules(name: string, at: SourceLocation): void {
    this.add('rego_type_error', `conflicting rules ${name} found: they differ in kind or in parameters`, at);
  }

  overlappingRules(name: string, inner: string, at: SourceLocation): void {
    this.add('rego_type_error', `rule ${name} conflicts with ${inner}`, at);
  }

  multipleDefaults(name: string, at: SourceLocation): void {
    this.add('rego_type_error', `multiple default rules ${name} found`, at);
  }

  recursion(cycle: readonly string[], at: SourceLocation): void {
    this.add('rego_recursion_error', `rule ${cycle[0]} is recursive: ${cycle.join(' -> ')}`, at);
  }

  overLimit(message: string, at: SourceLocation): void {
    this.add('rego_limit_error', message, at);
  }
}
