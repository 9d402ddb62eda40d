import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { packagePath } from '../../cli/package-path.js';
import { generatedFiles } from './generated-files.js';

for (const [path, text] of generatedFiles()) {
  mkdirSync(dirname(packagePath(path)), { recursive: true });
  writeFileSync(packagePath(path), text);
}
