// The least that a webhook in Node can do: koa, TLS and JSON.parse. Plain JavaScript, so that no loader adds to it.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import Koa from 'koa';

const [port, certificates] = process.argv.slice(2);

function readBody(request) {
  return new Promise((resolve, reject) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => resolve(Buffer.concat(chunks).toString()));
    request.on('error', reject);
  });
}

const app = new Koa();
app.silent = true;
app.use(async (context) => {
  const { apiVersion, kind, request } = JSON.parse(await readBody(context.req));
  context.body = { apiVersion, kind, response: { uid: request.uid, allowed: true } };
});

const [cert, key] = ['tls.crt', 'tls.key'].map((file) => readFileSync(join(certificates, file)));
createServer({ cert, key, minVersion: 'TLSv1.3' }, app.callback()).listen(Number(port), '127.0.0.1');
