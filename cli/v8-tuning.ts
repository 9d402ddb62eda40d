import { setFlagsFromString } from 'node:v8';

/** A command that ends within seconds never earns back most of what the optimising compiler spends. */
export function optimiseOnlyHotCode(): void {
  // Later versions have a middle tier instead of this flag, and would complain of it.
  if (!process.versions.v8.startsWith('11.')) return;
  setFlagsFromString('--interrupt-budget=400000');
  setFlagsFromString('--baseline-batch-compilation-threshold=0');
}

/** On a large machine V8 lets garbage grow to three times what is in use, and an audit makes little else. */
export function collectGarbageEarly(): void {
  setFlagsFromString('--heap-growing-percent=30');
}
