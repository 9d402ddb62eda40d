import { readFileSync } from 'node:fs';
import t from 'tap';
import { gatehouse } from '../../cli/gatehouse.fixture.js';
import { linesOf, templateSets } from './templates.js';

for (const { name, args, record } of templateSets()) {
  const { stdout, stderr } = gatehouse([...args, '--no-locations']);
  t.strictSame(
    linesOf(stdout + stderr),
    linesOf(readFileSync(record, 'utf8')),
    `${name} gives gator's lines`,
  );
}
