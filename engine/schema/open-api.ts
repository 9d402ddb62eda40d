import { isJsonObject, type Json, type JsonObject } from '../../dsl/runtime/json.js';

/** A node of a CRD's `openAPIV3Schema`. */
export interface OpenApiSchema extends JsonObject {
  type?: string;
  properties?: Record<string, OpenApiSchema>;
  additionalProperties?: OpenApiSchema | boolean;
  items?: OpenApiSchema;
  required?: string[];
  nullable?: boolean;
  default?: Json;
  'x-kubernetes-preserve-unknown-fields'?: boolean;
  'x-kubernetes-int-or-string'?: boolean;
  'x-kubernetes-embedded-resource'?: boolean;
}

export const STRING: OpenApiSchema = { type: 'string' };
export const ANYTHING: OpenApiSchema = { 'x-kubernetes-preserve-unknown-fields': true };

export function listOf(items: OpenApiSchema): OpenApiSchema {
  return { type: 'array', items };
}

export function objectOf(properties: Record<string, OpenApiSchema>, required?: string[]): OpenApiSchema {
  return { type: 'object', properties, ...(required && { required }) };
}

export function oneOfStrings(...values: string[]): OpenApiSchema {
  return { type: 'string', enum: values };
}

/** A copy of the node with `transform` applied to each direct subschema. `step` is the way there, for messages. */
export function mapSubschemas(
  schema: OpenApiSchema,
  transform: (subschema: OpenApiSchema, step: string) => OpenApiSchema,
): OpenApiSchema {
  const result = { ...schema };
  if (schema.properties) {
    result.properties = Object.fromEntries(
      Object.entries(schema.properties).map(([name, field]) => [
        name,
        transform(field, `properties.${name}`),
      ]),
    );
  }
  for (const keyword of ['items', 'additionalProperties', 'not']) {
    const subschema = schema[keyword];
    if (isJsonObject(subschema)) result[keyword] = transform(subschema, keyword);
  }
  for (const keyword of ['allOf', 'anyOf', 'oneOf']) {
    const branches = schema[keyword];
    if (!Array.isArray(branches)) continue;
    result[keyword] = branches.map((branch, index) =>
      transform(branch as OpenApiSchema, `${keyword}[${index}]`),
    );
  }
  return result;
}
