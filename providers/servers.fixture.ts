// Loopback servers that play the outside world in tests.
import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import { createServer as createTlsServer, type ServerOptions } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { ExternalContext } from '../engine/external-data-source.js';
import { creation, pod } from '../engine/policies.fixture.js';

interface Owner {
  teardown(cleanup: () => void): unknown;
}

/** Gives the port. With `tls` it is an HTTPS server. */
export async function listen(
  owner: Owner,
  handler: RequestListener,
  tls?: ServerOptions,
  host = '127.0.0.1',
): Promise<number> {
  const server: Server = tls ? createTlsServer(tls, handler) : createServer(handler);
  await once(server.listen(0, host), 'listening');
  owner.teardown(() => server.close().closeAllConnections());
  return (server.address() as AddressInfo).port;
}

export function externalContext(fields: Partial<ExternalContext> = {}): ExternalContext {
  const deadline = performance.now() + 60_000;
  return { request: creation(pod()), purpose: 'validation', deadline, onAdmit: () => undefined, ...fields };
}
