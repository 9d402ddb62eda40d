// A CRD whose three versions each hold something that the others cannot.
import type { JsonObject } from '../../dsl/runtime/json.js';
import type { KubeObject } from '../objects.js';
import { ANYTHING, listOf, objectOf, STRING, type OpenApiSchema } from '../schema/open-api.js';

const INTEGER = { type: 'integer' };
const BOOLEAN = { type: 'boolean' };

function version(
  name: string,
  spec: Record<string, OpenApiSchema>,
  status: Record<string, OpenApiSchema> = {},
): JsonObject {
  return {
    name,
    subresources: { status: {} },
    schema: { openAPIV3Schema: objectOf({ spec: objectOf(spec), status: objectOf(status) }) },
  };
}

const HUB_FIELDS = {
  host: STRING,
  port: { ...INTEGER, maximum: 65535 },
  tls: BOOLEAN,
  extra: ANYTHING,
  storage: objectOf({ size: STRING, class: STRING }),
  backup: objectOf({ schedule: STRING, encrypted: BOOLEAN }),
  users: listOf(objectOf({ name: STRING, role: STRING, quota: INTEGER })),
  rules: listOf(objectOf({ cidr: STRING, log: BOOLEAN })),
};

export function databaseCrd(hubFields: Record<string, OpenApiSchema> = {}): KubeObject {
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: 'databases.example.com' },
    spec: {
      group: 'example.com',
      names: { kind: 'Database', plural: 'databases' },
      versions: [
        version('v1alpha1', {
          hostPort: STRING,
          size: STRING,
          legacy: STRING,
          backup: objectOf({ schedule: STRING }),
          accounts: listOf(objectOf({ name: STRING, level: STRING })),
          rules: listOf(objectOf({ cidr: STRING })),
        }),
        version('v1beta1', { host: STRING, port: INTEGER, tls: BOOLEAN, preview: BOOLEAN }),
        version('v1', { ...HUB_FIELDS, ...hubFields }, { healthy: BOOLEAN }),
      ],
    },
  };
}

export const ALPHA = {
  name: 'v1alpha1',
  moves: [
    { from: 'spec.size', to: 'spec.storage.size' },
    { from: 'spec.accounts', to: 'spec.users' },
    { from: 'spec.accounts[*].level', to: 'spec.users[*].role' },
  ],
  toHub: {
    cel: `!has(object.spec) || !has(object.spec.hostPort) ? [] : [
      {"op": "add", "path": "/spec/host", "value": object.spec.hostPort.split(":")[0]},
      {"op": "add", "path": "/spec/port", "value": int(object.spec.hostPort.split(":")[1])}]`,
  },
  fromHub: {
    rego: `package database
      spec := input.review.object.spec
      patch := [{"op": "add", "path": "/spec/hostPort", "value": sprintf("%s:%d", [spec.host, spec.port])}]`,
  },
};

export function conversion(alpha: JsonObject = ALPHA, spec: JsonObject = {}, name = 'databases'): KubeObject {
  return {
    apiVersion: 'gatehouse.dev/v1alpha1',
    kind: 'Conversion',
    metadata: { name },
    spec: { crd: 'databases.example.com', hub: 'v1', versions: [alpha, { name: 'v1beta1' }], ...spec },
  };
}

/** `data` is the text of the annotation that carries leftovers. */
export function database(apiVersion: string, spec: JsonObject, data?: string): KubeObject {
  const annotations = data === undefined ? {} : { annotations: { 'gatehouse.dev/conversion-data': data } };
  return {
    apiVersion: `example.com/${apiVersion}`,
    kind: 'Database',
    metadata: { name: 'orders', namespace: 'shop', ...annotations },
    spec,
  };
}
