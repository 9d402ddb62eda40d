import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** Spreads new connections over ports of 127.0.0.1, as kube-proxy does over ready Pods. Open ones stay where they are. */
export class TcpProxy {
  readonly #server = createServer({ noDelay: true }, (client) => this.#accept(client));
  readonly #sockets = new Set<Socket>();
  #turn = 0;

  constructor(private readonly targets: () => readonly number[]) {}

  get address(): AddressInfo {
    return this.#server.address() as AddressInfo;
  }

  async listen(host = '127.0.0.1', port = 0): Promise<this> {
    await once(this.#server.listen(port, host), 'listening');
    return this;
  }

  /** The open connections stay open, and never carry another byte. New ones work. */
  freeze(): void {
    for (const socket of this.#sockets) socket.unpipe().pause().removeAllListeners('close');
  }

  /** Resets the open connections. */
  sever(): void {
    for (const socket of this.#sockets) socket.destroy();
    this.#sockets.clear();
  }

  async close(): Promise<void> {
    this.sever();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  #accept(client: Socket): void {
    const targets = this.targets();
    const port = targets[this.#turn++ % targets.length];
    if (port === undefined) return void client.on('error', () => undefined).resetAndDestroy();
    const upstream = connect({ host: '127.0.0.1', port, noDelay: true });
    this.#forward(client, upstream);
    this.#forward(upstream, client);
  }

  #forward(from: Socket, to: Socket): void {
    this.#sockets.add(from);
    from.pipe(to);
    // An error is followed by `close`, which tells the other side.
    from.on('error', () => undefined);
    from.on('close', () => {
      this.#sockets.delete(from);
      to.destroySoon();
    });
  }
}
