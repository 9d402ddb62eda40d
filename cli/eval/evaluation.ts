import type { Json } from '../../dsl/runtime/json.js';
import { streamValues } from '../files/documents.js';
import { openInputs } from '../files/inputs.js';
import { UserError } from '../user-error.js';

/** A query or an expression that has been compiled. */
export interface Evaluation {
  readonly code: string;
  /** Gives the text to print. */
  run(): string;
}

/** The one JSON or YAML document of a file, or of standard input for `-`. */
export async function readValue(path: string): Promise<Json> {
  const values = (await openInputs([path])).flatMap((input) => [...streamValues(input)]);
  const [first] = values;
  if (first === undefined || values.length > 1) {
    throw new UserError(`${path} must hold one JSON or YAML document, and holds ${values.length}`);
  }
  return first.value;
}
