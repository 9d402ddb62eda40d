// A validating webhook as a serverless function: an API Gateway event in, a response out.
import { readFileSync } from 'node:fs';
import { Admission, Engine, MalformedReview, parseJson } from 'gatehouse/engine';
import { loadAll } from 'js-yaml';

/** Below the API server's default of 10 s, so that a slow policy gives a denial and not a timeout. */
const TIME_LIMIT_MS = 8000;

// This runs once per instance. A policy that is refused stops the function from starting.
const engine = new Engine();
for (const policy of loadAll(readFileSync(new URL('policies.yaml', import.meta.url), 'utf8'))) {
  engine.apply(policy);
}
const admission = new Admission(engine);

function respond(statusCode, body) {
  return { statusCode, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
}

/** Takes the proxy event of a REST API or of an HTTP API. */
export async function handler({ body, isBase64Encoded }) {
  try {
    const review = parseJson(Buffer.from(body ?? '', isBase64Encoded ? 'base64' : 'utf8').toString());
    const outcome = await admission.validate(review, { deadline: performance.now() + TIME_LIMIT_MS });
    return respond(200, outcome.review);
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof MalformedReview) {
      return respond(400, { message: error.message });
    }
    throw error;
  }
}
