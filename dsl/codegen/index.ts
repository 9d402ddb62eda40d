export { type Artifact, LinkError, Runtime } from './artifact.js';
export type { Codec } from './constants.js';
export { Block } from './block.js';
export {
  arrayLiteral,
  call,
  Code,
  Identifier,
  isInheritedKey,
  join,
  js,
  type Literal,
  objectLiteral,
  type Part,
  property,
} from './code.js';
export { Program } from './program.js';
export { Scope } from './scope.js';
