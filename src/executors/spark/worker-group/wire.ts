// Messages between the processes of one job, over TLS. The job's secret is the pre-shared key, so
// only those who know it can connect, read or alter anything.
import { once } from 'node:events';
import type { AddressInfo, Socket } from 'node:net';
import { connect, createServer } from 'node:tls';
import { deserialize, serialize } from 'node:v8';
import { ByteQueue } from '../byte-queue';

const LENGTH_BYTES = 4;
const HANDSHAKE_MILLISECONDS = 60_000;
/** In TLS 1.3 a server may pass over the key and show a certificate. This suite leaves no such way. */
const TLS = { ciphers: 'ECDHE-PSK-CHACHA20-POLY1305', maxVersion: 'TLSv1.2' } as const;

export interface Address {
  host: string;
  port: number;
}

export class Wire<In, Out> {
  private readonly queue: ByteQueue;

  private constructor(readonly socket: Socket) {
    // An error is followed by the end of the messages, which is what the owner acts on.
    this.queue = new ByteQueue(
      socket
        .setNoDelay()
        .setKeepAlive(true, 10_000)
        .on('error', () => {}),
    );
  }

  static async call<In, Out>(address: Address, secret: Uint8Array): Promise<Wire<In, Out>> {
    const socket = connect({
      ...address,
      ...TLS,
      pskCallback: () => ({ identity: 'foldrace', psk: secret }),
      // There is no certificate to check: the key proves the server.
      checkServerIdentity: () => undefined,
    });
    const giveUp = () => socket.destroy(new Error('it does not answer'));
    const timer = setTimeout(giveUp, HANDSHAKE_MILLISECONDS).unref();
    try {
      await once(socket, 'secureConnect');
      return new Wire<In, Out>(socket);
    } catch (cause) {
      const isRefused = (cause as NodeJS.ErrnoException).code?.startsWith('ERR_SSL');
      throw isRefused ? new Error('the other end is no worker of this job', { cause }) : cause;
    } finally {
      clearTimeout(timer);
    }
  }

  /** `serve` gets each caller that proves itself. `close` ends them all. */
  static async listen<In, Out>(
    host: string,
    secret: Uint8Array,
    serve: (wire: Wire<In, Out>) => unknown,
  ): Promise<{ port: number; close(): void }> {
    const sockets = new Set<Socket>();
    const options = { ...TLS, pskCallback: () => secret, handshakeTimeout: HANDSHAKE_MILLISECONDS };
    const server = createServer(options, (socket) => {
      if (!server.listening) return void socket.destroy();
      sockets.add(socket.ref().on('close', () => sockets.delete(socket)));
      serve(new Wire<In, Out>(socket));
    });
    // A caller that never ends its handshake must not keep the process alive.
    server.on('connection', (socket: Socket) => socket.unref());
    server.on('tlsClientError', (_, socket) => socket.destroy());
    await once(server.listen(0, host), 'listening');
    const close = (): void => {
      server.close();
      for (const socket of sockets) socket.destroySoon();
    };
    return { port: (server.address() as AddressInfo).port, close };
  }

  send(message: Out): void {
    const { socket } = this;
    if (!socket.writable) return;
    const bytes = serialize(message);
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32LE(bytes.length);
    socket.cork();
    socket.write(length);
    socket.write(bytes);
    socket.uncork();
  }

  /** Ends when the connection does, for whatever reason. */
  async *messages(): AsyncGenerator<In> {
    const read = (length: number): Promise<Buffer | undefined> =>
      this.queue.bytes(length).catch(() => undefined);
    for (let length = await read(LENGTH_BYTES); length; length = await read(LENGTH_BYTES)) {
      const bytes = await read(length.readUInt32LE());
      if (!bytes) return;
      yield deserialize(bytes);
    }
  }
}
