import type { Builtin } from './definition.js';
import { operators } from './operators.js';

export { BuiltinError, type Builtin, type BuiltinCall, type BuiltinContext } from './definition.js';
export { isMember } from './operators.js';
export { REFUSED_BUILTINS } from './refused.js';

/** The built-ins by family, as docs/rego-builtins.md lists them. */
export const BUILTIN_FAMILIES: Readonly<Record<string, readonly Builtin[]>> = {
  Operators: operators,
};

/** Every built-in by name, but for those that are the compiler's: `print`, `external_data`, `rego.metadata.*`. */
export const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.values(BUILTIN_FAMILIES).flatMap((family) =>
    family.map((builtin) => [builtin.name, builtin] as const),
  ),
);
