import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { EXCHANGE } from '../internal/globals.js';
import { sentHeadOf } from '../internal/node-internals.js';
import { setImmediate } from '../internal/timers.js';
import { Exchange, exchangeOf } from './exchange.js';
import type { RequestLoggingSettings } from './options.js';
import { sentHeader, setIdHeader } from './response-head.js';

type Request = IncomingMessage & { [EXCHANGE]?: Exchange; originalUrl?: string; body?: unknown };

/** For each connection, the pipelined responses that still wait for their turn on it. */
const waiting = new WeakMap<Socket, Set<() => void>>();

/** A waiting response gets no `close` event when its connection closes, so one listener on the socket ends them all. */
function watchWaiting(socket: Socket, response: ServerResponse, abort: () => void): void {
  const aborts = waiting.get(socket) ?? new Set();
  if (!waiting.has(socket)) {
    waiting.set(socket, aborts);
    socket.once('close', () => {
      for (const each of aborts) each();
    });
  }
  aborts.add(abort);
  response.once('socket', () => aborts.delete(abort));
}

/** An exchange of node:http, or of the compatibility API of node:http2. */
class NodeExchange extends Exchange {
  /** The client left before the response began, so a status that is written afterwards was never sent. */
  private isUnanswered = false;

  constructor(
    settings: RequestLoggingSettings,
    private readonly request: Request,
    private readonly response: ServerResponse,
    subject: object,
  ) {
    // Express and koa-mount take a mount's prefix off `url`.
    super(settings, subject, request, (subject as Request).originalUrl ?? request.url ?? '/');
    this.parsed = request;
    request[EXCHANGE] = this;
    if (!response.headersSent) setIdHeader(response, this.id);
    this.watch(request);
    this.watch(response);
    // An earlier middleware may have taken so long that the client has left.
    if (this.hasClientLeft()) {
      this.isUnanswered = !response.headersSent;
      process.nextTick(() => this.cutShort());
    } else if (response.socket === null) watchWaiting(request.socket, response, () => this.cutShort());
  }

  responseHeader(name: string): unknown {
    return this.response.getHeader(name) ?? sentHeader(this.response, name);
  }

  /** A handler may change `statusCode` after the head has been sent, so the head is what counts. */
  protected status(): number | undefined {
    const { response } = this;
    if (!response.headersSent || this.isUnanswered) return undefined;
    // Reading the head copies it, which the usual 200 is spared.
    const head = response.statusCode === 200 && this.mark.error === undefined ? undefined : sentHeadOf(response);
    return (typeof head === 'string' && Number(head.split(' ', 2)[1])) || response.statusCode;
  }

  protected hasClientLeft(): boolean {
    const { request } = this;
    return Boolean(request.socket?.destroyed || (request.httpVersionMajor === 2 && request.aborted));
  }

  /**
   * Runs a stream's listeners in the request's scope; Node would run them in the connection's, which outlives requests.
   * Seeing the events here is cheaper than listeners of our own, and safe from `removeAllListeners`.
   */
  private watch(stream: EventEmitter): void {
    const { emit } = stream;
    stream.emit = (event, ...values) => {
      if (stream === this.request) {
        if (event === 'aborted') this.onAborted();
      } else if (event === 'finish' && this.wasSent()) this.end(false);
      else if (event === 'finish' || event === 'close') this.cutShort();
      return stream.listenerCount(event) === 0
        ? emit.call(stream, event, ...values)
        : this.scope.runInAsyncScope(emit, stream, event, ...values);
    };
  }

  /** Whether the whole response went out. Node emits `finish` after a failed write or an HTTP/2 reset too. */
  private wasSent(): boolean {
    const { request, response } = this;
    const { stream } = response as { stream?: Writable };
    const isIntact =
      request.httpVersionMajor === 2
        ? !request.aborted && stream?.writableFinished !== false
        : !request.socket?.destroyed;
    return response.writableEnded && isIntact;
  }

  private onAborted(): void {
    this.isUnanswered ||= this.hasClientLeft() && !this.response.headersSent;
    // Node 20 does not close a reset HTTP/2 stream that has a write pending, until its session ends.
    if (this.request.httpVersionMajor === 2) setImmediate(() => this.cutShort());
  }

  private cutShort(): void {
    if (this.ended) return;
    this.fail(this.response.errored);
    this.end(true);
  }
}

/** The exchange of Node's request, begun now if it has none. The options get `subject` as the request. */
export function nodeExchange(
  settings: RequestLoggingSettings,
  request: IncomingMessage,
  response: ServerResponse,
  subject: object = request,
): Exchange {
  return exchangeOf(request) ?? new NodeExchange(settings, request, response, subject);
}
