import type { Socket as DatagramSocket } from 'node:dgram';
import type { Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';

/** One attempt to talk to a syslog server. It never keeps the process alive by itself, and is never opened again. */
export type Connection = StreamConnection | DatagramConnection;

/** `busy` while the operating system has not taken all that was sent. */
type State = 'opening' | 'ready' | 'busy' | 'closed';

/** An error for a fault that the system has not raised. `what` is what the server did. */
export function connectionError(code: string, what: string): Error {
  return Object.assign(new Error(`the syslog server ${what}`), { code });
}

/** TCP, or TLS if there are options for it, with octet counting (RFC 6587 and RFC 5425). */
export class StreamConnection {
  /** Why it closed, unless the server closed it in good order, having read everything. */
  error: Error | undefined;
  /** The most messages of a backlog to send at a time. */
  readonly burst = 1024;
  /** Whether an error proves that a message sent alone did not arrive. */
  readonly refusesWhole = false;
  private phase: State = 'opening';
  private readonly socket: Socket;

  constructor(host: string, port: number, tls: ConnectionOptions | undefined) {
    const net = process.getBuiltinModule('node:net');
    const address = { host, port, allowHalfOpen: true };
    this.socket = tls
      ? process.getBuiltinModule('node:tls').connect({ servername: net.isIP(host) ? '' : host, ...tls, ...address })
      : net.connect(address);
    this.socket.unref().setNoDelay(true).setKeepAlive(true, 30_000).resume();
    this.socket.on(tls ? 'secureConnect' : 'connect', () => {
      this.phase = 'ready';
    });
    this.socket.on('error', (error) => this.close(error));
    this.socket.on('end', () => {
      // A server resets a connection on which bytes arrive after its close. The only sign is a missing remote address.
      const isReset = this.socket.remoteAddress === undefined || this.state === 'busy';
      this.close(isReset ? connectionError('ECONNRESET', 'closed before it had read everything') : undefined);
    });
  }

  get state(): State {
    return this.phase === 'ready' && this.socket.writableLength > 0 ? 'busy' : this.phase;
  }

  /** Gives false if none of the messages went. */
  send(messages: readonly string[]): boolean {
    const { socket } = this;
    socket.write(messages.map((message) => `${Buffer.byteLength(message)} ${message}`).join(''));
    if (socket.errored) this.close(socket.errored);
    return !socket.errored;
  }

  close(error?: Error): void {
    if (this.phase === 'closed') return;
    if (error || this.state !== 'ready') this.socket.destroy();
    else this.socket.destroySoon();
    this.phase = 'closed';
    this.error = error;
  }
}

/** Each unanswered send holds memory until the event loop turns. */
const MOST_UNANSWERED = 4096;

/** UDP, a message a datagram (RFC 5426). The socket is connected, so that it hears when nobody is listening. */
export class DatagramConnection {
  error: Error | undefined;
  /** Small, since a server's socket holds only some hundred datagrams, and silently drops the rest. */
  readonly burst = 32;
  readonly refusesWhole = true;
  private phase: State = 'opening';
  private socket: DatagramSocket | undefined;
  private unanswered = 0;

  constructor(host: string, port: number) {
    this.open(host, port).catch((error) => this.close(error));
  }

  get state(): State {
    return this.phase === 'ready' && this.unanswered >= MOST_UNANSWERED ? 'busy' : this.phase;
  }

  send(messages: readonly string[]): boolean {
    this.unanswered += messages.length;
    for (const message of messages) this.socket?.send(message, this.answer);
    return true;
  }

  close(error?: Error): void {
    if (this.phase === 'closed') return;
    this.phase = 'closed';
    this.error = error;
    this.socket?.close();
  }

  private readonly answer = (error: Error | null): void => {
    this.unanswered--;
    if (error) this.close(error);
  };

  private async open(host: string, port: number): Promise<void> {
    const found = await process.getBuiltinModule('node:dns').promises.lookup(host, { all: true });
    // UDP cannot try one address after another, and a server is likelier to listen on IPv4.
    const target = found.find(({ family }) => family === 4) ?? found[0];
    if (this.phase === 'closed') return;
    this.socket = process.getBuiltinModule('node:dgram').createSocket(target?.family === 6 ? 'udp6' : 'udp4');
    this.socket.on('error', (error) => this.close(error));
    this.socket.on('connect', () => {
      this.phase = 'ready';
    });
    // Exclusive, or the workers of a cluster would share one socket.
    this.socket.unref().bind({ exclusive: true }).connect(port, target?.address);
  }
}
