import { readFileSync } from 'node:fs';
import t from 'tap';
import { COMMANDS } from './commands.js';
import { gatehouse } from './gatehouse.fixture.js';
import { packagePath } from './package-path.js';

const manual = readFileSync(packagePath('docs', 'cli.md'), 'utf8');

for (const { name } of COMMANDS) {
  t.test(`${name} has help with an example, and a place in the manual`, async (t) => {
    const { status, stdout } = gatehouse([name, '--help']);
    t.equal(status, 0);
    t.match(stdout, new RegExp(`\\nExamples?:\\n[^]*gatehouse ${name}\\b`));
    t.notOk(stdout.includes('\x1b'), 'no colour in a pipe');
    t.match(manual, `| \`${name}`);
  });
}
