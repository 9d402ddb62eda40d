// The reader and the writer of manifests, against kubectl itself. No API server is needed.
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import t from 'tap';
import { parseDocuments } from '../../cli/files/documents.js';
import { toYaml } from '../../cli/files/write-yaml.js';
import { parseJson } from '../../dsl/runtime/exact-json.js';
import { jsonEqual } from '../../dsl/runtime/json.js';
import { programPath } from './harness/index.js';

const HEAD = { apiVersion: 'example.com/v1', kind: 'Thing', metadata: { name: 'a' } };

function specByKubectl(input) {
  const words = ['label', '--local', '-f', '-', 'a=b', '-o', 'json'];
  return parseJson(execFileSync(programPath('kubectl'), words, { input, encoding: 'utf8', maxBuffer: 1e8 }))
    .spec;
}

const specByUs = (text) => parseDocuments(text, 'a.yaml')[0].object.spec;

function texts(pieces, count) {
  const text = fc
    .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 })
    .map((parts) => parts.join(''));
  return [...new Set(fc.sample(text, { numRuns: count, seed: 1 }))];
}

t.test('plain scalars mean the same', async (t) => {
  const words = [
    'yes',
    'No',
    'ON',
    'oFF',
    'y',
    'N',
    'null',
    '~',
    '2024-01-02',
    '2024-01-02T03:04:05Z',
    '1:20',
  ];
  const numbers = [
    '9007199254740993',
    '-9223372036854775808',
    '1e18',
    '1e21',
    '12e4567',
    '0xffffffffffffffffff',
  ];
  const scalars = [...words, ...numbers, ...texts([...'00189_.-+eEXxob', '0x', '0b', '0o'], 20_000)].filter(
    (text) => text !== '-',
  );
  const text = `${toYaml(HEAD)}spec:\n${scalars.map((scalar) => `- ${scalar}\n`).join('')}`;
  const [ours, theirs] = [specByUs(text), specByKubectl(text)];
  t.equal(theirs.length, scalars.length);
  t.strictSame(
    scalars.filter((_, index) => !jsonEqual(ours[index], theirs[index])),
    [],
  );
});

t.test('layouts mean the same', async (t) => {
  const text = `${toYaml(HEAD)}spec:
  first: &first {a: 1, b: [2]}
  second: &second {a: 3, c: 4}
  merged: {<<: [*first, *second], c: 5}
  keys: {on: 1, 010: 2, 1.5: 3, __proto__: 4}
  bracket: [
    1,
2
  ]
  quoted: "one
two"
  kept: |+
    # text

  folded: >-
    one
      two
    three
  tagged: [!!str 1, !!float 1, !!binary aGk=, !Ref 1]
`;
  t.ok(jsonEqual(specByUs(text), specByKubectl(text)));
});

t.test('kubectl reads back what is written', async (t) => {
  const strings = texts(
    [...'019_.-+exob:#~yn \n\r\t"\'\\é\x85\u2028\x1b', '<<', '---', '.inf', 'null'],
    5000,
  );
  const spec = {
    strings,
    keys: Object.fromEntries(strings.map((key) => [key, 1])),
    numbers: [2n ** 63n - 1n, 1e21, 1e-7, 0.5],
  };
  const read = specByKubectl(toYaml({ ...HEAD, spec }));
  t.strictSame(
    strings.filter((text, index) => read.strings[index] !== text || read.keys[text] !== 1),
    [],
  );
  t.strictSame(read.numbers, spec.numbers);
});
