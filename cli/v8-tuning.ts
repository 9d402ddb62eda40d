import { availableParallelism, totalmem } from 'node:os';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';

const defaults: string[] = [];

function setFlag(name: string, value: number, byDefault: number): void {
  setFlagsFromString(`--${name}=${value}`);
  defaults.push(`--${name}=${byDefault}`);
}

/** V8 takes cached code only under the flags that it was saved with, and a run starts with the defaults. */
export function restoreV8Flags(): void {
  for (const flag of defaults.splice(0)) setFlagsFromString(flag);
}

/**
 * A command that ends within seconds never earns back most of what the optimising compiler spends, and keeps most of
 * what it reads. The flags differ between versions of V8, which complains of one that it does not know.
 */
export function tuneForShortRun(): void {
  const { v8 } = process.versions;
  if (v8.startsWith('11.')) {
    setFlag('interrupt-budget', 400_000, 67_584);
    setFlag('baseline-batch-compilation-threshold', 0, 4096);
  } else if (v8.startsWith('13.')) {
    setFlag('semi-space-growth-factor', 16, 2);
  }
}

/** On a large machine V8 lets garbage grow to three times what is in use, and an audit makes little else. */
export function collectGarbageEarly(): void {
  setFlag('heap-growing-percent', 30, 0);
}

/** Outside the heap are Node itself, young objects, compiled code and buffers. */
const RESERVED = { mebibytes: 192, share: 0.1 };

/** The MiB that the heap should have in a container. Undefined where it is large enough, or the user has sized it. */
export function wantedHeapSize(containerBytes: number, heapBytes: number, flags: string): number | undefined {
  // Without a limit, Node reports 0 or about 2^64.
  if (!containerBytes || containerBytes > totalmem() || /--max[-_](old[-_]space|heap)[-_]size/.test(flags))
    return undefined;
  const size = Math.floor((containerBytes / 2 ** 20) * (1 - RESERVED.share) - RESERVED.mebibytes);
  return size > heapBytes / 2 ** 20 ? size : undefined;
}

/** Node 24 lets each half of the young generation grow to 64 MiB. A review's garbage fits in this many times over. */
const SEMI_SPACE_MIB = 4;
/** By default glibc keeps what V8's compiler threads and a worker have freed, in a pool for each thread. */
const MALLOC_SETTINGS = { MALLOC_ARENA_MAX: '1', MALLOC_MMAP_THRESHOLD_: '16384' };

/** The flag that keeps a server's young generation small. Undefined where the user, or an earlier start, has sized it. */
export function youngGenerationFlag(flags: string): string | undefined {
  return /--(max|min)[-_]semi[-_]space[-_]size/.test(flags)
    ? undefined
    : `--max-semi-space-size=${SEMI_SPACE_MIB}`;
}

/**
 * The flag that keeps V8 from shrinking an idle server's heap, which discards the layouts of objects, and with them all
 * optimised code. Undefined where the user, or an earlier start, has decided.
 */
export function idleHeapFlag(flags: string): string | undefined {
  return /memory[-_]reducer/.test(flags) ? undefined : '--no-memory-reducer';
}

/** As many as Node starts, whatever the machine. */
const HELPER_THREADS = 4;
/** The last tier of the optimiser keeps one busy throughout the warm-up. */
const FEWEST_HELPER_THREADS = 2;

/**
 * The flag that keeps the threads which collect garbage and optimise from crowding out a server's main one. Undefined
 * where there are cores enough, or the user, or an earlier start, has decided.
 */
export function helperThreadsFlag(flags: string, cores: number): string | undefined {
  if (cores > HELPER_THREADS || /--v8[-_]pool[-_]size/.test(flags)) return undefined;
  return `--v8-pool-size=${Math.max(FEWEST_HELPER_THREADS, cores - 1)}`;
}

/**
 * Gives the heap most of the container's memory, of which Node takes half, and keeps a server's garbage small. That
 * can be set only at start, so the process is replaced by one with the same id. Node 20 cannot do that, and goes on.
 */
export function sizeHeap(isServer: boolean): void {
  const { execve } = process as { execve?: (file: string, args: string[], env: NodeJS.ProcessEnv) => never };
  const { execPath, execArgv, argv, env } = process;
  const flags = [...execArgv, env.NODE_OPTIONS ?? ''].join(' ');
  const size = wantedHeapSize(process.constrainedMemory(), getHeapStatistics().heap_size_limit, flags);
  const added = [
    size === undefined ? undefined : `--max-old-space-size=${size}`,
    ...(isServer
      ? [youngGenerationFlag(flags), idleHeapFlag(flags), helperThreadsFlag(flags, availableParallelism())]
      : []),
  ].filter((flag) => flag !== undefined);
  // The new process would have only the three standard descriptors.
  const needsDescriptors =
    process.channel !== undefined || argv.some((word) => /\/(dev|self)\/fd\//.test(word));
  if (added.length === 0 || needsDescriptors || process.platform !== 'linux') return;
  execve?.(execPath, [execPath, ...added, ...execArgv, ...argv.slice(1)], {
    ...(isServer && MALLOC_SETTINGS),
    ...env,
  });
}

/** For a process that is idle most of its life, and whose peak of memory is what it must be given. */
export function tuneForServing(): void {
  // V8 drops the bytecode of what has not run lately, and a quiet replica would compile it again for a request.
  setFlagsFromString('--no-flush-bytecode');
  // After a burst V8 may take a request's objects for long-lived, and from then on make them in its old generation.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // Earlier versions lack one of these flags, and would complain of it.
  if (parseInt(process.versions.v8) < 13) return;
  // The last tier takes up to 10 MiB for one large function, and V8 would do four at a time. Those stay
  // unoptimised, so the compilers keep their functions small.
  setFlagsFromString('--max-optimized-bytecode-size=2500');
  setFlagsFromString('--concurrent-turbofan-max-threads=1');
  // The warm-up sends hundreds of functions to the middle tier at once, whose memory would be kept until the last is done.
  setFlagsFromString('--no-maglev-destroy-on-background');
}
