// Compiles the product to dist/. Types are only stripped here: `npm run typecheck` checks them.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { writeBuiltinKinds } from './builtin-kinds.js';

const LAYERS = ['dsl', 'engine', 'webhook', 'controllers', 'providers', 'cli'];

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const sources = readdirSync('.')
  .filter((entry) => LAYERS.includes(entry))
  .flatMap((layer) => readdirSync(layer, { recursive: true }).map((file) => join(layer, file)))
  .filter((file) => /(?<!\.test|\.fixture|\.d)\.ts$|\.browser\.js$|\.css$/.test(file));

await build({
  entryPoints: sources,
  outbase: '.',
  outdir: 'dist',
  format: 'esm',
  platform: 'node',
  target: 'node20',
  loader: { '.js': 'copy', '.css': 'copy' },
  logLevel: 'warning',
});
writeBuiltinKinds('dist/builtin-kinds.json');

if (process.argv.includes('--declarations')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.declarations.json'], { stdio: 'inherit' });
}
