const EXTERNAL_DATA = 'fetch the data with `external_data` and a Provider';
const PARAMETERS = "pass what the policy needs in the constraint's parameters";
const GRAPHQL = 'check GraphQL in a Provider, and call it with `external_data`';
const SIGNING = 'a policy should hold no signing key; sign in a Provider, and call it with `external_data`';

/** OPA's built-ins that do not compile here, each with what to do instead. */
export const REFUSED_BUILTINS: ReadonlyMap<string, string> = new Map([
  ['http.send', EXTERNAL_DATA],
  ['net.lookup_ip_addr', EXTERNAL_DATA],
  ['providers.aws.sign_req', SIGNING],
  ['opa.runtime', PARAMETERS],
  ['rego.parse_module', 'check Rego before it is applied, with `gatehouse lint`'],
  ['graphql.is_valid', GRAPHQL],
  ['graphql.parse', GRAPHQL],
  ['graphql.parse_and_verify', GRAPHQL],
  ['graphql.parse_query', GRAPHQL],
  ['graphql.parse_schema', GRAPHQL],
  ['graphql.schema_is_valid', GRAPHQL],
]);
