// Runs a page's examples as a reader would: it saves each `file=` block, and types each `$` line of a console block.
import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import type { Test } from 'tap';
import { packagePath } from '../../cli/package-path.js';

const BLOCK = /^```(\w+)(?: file=(\S+))?\n([^]*?)^```$/gm;
const COMMAND_TIMEOUT_MS = 120_000;

export interface Reader {
  readonly folder: string;
  readonly env?: NodeJS.ProcessEnv;
  /** Folders of programs besides `gatehouse`. */
  readonly path?: readonly string[];
}

/** `…` stands for any text within a line, or on a line of its own for any lines. */
function patternOf(lines: readonly string[]): RegExp {
  const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const parts = lines.map((line) =>
    line === '…' ? '(?:.*\\n)*' : `${line.split('…').map(literal).join('.*')}\\n`,
  );
  return new RegExp(`^${parts.join('')}\\n*$`);
}

export function followExamples(t: Test, markdown: string, { folder, env, path = [] }: Reader): void {
  const programs = join(folder, '.programs');
  mkdirSync(programs, { recursive: true });
  symlinkSync(packagePath('bin', 'gatehouse.js'), join(programs, 'gatehouse'));
  const PATH = [programs, ...path, dirname(process.execPath), process.env.PATH].join(delimiter);
  const options = { cwd: folder, env: { ...process.env, ...env, PATH } };
  const background: ChildProcess[] = [];
  t.teardown(() => background.forEach((child) => child.kill('SIGKILL')));

  const type = (command: string, expected: readonly string[]): void => {
    if (command.endsWith(' &')) {
      background.push(spawn('sh', ['-c', `exec ${command.slice(0, -2)}`], { ...options, stdio: 'ignore' }));
      return;
    }
    const { stdout } = spawnSync('sh', ['-c', `${command} 2>&1`], {
      ...options,
      stdio: ['ignore', 'pipe', 'inherit'],
      encoding: 'utf8',
      timeout: COMMAND_TIMEOUT_MS,
    });
    t.match(stdout, patternOf(expected), command);
  };

  for (const [, language, file, text = ''] of markdown.matchAll(BLOCK)) {
    if (file) {
      mkdirSync(dirname(join(folder, file)), { recursive: true });
      writeFileSync(join(folder, file), text);
    } else if (language === 'console') {
      for (const step of text.split(/^\$ /m).slice(1)) {
        const [command = '', ...expected] = step.slice(0, -1).split('\n');
        type(command, expected);
      }
    }
  }
}
