import { readFileSync } from 'node:fs';
import { lazy } from '../../dsl/runtime/lazy.js';
import { type BuiltinKinds, Catalog } from '../../engine/lint/catalog.js';
import { accessing } from '../files/file-error.js';
import { packagePath } from '../package-path.js';

/** Kubernetes' own kinds, from the file that the build derives. */
export const builtinCatalog = lazy(() => {
  const path = packagePath('dist', 'builtin-kinds.json');
  return Catalog.ofBuiltins(JSON.parse(accessing(path, () => readFileSync(path, 'utf8'))) as BuiltinKinds);
});
