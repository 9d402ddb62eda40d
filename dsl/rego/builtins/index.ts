import { aggregates } from './aggregates.js';
import { arrays } from './arrays.js';
import { bits } from './bits.js';
import { hashes } from './crypto/hashes.js';
import { tokens } from './crypto/jwt.js';
import { x509 } from './crypto/x509.js';
import { define, type Builtin } from './definition.js';
import { deprecated } from './deprecated.js';
import { encodings } from './encoding.js';
import { globs } from './glob.js';
import { graphs, reachablePathsOfOpa114 } from './graph.js';
import { jsonPaths } from './json-paths.js';
import { json } from './json.js';
import { net } from './net.js';
import { numbers } from './numbers.js';
import { objects } from './objects.js';
import { operators } from './operators.js';
import { regexes } from './regex.js';
import { schemas } from './schema/schema.js';
import { semver } from './semver.js';
import { sets } from './sets.js';
import { strings } from './strings.js';
import { renderTemplate } from './template/template.js';
import { time } from './time.js';
import { types } from './types.js';
import { units } from './units.js';
import { urls } from './url.js';
import { uuids } from './uuid.js';
import { yaml } from './yaml/yaml.js';

export { BuiltinError, type Builtin, type BuiltinCall, type BuiltinContext } from './definition.js';
export { isMember } from './operators.js';
export { REFUSED_BUILTINS } from './refused.js';

/** The built-ins by family, as docs/rego-builtins.md lists them. */
export const BUILTIN_FAMILIES: Readonly<Record<string, readonly Builtin[]>> = {
  Operators: operators,
  Numbers: numbers,
  Bits: bits,
  Aggregates: aggregates,
  Arrays: arrays,
  Sets: sets,
  Objects: objects,
  Strings: [...strings, renderTemplate],
  'Regular expressions': regexes,
  Globs: globs,
  Types: types,
  Units: units,
  Versions: semver,
  Time: time,
  Networks: net,
  Graphs: graphs,
  Encodings: encodings,
  URLs: urls,
  JSON: [...json, ...jsonPaths, ...schemas],
  YAML: yaml,
  Hashes: hashes,
  Tokens: tokens,
  'Certificates and keys': x509,
  UUIDs: uuids,
  // As in Gatekeeper, a note goes nowhere; `print` is what shows up.
  Debugging: [define('trace', ['string'], 'boolean', () => true)],
  'Rego v0 only': deprecated,
};

/** Every built-in by name, but for those that are the compiler's: `print`, `external_data`, `rego.metadata.*`. */
export const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.values(BUILTIN_FAMILIES).flatMap((family) =>
    family.map((builtin) => [builtin.name, builtin] as const),
  ),
);

/** As `BUILTINS`, with the behaviour that the public suite records where OPA has changed it since. */
export const BUILTINS_OF_OPA_1_14: ReadonlyMap<string, Builtin> = new Map(BUILTINS).set(
  reachablePathsOfOpa114.name,
  reachablePathsOfOpa114,
);
