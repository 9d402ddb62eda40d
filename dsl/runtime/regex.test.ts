import fc from 'fast-check';
import { RE2JS } from 're2js';
import t from 'tap';
import { Budget } from './budget.js';
import { Backtracker } from './regex/backtracker.js';
import { Nfa } from './regex/nfa.js';
import { compilePlain } from './regex/plain.js';
import { compileProgram } from './regex/program.js';
import { compileRegex, quoteRegex, RegexSyntaxError, tryCompileRegex } from './regex.js';

const ATOMS = String.raw`a b k . 😀 [ab] [^a] \w \s \pL \b \B ^ $ \A \z`.split(' ');

const { pattern } = fc.letrec((tie) => ({
  pattern: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(...ATOMS),
    fc.array(tie('pattern'), { maxLength: 4 }).map((parts) => parts.join('')),
    fc.array(tie('pattern'), { minLength: 2, maxLength: 3 }).map((parts) => `(${parts.join('|')})`),
    fc
      .tuple(
        fc.constantFrom('', '?:', '?i:', '?m:', '?s:'),
        tie('pattern'),
        fc.constantFrom('', '*', '+', '?', '*?', '{1,2}'),
      )
      .map(([flags, inner, repeat]) => `(${flags}${inner})${repeat}`),
  ),
}));
const text = fc.string({ unit: fc.constantFrom('a', 'b', 'A', ' ', '\n', '😀', '\u212a'), maxLength: 8 });

function disagreements(samples) {
  const faults: string[] = [];
  for (const [source, texts] of samples) {
    const [ours, theirs] = [compileRegex(source), RE2JS.compile(source)];
    for (const input of texts) {
      const matcher = theirs.matcher(input);
      const groups = [...Array(theirs.groupCount() + 1).keys()];
      const expected = matcher.find()
        ? groups.flatMap((group) => [matcher.start(group), matcher.end(group)])
        : [];
      const agrees =
        ours.test(input) === expected.length > 0 && `${ours.findAll(input, 1)}` === `${expected}`;
      if (!agrees) faults.push(JSON.stringify([source, input]));
    }
  }
  return faults;
}

const samplesOf = (source, input, numRuns) =>
  fc.sample(fc.tuple(source, fc.array(input, { minLength: 5 })), { numRuns, seed: 1 });

t.test("the machines agree with re2js's own", async (t) => {
  t.strictSame(disagreements(samplesOf(pattern, text, 600)), []);
});

t.test('short text and long text are searched alike, from every place', async (t) => {
  const faults = samplesOf(pattern, text, 600).flatMap(([source, texts]) => {
    const program = compileProgram(source);
    const nfa = new Nfa(program);
    const finds = (machine, input) =>
      [...input, ''].map((_, at, all) => machine.find(input, all.slice(0, at).join('').length, new Budget()));
    const backtracker = new Backtracker(program, nfa.openers);
    return texts
      .filter((input) => JSON.stringify(finds(nfa, input)) !== JSON.stringify(finds(backtracker, input)))
      .map((input) => [source, input]);
  });
  t.strictSame(faults, []);
});

t.test('a pattern that makes a backtracker take exponential time costs few steps', async (t) => {
  const input = `${'a'.repeat(400)}c`;
  t.strictSame(compileRegex('(?:a|aa|a+)+b|c').findAll(input, -1, new Budget(20_000)), [[400, 401]]);
});

t.test('what is taken for a plain pattern is valid, and matches as re2js has it', async (t) => {
  const pieces = String.raw`a a b ab abab 1 - . \. \d \w \s \- ^ $ * + ? | ( ) (a|ab) (b|) (?: (?s) [ ] [^ [a-b] [^a] [a-] [- [-a] [^-.] [\d.] } \ `;
  const source = fc.array(fc.constantFrom(...pieces.split(' ')), { maxLength: 7 }).map((all) => all.join(''));
  const input = fc.string({ unit: fc.constantFrom('a', 'b', 'ab', 'abab', '1', '-', '.', '\n', '😀', ']') });
  const plain = samplesOf(source, input, 4000).filter(([written]) => compilePlain(written));
  t.ok(plain.length > 1000);
  t.strictSame(disagreements(plain), []);
});

t.test('long text is skipped only where no match can begin', async (t) => {
  const source = fc.constantFrom('ab+c', '(a)b{2}$', 'a\\b', 'ab*(?i:C)', '(?i)abc', 'ca.*bb');
  const gap = fc.nat(700).map((length) => 'x'.repeat(length));
  const input = fc.array(fc.oneof(gap, fc.constantFrom('a', 'ab', 'b', 'c', 'C', 'š')), { minLength: 12 });
  t.strictSame(
    disagreements(
      samplesOf(
        source,
        input.map((parts) => parts.join('')),
        60,
      ),
    ),
    [],
  );
});

t.test('a pattern with more states than are kept still matches rightly, and pays for them', async (t) => {
  const regex = compileRegex('a[ab]{14}$');
  const noise = fc.sample(fc.constantFrom('a', 'b'), { numRuns: 8000, seed: 1 }).join('');
  t.throws(() => regex.test(noise, new Budget(50_000)), { limit: 'steps' });
  t.equal(regex.test(`${noise}a${'b'.repeat(14)}`), true);
  t.equal(regex.test(`${noise}b${'a'.repeat(14)}`), false);
});

t.test('a match costs the same whether its states are kept, dropped or new', async (t) => {
  const noise = fc.sample(fc.constantFrom('a', 'b'), { numRuns: 5000, seed: 2 }).join('');
  const first = compileRegex('a[ab]{15}c');
  const stepsOfFirst = () => {
    const budget = new Budget();
    t.equal(first.test(`${noise}a${'b'.repeat(15)}c`, budget), true);
    return budget.spent;
  };
  const cold = stepsOfFirst();
  t.equal(stepsOfFirst(), cold);
  for (let other = 0; other < 14; other++) compileRegex(`a[ab]{15}${other}`).test(noise.slice(0, 2500));
  t.equal(stepsOfFirst(), cold);
});

t.test('compiling is paid for first, and once in each evaluation', async (t) => {
  t.throws(() => compileRegex('^\\pL{900}$', new Budget(500_000)), { limit: 'steps' });
  const budget = new Budget();
  const regex = compileRegex('(abc){900}', budget);
  const cold = budget.spent;
  t.equal(compileRegex('(abc){900}', budget), regex);
  t.ok(budget.spent - cold < 10);
  t.throws(() => compileRegex('(abc){900}', new Budget(cold - 1)), { limit: 'steps' });
});

t.test("what RE2 lacks is refused in Go's words", async (t) => {
  t.throws(() => compileRegex('(a'), { message: 'error parsing regexp: missing closing ): `(a`' });
  for (const source of ['(?=a)', '(?<=a)', '(a)\\1', 'a{1001}'])
    t.type(tryCompileRegex(source), RegexSyntaxError);
});

t.test('quoted text matches only itself', async (t) => {
  const regex = compileRegex(`^${quoteRegex('a.[b]{1}(c|d)*+?^$\\')}$`);
  t.equal(regex.test('a.[b]{1}(c|d)*+?^$\\'), true);
  t.equal(regex.test('ax[b]{1}(c|d)*+?^$\\'), false);
});
