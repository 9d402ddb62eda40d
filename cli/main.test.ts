import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, openSync } from 'node:fs';
import t from 'tap';
import { packagePath } from './package-path.js';

const command = (...words) => [packagePath('bin', 'gatehouse.js'), ...words];

t.test('output that cannot be written is an error', { skip: !existsSync('/dev/full') }, async (t) => {
  const { status, stderr } = spawnSync(process.execPath, command('eval', '1 + 1'), {
    stdio: ['ignore', openSync('/dev/full', 'w'), 'pipe'],
    encoding: 'utf8',
  });
  t.equal(status, 1);
  t.match(stderr, /^error: cannot write the output: ENOSPC[^\n]*\n$/);
});

t.test('a reader that has left does not change the exit code', async (t) => {
  const child = spawn(process.execPath, command('eval', 'print("a line for stderr")'));
  child.stdout.destroy();
  child.stderr.destroy();
  t.strictSame(await once(child, 'exit'), [0, null]);
});
