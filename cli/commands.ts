import type { Command } from 'commander';

/** What `cli/<name>/command.ts` exports. */
export interface CommandModule {
  register(command: Command): void;
}

export interface CommandEntry {
  readonly name: string;
  readonly summary: string;
  /** The exit code for an error, where 1 is taken by findings. */
  readonly failureCode?: number;
}

export const COMMANDS: readonly CommandEntry[] = [
  { name: 'serve', summary: 'run the webhook, the controllers and the audit' },
  { name: 'test', summary: 'review manifests against policies' },
  { name: 'verify', summary: 'run policy test suites' },
  { name: 'apply', summary: 'install policies in a cluster, templates first' },
  { name: 'audit', summary: 'report every violation in a cluster or in files', failureCode: 2 },
  { name: 'lint', summary: 'find mistakes in templates and constraints', failureCode: 2 },
  { name: 'new', summary: 'start a policy: template, constraint, samples and suite' },
  { name: 'eval', summary: 'evaluate one Rego query or CEL expression' },
  { name: 'mutate', summary: 'print objects as the mutators would leave them' },
  { name: 'expand', summary: 'print the objects that workloads would create' },
  { name: 'convert', summary: 'convert custom resources to another version' },
  { name: 'token', summary: 'manage one-time tokens' },
  { name: 'wait-for', summary: 'wait until a TCP or HTTP target answers' },
];
