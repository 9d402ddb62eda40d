import type { IncomingMessage, ServerResponse } from 'node:http';
import { createServer, type Server } from 'node:https';
import { Server as NetServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import type { TLSSocket } from 'node:tls';
import Koa from 'koa';
import { Arrivals } from './arrivals.js';
import type { Endpoint } from './endpoint.js';
import { Exchanges, failure, type Reply } from './exchange.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { listen, type ListenAddress } from './listener.js';

/** An idle connection is closed only after a lull, since a request that crosses the close is lost. */
const DRAIN_LULL_MS = 250;
const DRAIN_POLL_MS = 10;
/** No API server waits longer for an answer. */
const LONGEST_DRAIN_MS = 30_000;

export interface WebhookOptions {
  /** By path. */
  readonly endpoints: ReadonlyMap<string, Endpoint>;
  readonly tlsMinVersion: '1.2' | '1.3';
  /** Demands a client certificate with this common name, from the `clientCa` of the credentials. */
  readonly clientName?: string;
  readonly limits?: Partial<Limits>;
  /** Serves the paths that are no endpoint's. */
  readonly fallback?: Koa.Middleware;
  /** While this holds, each answer ends its connection, so that callers move to the other replicas. */
  readonly shunsCallers?: () => boolean;
  readonly onRejection: (rejection: NonNullable<Reply['rejection']>) => void;
  readonly onFault: (error: unknown) => void;
}

/** PEM. */
export interface Credentials {
  readonly cert: string;
  readonly key: string;
  readonly clientCa?: string;
}

function splitTarget(target = ''): [path: string, query: string] {
  const mark = target.indexOf('?');
  return mark < 0 ? [target, ''] : [target.slice(0, mark), target.slice(mark + 1)];
}

/** The HTTPS server that the API server calls. Until it has credentials, handshakes fail. */
export class WebhookServer {
  private readonly server: Server;
  private readonly exchanges: Exchanges;
  private readonly arrivals = new Arrivals();
  private readonly sockets = new Set<Socket>();
  private readonly strangers = new WeakSet<Socket>();
  private inFlight = 0;
  private lastActive = 0;
  private leaving = false;

  constructor(private readonly options: WebhookOptions) {
    const limits = { ...DEFAULT_LIMITS, ...options.limits };
    this.exchanges = new Exchanges(limits, this.arrivals, options.onFault);
    const app = new Koa();
    // What reaches koa's handler is a client that hung up, which is the client's affair.
    app.silent = true;
    app.use((context, next) => this.route(context, next));
    if (options.fallback) app.use(options.fallback);
    app.use(({ req, res, path }) => {
      const served = [...options.endpoints.keys()].join(', ');
      this.send(req, res, failure(404, `nothing is served at ${path}; the paths are ${served}`));
    });
    const handle = app.callback();
    this.server = createServer(
      {
        minVersion: `TLSv${options.tlsMinVersion}`,
        requestCert: options.clientName !== undefined,
        rejectUnauthorized: true,
        handshakeTimeout: limits.receiveTimeoutMs,
        headersTimeout: limits.receiveTimeoutMs,
        requestTimeout: limits.receiveTimeoutMs,
        connectionsCheckingInterval: limits.receiveTimeoutMs / 10,
        // `timeout` below ends an idle connection too, and this one would cost each request two new timers.
        keepAliveTimeout: 0,
      },
      (request, response) => void handle(request, response),
    );
    this.server.maxConnections = limits.maxConnections;
    // For a connection that is idle, or whose client stops reading its answer.
    this.server.timeout = limits.idleTimeoutMs;
    this.server.on('connection', (socket: Socket) => this.track(socket));
    this.server.prependListener('secureConnection', (socket: TLSSocket) => this.identify(socket));
  }

  /** Takes effect for new connections. Open ones go on as they are. */
  setCredentials({ cert, key, clientCa }: Credentials): void {
    // An empty list, since without one Node would trust every public CA to vouch for a client.
    this.server.setSecureContext({
      cert,
      key,
      ca: clientCa ?? [],
      minVersion: `TLSv${this.options.tlsMinVersion}`,
    });
  }

  listen(address: ListenAddress): Promise<AddressInfo> {
    return listen(this.server, address, this.options.onFault);
  }

  /** Serves a connection that did not come through `listen`. */
  accept(socket: Socket): void {
    this.server.emit('connection', socket);
  }

  /** From now on each answer ends its connection, so that callers move to the other replicas. */
  discourageReuse(): void {
    this.leaving = true;
  }

  /** Stops listening, and resolves once whatever was sent has been answered. */
  async drain(): Promise<void> {
    this.discourageReuse();
    // The HTTP server's own `close` would cut idle connections at once.
    NetServer.prototype.close.call(this.server);
    const started = (this.lastActive = performance.now());
    const isBusy = (): boolean => this.inFlight > 0 || performance.now() - this.lastActive < DRAIN_LULL_MS;
    while (this.sockets.size > 0 && isBusy() && performance.now() - started < LONGEST_DRAIN_MS) {
      await setTimeout(DRAIN_POLL_MS);
    }
    for (const socket of this.sockets) socket.destroy();
    this.server.close();
  }

  private track(socket: Socket): void {
    this.arrivals.connected(socket);
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
  }

  private identify(socket: TLSSocket): void {
    this.arrivals.secured(socket);
    const { clientName } = this.options;
    if (clientName !== undefined && socket.getPeerCertificate().subject?.CN !== clientName) {
      this.strangers.add(socket);
    }
  }

  private async route(context: Koa.Context, next: Koa.Next): Promise<void> {
    const { req: request, res: response } = context;
    const { endpoints } = this.options;
    const [path, query] = splitTarget(request.url);
    // Parsing a URL is a hundredth of a request, and only one that no API server sends needs it.
    const endpoint = endpoints.get(path) ?? endpoints.get(context.path);
    if (this.strangers.has(request.socket)) {
      const message = `the client certificate's common name is not ${this.options.clientName}`;
      this.send(request, response, failure(403, message, 'unauthorized'));
    } else if (!endpoint) {
      await next();
    } else if (request.method !== 'POST') {
      response.setHeader('allow', 'POST');
      this.send(request, response, failure(405, `${context.path} takes POST`));
    } else {
      this.inFlight++;
      const reply = await this.exchanges.handle(endpoint, request, query);
      this.inFlight--;
      if (this.leaving) this.lastActive = performance.now();
      if (reply) this.send(request, response, reply);
    }
    if (response.headersSent) context.respond = false;
  }

  private send(request: IncomingMessage, response: ServerResponse, { status, body, rejection }: Reply): void {
    if (rejection) this.options.onRejection(rejection);
    if (this.leaving || this.options.shunsCallers?.()) response.shouldKeepAlive = false;
    response.sendDate = false;
    response.writeHead(status, {
      'content-type': 'application/json',
      'content-length': Buffer.byteLength(body),
    });
    if (request.complete) {
      response.end(body);
    } else {
      // Closing on unread data resets the connection, and the client would never see the answer.
      response.write(body);
      request.resume().once('end', () => response.end());
    }
  }
}
