// What passes between `serve` and the thread that compiles for it.
import { hash } from 'node:crypto';
import type { Artifact } from '../../../dsl/codegen/index.js';
import type { Diagnostic } from '../../../dsl/diagnostics.js';
import type { EngineOptions } from '../../../engine/model/options.js';
import type { KubeObject } from '../../../engine/objects.js';

export interface Task {
  readonly resource: KubeObject;
  readonly options: EngineOptions;
}

/** What a `CompileError` holds. */
export interface Refusal {
  readonly message: string;
  readonly diagnostics: readonly Diagnostic[];
}

/** One entry for each piece of code in the task's policy, by the digest of its key. */
export type Answer = Map<string, Artifact | Refusal>;

export function digestOf(text: string): string {
  return hash('sha256', text, 'base64');
}
