import { spawnSync } from 'node:child_process';
import { packagePath } from './package-path.js';

export interface Ran {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs the built command to its end. Without `input` it has no standard input. */
export function gatehouse(
  words: readonly string[],
  options: { cwd?: string; input?: string | Uint8Array } = {},
): Ran {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [packagePath('bin', 'gatehouse.js'), ...words],
    {
      ...options,
      stdio: [options.input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
      encoding: 'utf8',
      maxBuffer: 256 * 1024 * 1024,
      timeout: 120_000,
    },
  );
  return { status, stdout, stderr };
}
