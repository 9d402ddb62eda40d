// Random expressions that are mostly well typed, built from the library's own signatures so that none is left out.
import fc from 'fast-check';
import type { JsonObject } from '../runtime/json.js';
import { DYN, formatType, isTypeParameter, parameterOf, type Type, typeOf } from './check/types.js';
import { libraryFor } from './library/index.js';
import type { Overload } from './library/overload.js';

/** What the expressions read as `object.spec`. No map has two keys, since Go walks a map in random order. */
export const SPEC: JsonObject = {
  count: 3,
  zero: 0,
  ratio: 0.5,
  on: true,
  nothing: null,
  name: 'web-1',
  size: '1.5Gi',
  names: ['b', 'a', 'b'],
  ports: [443, 80],
  mixed: [1, 'a', null, 2.5],
  none: [],
  labels: { app: 'web' },
  empty: {},
  containers: [{ image: 'nginx:1.27' }, { name: 'side' }],
};

const TEXTS = [
  ...[
    '',
    'a',
    'b',
    'app',
    'abab',
    ' Ab ',
    'é😀x',
    '12',
    '-7',
    '1.5',
    '1e3',
    'true',
    ',',
    'a,b,,c',
    '^a.*',
    '[a-z]+',
  ],
  ...[
    '1h30m',
    '2024-02-29T12:00:00.5+01:00',
    'Asia/Tokyo',
    '-03:30',
    '500m',
    '2Gi',
    '1.2.3',
    'v01.2',
    '1.0.0-rc.1',
  ],
  ...[
    '10.0.0.1',
    '::1',
    '10.0.0.0/8',
    'https://u@h.io:80/a b?q=1&q=2#f',
    '/p',
    'a.b/c',
    '%s',
    '%d and %s',
    '%.2f',
    '%x',
  ],
];

const quoted = (name: string, ...texts: string[]): string[] => texts.map((text) => `${name}("${text}")`);

const LITERALS: Readonly<Record<string, readonly string[]>> = {
  bool: ['true', 'false'],
  int: ['0', '1', '2', '3', '(-1)', '7', '9007199254740993', '9223372036854775807', '(-9223372036854775808)'],
  uint: ['0u', '1u', '3u', '18446744073709551615u'],
  double: [
    '0.0',
    '(-0.0)',
    '1.0',
    '2.5',
    '(-1.5)',
    '1e6',
    '1e21',
    '1e-7',
    '9007199254740992.0',
    '(1.0/0.0)',
    '(0.0/0.0)',
  ],
  string: TEXTS.map((text) => `"${text}"`),
  bytes: ['b""', 'b"ab"', 'b"\\xff"'],
  duration: quoted('duration', '0s', '90m', '-1.5s', '1ns', '2000000h'),
  timestamp: quoted(
    'timestamp',
    '1970-01-01T00:00:00Z',
    '2024-12-31T23:59:59.25-08:00',
    '1969-07-20T20:17:40.1Z',
  ),
  quantity: quoted('quantity', '0', '1', '100m', '1000m', '1.5G', '1Ki', '1.5Gi', '-2k', '1e3', '9Ei'),
  url: quoted('url', 'https://h.io', 'http://[::1]:80/a%2fb?x=&y=%20', '/a b/é'),
  ip: quoted('ip', '0.0.0.0', '127.0.0.1', '10.1.2.3', '224.0.0.5', 'fe80::1', 'ff12::1', '2001:db8::1'),
  cidr: quoted('cidr', '10.0.0.0/8', '10.1.2.3/16', '0.0.0.0/0', '2001:db8::/32'),
  semver: quoted('semver', '1.2.3', '1.2.3+b', '1.2.3-rc.1', '1.2.3-rc.a', '2.0.0'),
  format: ['dns1123Label', 'dns1035LabelPrefix', 'qualifiedName', 'labelValue', 'byte', 'datetime'].map(
    (name) => `format.${name}()`,
  ),
  type: ['int', 'string', 'list', 'null_type'],
  dyn: [
    ...Object.keys(SPEC),
    'missing',
    'labels.app',
    'containers[0]',
    'containers[1].image',
    'nothing.x',
  ].map((path) => `object.spec.${path}`),
};

/** What stands in for a signature's type parameters. */
const ELEMENT_TYPES = [typeOf('int'), typeOf('string'), DYN];
const RESULT_TYPES = [
  'bool',
  'bool',
  'int',
  'uint',
  'double',
  'string',
  'string',
  'dyn',
  'timestamp',
] as const;

function instantiate(type: Type, element: Type): Type {
  if (isTypeParameter(type)) return element;
  return typeOf(type.name, ...type.parameters.map((parameter) => instantiate(parameter, element)));
}

function writeCall({ name, member }: Overload, [first, ...rest]: string[]): string {
  if (member) return `${first}.${name}(${rest.join(', ')})`;
  if (name.startsWith('_[')) return `${first}${name.slice(1, -2)}${rest[0]}]`;
  if (name === '!_' || name === '-_') return `(${name[0]}(${first}))`;
  if (/^[_@]/.test(name)) return `(${first} ${name.replace(/[_@]/g, '')} ${rest[0]})`;
  return `${name}(${[first ?? [], ...rest].flat().join(', ')})`;
}

/** Fills `$0`, `$1`… with expressions. */
function fill(template: string, ...parts: fc.Arbitrary<string>[]): fc.Arbitrary<string> {
  return fc
    .tuple(...parts)
    .map((texts) => template.replace(/\$(\d)/g, (_, at: string) => texts[Number(at)] ?? ''));
}

class Generator {
  private readonly made = new Map<string, fc.Arbitrary<string>>();
  private readonly overloads = [...libraryFor('kubernetes').functions.values()]
    .flat()
    .filter(({ name }) => (name === '@in' || !name.startsWith('@')) && name !== 'jsonpatch.escapeKey');

  /** In a loop, `v` is in scope. */
  of(type: Type, depth: number, inLoop = false): fc.Arbitrary<string> {
    const key = `${formatType(type)} ${depth} ${inLoop}`;
    let made = this.made.get(key);
    if (!made) {
      const leaf = this.leaf(type, inLoop);
      const inner = (of: Type, loop = inLoop): fc.Arbitrary<string> => this.of(of, depth - 1, loop);
      made =
        depth === 0 ? leaf : fc.oneof(leaf, fc.oneof(...this.forms(type, inner)), ...this.calls(type, inner));
      this.made.set(key, made);
    }
    return made;
  }

  private leaf(type: Type, inLoop: boolean): fc.Arbitrary<string> {
    const dynamic = fc.constantFrom(...(LITERALS.dyn ?? []), ...(inLoop ? Array<string>(20).fill('v') : []));
    if (type.name === 'dyn') return dynamic;
    return fc.oneof(
      { weight: inLoop ? 2 : 7, arbitrary: this.literal(type, inLoop) },
      { weight: 1, arbitrary: dynamic },
    );
  }

  private literal(type: Type, inLoop: boolean): fc.Arbitrary<string> {
    const item = (position: number): fc.Arbitrary<string> =>
      this.literal(parameterOf(type, position), inLoop);
    switch (type.name) {
      case 'list':
        return fc.array(item(0), { maxLength: 3 }).map((items) => `[${items.join(', ')}]`);
      case 'map':
        return fill(
          '{$0: $1}',
          parameterOf(type).name === 'dyn' ? fc.constant('dyn("app")') : item(0),
          item(1),
        );
      case 'optional':
        return fc.oneof(fill('optional.of($0)', item(0)), fc.constant('optional.none()'));
      default:
        return fc.constantFrom(...(LITERALS[type.name] ?? []));
    }
  }

  /** Chosen by name first, so that `<` and its many overloads do not prevail. */
  private calls(type: Type, inner: (type: Type) => fc.Arbitrary<string>): fc.WeightedArbitrary<string>[] {
    const byName = new Map<string, fc.Arbitrary<string>[]>();
    for (const overload of this.overloads) {
      for (const element of ELEMENT_TYPES) {
        if (formatType(instantiate(overload.result, element)) !== formatType(type)) continue;
        const args = fc.tuple(
          ...overload.parameters.map((parameter) => inner(instantiate(parameter, element))),
        );
        byName.set(overload.name, [
          ...(byName.get(overload.name) ?? []),
          args.map((all) => writeCall(overload, all)),
        ]);
      }
    }
    const choices = [...byName.values()].map((calls) => fc.oneof(...calls));
    return choices.length === 0 ? [] : [{ weight: 5, arbitrary: fc.oneof(...choices) }];
  }

  private forms(
    type: Type,
    inner: (type: Type, inLoop?: boolean) => fc.Arbitrary<string>,
  ): fc.Arbitrary<string>[] {
    const bool = typeOf('bool');
    const range = fc.oneof(inner(DYN), inner(typeOf('list', DYN)));
    const test = inner(bool, true);
    const forms = [fill('($0 ? $1 : $2)', inner(bool), inner(type), inner(type))];
    if (type.name === 'dyn') forms.push(...RESULT_TYPES.map((name) => fill('dyn($0)', inner(typeOf(name)))));
    if (type.name === 'optional')
      forms.push(
        fill('$0.?app', inner(DYN)),
        fill('$0.?app.optMap(v, $1)', inner(DYN), inner(parameterOf(type), true)),
      );
    if (type.name === 'list') {
      const item = inner(parameterOf(type), true);
      forms.push(
        fill('$0.map(v, $1)', range, item),
        fill('$0.transformList(k, v, $1, $2)', range, test, item),
      );
      forms.push(fill('$0.filter(v, $1)', range, test), fill('$0.sortBy(v, $1)', range, inner(DYN, true)));
    }
    if (type.name === 'bool') {
      forms.push(fill('($0 && $1)', inner(bool), inner(bool)), fill('($0 || $1)', inner(bool), inner(bool)));
      forms.push(fill('has($0.app)', inner(DYN)), fill('has($0.?app.x)', inner(DYN)));
      for (const head of ['all(v', 'exists(v', 'exists_one(v', 'all(k, v'])
        forms.push(fill(`$0.${head}, $1)`, range, test));
    }
    return forms;
  }
}

/** Expressions over `object.spec`, in Kubernetes' dialect. */
export function expressions(depth: number): fc.Arbitrary<string> {
  const generator = new Generator();
  const types = [
    ...RESULT_TYPES.map((name) => typeOf(name)),
    ...ELEMENT_TYPES.map((element) => typeOf('list', element)),
    typeOf('optional', DYN),
    typeOf('optional', typeOf('list', typeOf('string'))),
  ];
  return fc.oneof(...types.map((type) => generator.of(type, depth)));
}
