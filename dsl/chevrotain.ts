// Chevrotain's entry point loads some 700 small modules, which takes longer than most commands run.
// The package also ships the same code as one file, but does not list it in its `exports`.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type * as Chevrotain from 'chevrotain';

const entryPoint = pathToFileURL(createRequire(import.meta.url).resolve('chevrotain'));
const bundle = (await import(new URL('../chevrotain.mjs', entryPoint).href)) as typeof Chevrotain;

export const { createToken, EmbeddedActionsParser, EOF, Lexer, tokenMatcher } = bundle;
