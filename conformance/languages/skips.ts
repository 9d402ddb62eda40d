// Every case of the public suites that is not run, and why. The samples in ../shared/cases need none of these.

export type Language = 'rego' | 'cel';

export interface Skip {
  readonly language: Language;
  /** Matches the names of the cases. */
  readonly cases: RegExp;
  readonly reason: string;
}

export const SKIPS: readonly Skip[] = [
  { language: 'rego', cases: /^graphql\//, reason: 'graphql.* is refused at compile time' },
  {
    language: 'rego',
    cases: /^netlookupipaddr\//,
    reason: 'net.lookup_ip_addr reaches the network, and is refused',
  },
  {
    language: 'rego',
    cases: /^providers-aws\//,
    reason: 'providers.aws.sign_req serves http.send, and is refused',
  },
  {
    language: 'rego',
    cases: /^regoparsemodule\//,
    reason: "rego.parse_module gives OPA's own syntax tree, and is refused",
  },
  {
    language: 'rego',
    cases: /^withkeyword\/test-with-builtin-mock\/24$/,
    reason: 'opa.runtime describes an OPA process, and is refused',
  },
  {
    language: 'cel',
    cases: /^block_ext\//,
    reason: "cel.block is the output of CEL's optimiser, and no Kubernetes expression can hold it",
  },
  {
    language: 'cel',
    cases: /^namespace\/(namespace\/self_eval_container_lookup|namespace_shadowing\/basic)/,
    reason: 'names are looked up in a protobuf container, which Kubernetes never sets',
  },
];
