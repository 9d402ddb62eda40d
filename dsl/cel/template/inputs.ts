// The names that Kubernetes and Gatekeeper give to an expression, and their values for one review.
import { getPath, isJsonObject, type JsonObject } from '../../runtime/json.js';
import type { Origin } from '../check/facts.js';
import type { Input } from '../check/tree.js';
import { BOOL, DYN, objectType, STRING, typeOf } from '../check/types.js';
import type { InputValues } from '../generate/program.js';

const STRINGS = typeOf('list', STRING);
const KIND = objectType({ group: STRING, version: STRING, kind: STRING });
const RESOURCE = objectType({ group: STRING, version: STRING, resource: STRING });

const REQUEST_TYPE = objectType({
  kind: KIND,
  resource: RESOURCE,
  subResource: STRING,
  requestKind: KIND,
  requestResource: RESOURCE,
  requestSubResource: STRING,
  name: STRING,
  namespace: STRING,
  operation: STRING,
  userInfo: objectType({
    username: STRING,
    uid: STRING,
    groups: STRINGS,
    extra: typeOf('map', STRING, STRINGS),
  }),
  dryRun: BOOL,
  options: DYN,
});

const OBJECT: Input = { name: 'object', type: DYN };
const OLD_OBJECT: Input = { name: 'oldObject', type: DYN };
const REQUEST: Input = { name: 'request', type: REQUEST_TYPE };
const NAMESPACE: Input = {
  name: 'namespaceObject',
  type: objectType({ metadata: DYN, spec: DYN, status: DYN }),
};

export const ANY_OBJECT: Input = { name: 'anyObject', type: DYN };
export const PARAMETERS: Input = { name: 'parameters', type: DYN, fixed: true };
/** In Gatekeeper the bare name is the whole constraint, and only variables see it. */
export const CONSTRAINT: Input = { name: 'params', type: DYN, fixed: true };

export const PUBLIC_INPUTS = [OBJECT, OLD_OBJECT, REQUEST, NAMESPACE];

/** In the order of `inputsOf` and `fixedInputsOf`. */
export const ALL_INPUTS = [...PUBLIC_INPUTS, ANY_OBJECT, PARAMETERS, CONSTRAINT];

/** Where Rego would find the same values. */
export const ORIGINS = new Map<Input, Origin>([
  [OBJECT, { root: 'review', path: ['object'] }],
  [ANY_OBJECT, { root: 'review', path: ['object'] }],
  [OLD_OBJECT, { root: 'review', path: ['oldObject'] }],
  [NAMESPACE, { root: 'review', path: ['namespaceObject'] }],
  [REQUEST, { root: 'review', path: [] }],
  [PARAMETERS, { root: 'parameters', path: [] }],
]);

export function fixedInputsOf(constraint: JsonObject): InputValues {
  return [getPath(constraint, 'spec', 'parameters') ?? null, constraint];
}

/** As in Kubernetes, the names that are empty are absent, and the requested kind is always there. */
function requestOf(review: JsonObject): JsonObject {
  const { kind = null, resource = null, subResource, requestSubResource, name, namespace } = review;
  const request: JsonObject = {
    kind,
    resource,
    requestKind: review.requestKind ?? kind,
    requestResource: review.requestResource ?? resource,
    operation: review.operation ?? '',
    userInfo: review.userInfo ?? {},
    dryRun: review.dryRun ?? false,
    options: review.options ?? null,
    uid: '',
    object: null,
    oldObject: null,
  };
  if (subResource) request.subResource = subResource;
  if (requestSubResource) request.requestSubResource = requestSubResource;
  if (name) request.name = name;
  if (namespace) request.namespace = namespace;
  return request;
}

/** The constraints that judge one object run one after another, so one remembered review serves them all. */
let latest: { review: JsonObject; values: InputValues } | undefined;

export function inputsOf(review: JsonObject): InputValues {
  if (latest?.review !== review) {
    const { object = null, oldObject = null, namespaceObject: namespace } = review;
    const hasNamespace = isJsonObject(namespace) && namespace.metadata !== undefined;
    const isDelete = review.operation === 'DELETE';
    const values = [
      isDelete ? null : object,
      oldObject,
      requestOf(review),
      hasNamespace ? namespace : null,
      object,
    ];
    latest = { review, values };
  }
  return latest.values;
}

/** Kubernetes gives match conditions no namespace. */
export function withoutNamespace(values: InputValues): InputValues {
  return values.with(PUBLIC_INPUTS.indexOf(NAMESPACE), null);
}
