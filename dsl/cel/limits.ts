/** Characters in one expression, as in Kubernetes. */
export const MAX_EXPRESSION_LENGTH = 100_000;

/** Characters in all the expressions of a template. */
export const MAX_TEMPLATE_LENGTH = 500_000;

/** Expressions in a template. It also bounds how deeply variables call each other. */
export const MAX_EXPRESSIONS = 1000;

/** Brackets and branches inside each other. The parser recurses on these, with some forty frames a level. */
export const MAX_NESTING = 100;

/** The depth of the tree, to which each link of a chain such as `a + b + c` adds one. Kubernetes has the same. */
export const MAX_DEPTH = 250;

/** Names, selections, calls and operators in a template, which is what compiling takes its time over. */
export const MAX_OPERATIONS = 20_000;
