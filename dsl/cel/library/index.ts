import { lazy } from '../../runtime/lazy.js';
import { KUBERNETES_MACROS, type Macros, SPECIFICATION_MACROS } from '../check/macros.js';
import { conversions } from './conversions.js';
import { formatting, KUBERNETES_STYLE, SPECIFICATION_STYLE } from './format.js';
import { lists } from './lists.js';
import { namedFormats } from './named-formats.js';
import { networks } from './network.js';
import { operators } from './operators.js';
import { optionals } from './optionals.js';
import type { Overload } from './overload.js';
import { quantities } from './quantity.js';
import { regexes } from './regex.js';
import { versions } from './semver.js';
import { specificationExtras } from './specification.js';
import { strings } from './strings.js';
import { times } from './time.js';
import { urls } from './url.js';

/**
 * Templates get `kubernetes`. `specification` follows CEL's own conformance suite where the two differ, and adds
 * the extensions that Kubernetes leaves out.
 */
export type Dialect = 'kubernetes' | 'specification';

export interface Library {
  readonly functions: ReadonlyMap<string, readonly Overload[]>;
  readonly macros: Macros;
  /** Whether a repeated key in a map literal, and a test for a field of a scalar, are errors. */
  readonly strict: boolean;
}

/** For what people may expect from other CEL environments. */
export const KUBERNETES_HINTS: ReadonlyMap<string, string> = new Map([
  ['authorizer', "it is not supported, as in Gatekeeper; decide by 'request.userInfo' instead"],
  ['cel.bind', "Kubernetes has no bindings extension; use the template's variables"],
  ['math', 'Kubernetes has no math extension; lists have min() and max()'],
  ['base64', 'Kubernetes has no encoders extension'],
]);

export function extendLibrary(library: Library, overloads: readonly Overload[]): Library {
  const functions = new Map(library.functions);
  for (const one of overloads) functions.set(one.name, [...(functions.get(one.name) ?? []), one]);
  return { ...library, functions };
}

function common(strict: boolean): Overload[] {
  return [
    operators(),
    conversions(),
    strings(strict),
    regexes(),
    lists(),
    optionals(),
    times(strict),
    quantities(),
    urls(),
    networks(strict),
    versions(),
    namedFormats(),
  ].flat();
}

const LIBRARIES: Record<Dialect, () => Library> = {
  kubernetes: lazy(() =>
    extendLibrary({ functions: new Map(), macros: KUBERNETES_MACROS, strict: false }, [
      ...common(false),
      ...formatting(KUBERNETES_STYLE),
    ]),
  ),
  specification: lazy(() =>
    extendLibrary({ functions: new Map(), macros: SPECIFICATION_MACROS, strict: true }, [
      ...common(true),
      ...formatting(SPECIFICATION_STYLE),
      ...specificationExtras(),
    ]),
  ),
};

export function libraryFor(dialect: Dialect): Library {
  return LIBRARIES[dialect]();
}
