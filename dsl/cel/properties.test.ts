import { evaluate as evaluateWithCelJs } from 'cel-js';
import fc from 'fast-check';
import t from 'tap';
import { CompileError, EvaluationError } from '../diagnostics.js';
import { Budget } from '../runtime/budget.js';
import { LimitExceeded } from '../runtime/interrupts.js';
import { compileExpression } from './expression.js';
import { expressions, SPEC } from './programs.fixture.js';
import { toSource } from './runtime/text.js';
import { contextFor } from './template.fixture.js';
import { compileCel } from './template.js';

const seed = 20_260_101;
const programs = expressions(3);
const specs = fc
  .oneof(
    fc.constant(SPEC),
    fc.record(Object.fromEntries(Object.keys(SPEC).map((key) => [key, fc.jsonValue({ maxDepth: 2 })]))),
  )
  .map((spec) => JSON.parse(JSON.stringify(spec)));

function property(name, numRuns, ...parts) {
  t.test(name, async (t) => t.doesNotThrow(() => fc.assert(fc.property(...parts), { seed, numRuns })));
}

/** Any error but the three that the compiler promises is a crash. */
function attempt(run) {
  try {
    return run();
  } catch (error) {
    if (error instanceof LimitExceeded) return 'over budget';
    if (error instanceof CompileError || error instanceof EvaluationError) return error.code ?? 'refused';
    throw error;
  }
}

function evaluate(text, spec, options = {}) {
  const expression = compileExpression({ name: 'e', text }, { variables: ['object'], ...options });
  return expression.evaluate({ object: { spec } }, new Budget(100_000));
}

property('random programs never crash on random input, nor change it', 800, programs, specs, (text, spec) => {
  const before = JSON.stringify(spec);
  attempt(() => toSource(evaluate(text, spec), new Budget()));
  return JSON.stringify(spec) === before;
});

const splices = fc
  .tuple(programs, programs, fc.nat(), fc.nat())
  .map(([a, b, cut, rest]) => a.slice(0, cut % a.length) + b.slice(rest % b.length));
const dialects = fc.constantFrom('kubernetes', 'specification');

property(
  'nor does broken text, checked or not',
  800,
  fc.oneof(splices, fc.string()),
  dialects,
  fc.boolean(),
  (text, dialect, checked) => {
    attempt(() => evaluate(text, SPEC, { dialect, checked }));
  },
);

property(
  'what is worked out once per constraint gives what is worked out each time',
  300,
  programs,
  (text) => {
    const run = (root, trace) =>
      attempt(() => {
        const expression = `[${text.replaceAll('object.spec', root)}]`;
        const bound = compileCel({ mutations: [{ expression }] }, { trace }).bind({
          spec: { parameters: SPEC },
        });
        attempt(() => bound.patch(contextFor({ object: { spec: SPEC } })));
        return toSource(bound.patch(contextFor({ object: { spec: SPEC } })), new Budget());
      });
    return run('variables.params', false) === run('object.spec', true);
  },
);

const HOSTILE = [
  '"',
  "'",
  '`',
  '\\',
  '${',
  '}',
  '*/',
  '//',
  '\n',
  '\u2028',
  '\u2029',
  '\0',
  '</script>',
  ');',
  'globalThis.escaped = true',
  '__proto__',
];
const hostileText = fc
  .array(fc.constantFrom(...HOSTILE), { minLength: 1, maxLength: 6 })
  .map((parts) => parts.join(''));
const hostileName = fc.constantFrom(
  ...'process globalThis __proto__ constructor eval arguments this frame budget binding runtime fixed undefined NaN await class _1'.split(
    ' ',
  ),
);

property(
  'hostile text stays text wherever it stands',
  150,
  hostileText,
  hostileName,
  hostileName,
  (text, name, other) => {
    const literal = JSON.stringify(text);
    const source = {
      matchConditions: [{ name: text, expression: `true // ${text.replaceAll('\n', '')}` }],
      variables: [
        { name: text, expression: '1' },
        {
          name,
          expression: `[{${literal}: {"${other}": ${literal}}}].map(${name}, ${name}[${literal}].${other})[0]`,
        },
      ],
      validations: [
        { expression: `variables.${name} != object.${other} || has(object.\`a/b-c\`)`, message: `<${text}>` },
      ],
      mutations: [{ expression: `[variables.${name}, string(b${JSON.stringify(name)})]` }],
    };
    const bound = compileCel(source).bind({});
    const context = contextFor({ object: { [other]: text } });
    const results = [bound.violations(context), bound.patch(context), 'escaped' in globalThis];
    return JSON.stringify(results) === JSON.stringify([[{ message: `<${text}>` }], [text, name], false]);
  },
);

// cel-js divides integers as doubles, and takes macros only on names.
const {
  bool: condition,
  int: number,
  string: text,
  list,
} = fc.letrec((tie) => {
  const join = (...parts) =>
    fc
      .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
      .map((all) => all.join(''));
  const infix = (type, ...symbols) =>
    join('(', tie(type), ' ', fc.constantFrom(...symbols), ' ', tie(type), ')');
  const choice = (type) => join('(', tie('bool'), ' ? ', tie(type), ' : ', tie(type), ')');
  const either = (...options) => fc.oneof({ maxDepth: 3, depthIdentifier: 'expression' }, ...options);
  return {
    int: either(
      fc.constantFrom('0', '1', '7', '12', 'object.spec.count', 'object.spec.ports[1]'),
      infix('int', '+', '-', '*'),
      join(tie('int'), ' - ', tie('int'), ' * ', tie('int')),
      join('size(', fc.oneof(tie('string'), tie('list')), ')'),
      choice('int'),
    ),
    string: either(
      fc.constantFrom('""', '"a"', '"web"', 'object.spec.labels["app"]'),
      infix('string', '+'),
      choice('string'),
    ),
    list: either(
      fc.constant('object.spec.ports'),
      join('[', tie('int'), ', ', tie('int'), ']'),
      infix('list', '+'),
    ),
    bool: either(
      fc.constantFrom('true', 'false', 'has(object.spec.name)', 'has(object.spec.missing)'),
      infix('int', '<', '<=', '==', '!=', '>', '>='),
      infix('string', '<', '==', '!='),
      infix('list', '=='),
      join('(', tie('bool'), ' || ', tie('bool'), ' && ', tie('bool'), ')'),
      join('!(', tie('bool'), ')'),
      join('(', tie('int'), ' in ', tie('list'), ')'),
    ),
  };
});

property(
  'agrees with cel-js on what that knows',
  400,
  fc.oneof(condition, number, text, list),
  (expression) => {
    return (
      JSON.stringify(evaluate(expression, SPEC)) ===
      JSON.stringify(evaluateWithCelJs(expression, { object: { spec: SPEC } }))
    );
  },
);
