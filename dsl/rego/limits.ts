// What the compiler refuses, so that no policy text can exhaust its stack, its memory or its time.

/** Characters in one module. etcd stores about 1.5 MB for a whole template. */
export const MAX_SOURCE_LENGTH = 1_000_000;

/** Brackets inside one another. */
export const MAX_NESTING = 100;

/** Operators in one expression, or steps in one reference. */
export const MAX_CHAIN = 500;

/** Loops inside one another in one rule, each of which nests the generated code. */
export const MAX_LOOP_DEPTH = 200;

/** Rules and functions that depend on one another in a row, each of which takes a stack frame. */
export const MAX_CALL_DEPTH = 250;

/** Names in the path of a package, or in the head of a rule. */
export const MAX_HEAD_LENGTH = 32;

/** In the units of `Effort`: to parse, 200,000 tokens; to compile, about 20,000 references, calls and comparisons. */
export const MAX_EFFORT = 2_000_000;

/** Digits of a number in the source, were its exponent written out. */
export const MAX_DIGITS = 100_000;
