// The thread that compiles for `serve`. It checks each policy in an empty engine, and reports what that compiled.
import { getPriority, setPriority } from 'node:os';
import { parentPort } from 'node:worker_threads';
import type { ArtifactCache } from '../../../dsl/artifact-cache.js';
import { bytecodeOf } from '../../../dsl/codegen/artifact.js';
import { CompileError } from '../../../dsl/diagnostics.js';
import { Engine } from '../../../engine/engine.js';
import { gvkOf } from '../../../engine/objects.js';
import { digestOf, type Answer, type Task } from './protocol.js';

/** V8 parses this many characters in about a millisecond. */
const LARGE_CODE = 100_000;
/** On a core that it shares with admission, it gets about a sixth of the time. */
const NICENESS = 7;

function recordingInto(answer: Answer): ArtifactCache {
  return {
    artifactOf(key, compile) {
      try {
        const artifact = compile();
        const bytecode = artifact.code.length > LARGE_CODE ? bytecodeOf(artifact) : undefined;
        answer.set(digestOf(key), { ...artifact, bytecode });
        return artifact;
      } catch (error) {
        if (error instanceof CompileError)
          answer.set(digestOf(key), { message: error.message, diagnostics: error.diagnostics });
        throw error;
      }
    },
  };
}

// Where cores are short, admission goes first. Elsewhere than on Linux this would lower the whole process.
if (process.platform === 'linux') setPriority(Math.min(getPriority() + NICENESS, 19));

parentPort?.on('message', ({ resource, options }: Task) => {
  const answer: Answer = new Map();
  const engine = new Engine({ ...options, artifacts: recordingInto(answer) });
  engine.openFamilyOf(gvkOf(resource));
  try {
    engine.check(resource);
  } catch {
    // The main thread checks the policy too, and meets the same error.
  }
  parentPort?.postMessage(answer);
});
