import fc from 'fast-check';
import t from 'tap';
import { stringifyJson } from '../../dsl/runtime/exact-json.js';
import { toYaml } from './write-yaml.js';
import { readBlockStyle } from './yaml-blocks.js';
import { parseYamlInFull } from './yaml-values.js';

const RUNS = Number(process.env.YAML_RUNS ?? 5000);

const MANIFEST = `# A Pod
apiVersion: v1
kind: Pod   # trailing
metadata:
  "quoted key": 'single'
  __proto__: {}
  annotations:
    script: |
      one

        # two
    stripped: |-
      text
    url: http://host:80/a#b
  empty:
spec:
  args: [a, "b c", 010, yes]
  containers:
  - name: app
    ports:
      -   containerPort: 80
          big: 9007199254740993
  - --flag=a b
  - []
`;

/** Whether the shortcut took the text. Throws where it did and the full reader disagrees, key order included. */
function agrees(text) {
  const quick = readBlockStyle(text);
  if (quick === undefined) return false;
  const full = parseYamlInFull({ file: 'test', firstLine: 1, firstColumn: 1, text });
  if (stringifyJson(quick) === stringifyJson(full)) return true;
  throw new Error(`${stringifyJson(quick)} is not ${stringifyJson(full)}`);
}

function shareTaken(texts) {
  let taken = 0;
  fc.assert(
    fc.property(texts, (text) => void (taken += Number(agrees(text)))),
    { seed: 1, numRuns: RUNS },
  );
  return taken / RUNS;
}

const PIECES = [
  ...[
    '\n',
    '\n',
    '\n ',
    '\n  ',
    '\n    ',
    ' ',
    '  ',
    ': ',
    ':',
    '- ',
    '-',
    ' #',
    '#',
    '|\n',
    '|-\n',
    'a',
    'k: ',
  ],
  ...`"'\\,[]{}&*!|>?%@\`~.\t\ré`,
  ...['<<', '---', '...', '1', '1e3', '.inf', 'no', 'null', '""'],
];
const piece = fc.constantFrom(...PIECES);

t.test('the usual block style takes the shortcut', async (t) => {
  t.ok(agrees(MANIFEST));
  t.ok(agrees('  - kind: Pod\n    spec: {}\n'), 'so does an item of a List');
});

t.test('all else is left to the full reader', async (t) => {
  const texts = [
    'a: &x 1',
    'a: b\n  c',
    'a: "\\n"',
    'a: 1\na: 2',
    '<<: {}',
    'a: >\n  b',
    'a: b: c',
    'a:\n\tb: 1',
  ];
  for (const text of texts) t.equal(readBlockStyle(`${text}\n`), undefined, JSON.stringify(text));
});

t.test('a damaged manifest reads as in the full reader, or is left to it', async (t) => {
  const edit = fc.tuple(fc.nat(MANIFEST.length), fc.nat(3), fc.oneof(fc.constant(''), piece));
  const apply = (text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut);
  const damaged = fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) => edits.reduce(apply, MANIFEST));
  t.ok(shareTaken(damaged) > 0.1);
});

t.test('so do random lines', async (t) => {
  const start = fc.constantFrom('a: ', 'b: ', 'c:', '- ', '- d: ', 'e: |', '');
  const line = fc
    .tuple(fc.constantFrom('', '', ' ', '  '), start, fc.array(piece, { maxLength: 2 }))
    .map(([indent, head, rest]) => `${indent}${head}${rest.join('')}\n`);
  t.ok(shareTaken(fc.array(line, { minLength: 1, maxLength: 4 }).map((lines) => lines.join(''))) > 0.03);
});

t.test('and whatever the writer writes', async (t) => {
  const values = fc.dictionary(fc.string({ maxLength: 4 }), fc.jsonValue({ maxDepth: 3 }), { maxKeys: 3 });
  t.ok(shareTaken(values.map((value) => toYaml(value))) > 0.1);
});
