import fc from 'fast-check';
import t from 'tap';
import { Block, call, Code, Identifier, js, objectLiteral, Program, property, Scope } from './index.js';

const HOSTILE = [
  '"',
  "'",
  '`',
  '${process.exit(1)}',
  '*/',
  '\u2028',
  '\n',
  '\\',
  '\ud800',
  '__proto__',
  'class',
];
const hostileText = fc
  .array(fc.oneof(fc.constantFrom(...HOSTILE), fc.string()))
  .map((parts) => parts.join(''));

function run(expression) {
  const program = new Program();
  program.body.return(expression);
  return program.instantiate();
}

t.test('primitives become literals', async (t) => {
  for (const value of [0, -0, -1.5, 1e21, NaN, -Infinity, 2n ** 70n, -1n, true, null, undefined, 'é']) {
    t.ok(Object.is(run(value), value), String(value));
  }
  t.equal(run(js`1 -${-1}`), 2);
});

t.test('text stays text in literals, keys, names and comments', async (t) => {
  const staysText = fc.property(hostileText, (text) => {
    const program = new Program();
    const name = program.body.comment(text).const(program.scope.name(text), objectLiteral([[text, text]]));
    program.body.return(
      js`[Object.keys(${name})[0], ${property(name, text)}, ${program.scope.ref([], text)}]`,
    );
    const [key, value] = program.instantiate();
    return key === text && value === text && /^[ -~\n]*$/.test(program.toString());
  });
  t.doesNotThrow(() => fc.assert(staysText, { seed: 1, numRuns: 300 }));
});

t.test('raw text cannot pass for code', async (t) => {
  t.throws(() => new Identifier('a;b'), /not an identifier/);
  t.throws(() => new Code(Symbol('trusted'), 'evil()'), /make code with/);
  t.throws(() => js`${{ toString: () => 'evil()' }}`, /only fragments and primitives/);
});

t.test('names are unique, and a value is referenced once', async (t) => {
  const scope = new Scope();
  const names = ['a', 'a', 'a_1', 'a-1', '', '1'].map((hint) => scope.name(hint).name);
  t.strictSame(names, ['a_1', 'a_2', 'a_1_1', 'a_1_2', 'v_1', 'v1_1']);
  t.equal(scope.ref(Math.max), scope.ref(Math.max));
  t.not(scope.ref([]).name, scope.ref([]).name);
});

t.test('blocks print indented, and sections fill in later', async (t) => {
  const { scope, body } = new Program();
  const x = scope.name('x');
  const inner = body.function(scope.name('sign'), [x]);
  const top = inner.section();
  inner.if(js`${x} < 0`).return(-1);
  inner.else().return(call(scope.ref(Math.sign), x));
  top.comment('late');
  t.strictSame(body.toString().split('\n'), [
    'const sign_1 = (function (x_1) {',
    '  // late',
    '  if (x_1 < 0) {',
    '    return (-1);',
    '  } else {',
    '    return $sign(x_1);',
    '  }',
    '});',
  ]);
  t.throws(() => new Block().else(), /follows no block/);
});

t.test('a shared value is used again only where it has been computed', async (t) => {
  const { scope, body } = new Program();
  const share = (block) => block.share(js`x.y`, () => scope.name('y')).name;
  const [earlier, sibling] = [body.if(js`a`), body.else()];
  t.strictSame([share(body), share(body), share(body.if(js`b`).if(js`c`))], ['y_1', 'y_1', 'y_1']);
  t.strictSame([earlier, sibling].map(share), ['y_2', 'y_3'], 'not in blocks that stand before it');
  t.equal(share(body.function(scope.name('f'), [])), 'y_4', 'nor in another function');
});

t.test('programs run in strict mode', async (t) => {
  t.throws(() => run(js`leaked = 1`), ReferenceError);
});
