import fc from 'fast-check';
import t from 'tap';
import { jsonEqual } from '../../dsl/runtime/json.js';
import { parseDocuments } from './documents.js';
import { toYaml } from './write-yaml.js';

t.test('quotes what would change its meaning, and keeps integers exact', async (t) => {
  const value = {
    on: 'n',
    mode: '0644',
    id: '1_0e3',
    big: 2n ** 63n - 1n,
    list: ['a\nb\n'],
    absent: undefined,
  };
  t.equal(
    toYaml(value),
    '"on": "n"\nmode: "0644"\nid: "1_0e3"\nbig: 9223372036854775807\nlist:\n- |\n  a\n  b\n',
  );
});

t.test('any value is read back the same', async (t) => {
  const pieces = [...'019_.-+exob:#~yn \n\r\t"\'\\é\x85\u2028\x1b', '<<', '---', '__proto__', '.inf', 'null'];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((parts) => parts.join(''));
  const number = fc.oneof(
    fc.double({ min: -1e15, max: 1e15, noNaN: true }),
    fc.bigInt(2n ** 53n, 2n ** 63n),
    fc.constant(1e21),
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      text,
      number,
      fc.boolean(),
      fc.constant(null),
      fc.array(tie('value')),
      fc.dictionary(text, tie('value')),
    ),
  }));
  const survives = (spec) =>
    jsonEqual(parseDocuments(toYaml({ apiVersion: 'v1', kind: 'A', spec }), 'a')[0].object.spec, spec);
  t.doesNotThrow(() => fc.assert(fc.property(value, survives), { numRuns: 2000, seed: 1 }));
});
