import type { Agent, ClientRequest, IncomingMessage } from 'node:http';
import { clearTimeout, setTimeout } from '../../internal/timers.js';
import { REDACTED } from '../../redaction/redactor.js';
import type { LineParts } from '../wire/line-reader.js';
import { RequestEncoder } from '../wire/request-encoder.js';
import { DRAIN_TIMEOUT_MS } from './batch.js';
import { ANSWER_BYTES, outcomeOfAnswer } from './http-answer.js';
import type { Outcome } from './outcome.js';
import { type Sender, timedOut, untraced } from './sender.js';

const ORDINARY_HEADER = /^(?:content-.*|user-agent|host|connection|transfer-encoding)$/;
const SHORTEST_CREDENTIAL = 6;

/** Where and how to export over HTTP. */
export interface HttpSettings {
  readonly url: URL;
  readonly isJson: boolean;
  readonly headers: Readonly<Record<string, string>>;
  readonly isCompressed: boolean;
  readonly timeoutMs: number;
  readonly tls: Readonly<Record<'ca' | 'cert' | 'key', Buffer | undefined>>;
}

/** A receiver may quote the credentials that it refuses, in a form that no rule knows. */
function withoutHeaders(reason: string, request: ClientRequest): string {
  return Object.entries(request.getHeaders())
    .flatMap(([name, value]) => (ORDINARY_HEADER.test(name) ? [] : (String(value).split(' ').at(-1) as string)))
    .reduce((text, value) => (value.length < SHORTEST_CREDENTIAL ? text : text.replaceAll(value, REDACTED)), reason);
}

/** A socket that is connecting holds the process open, even after `unref`. A slow name look-up is not counted. */
function letProcessEnd(request: ClientRequest): void {
  request.once('socket', (socket) => {
    if (!socket.unref().connecting) return;
    const limitConnecting = (): void => {
      setTimeout(() => socket.connecting && request.destroy(timedOut('Connecting')), DRAIN_TIMEOUT_MS).unref();
    };
    if (process.getBuiltinModule('node:net').isIP(request.host)) limitConnecting();
    else socket.once('lookup', limitConnecting);
  });
}

/** Waits for the end of a request. Once a status has come it counts, whatever becomes of the body. */
function answerTo(request: ClientRequest): Promise<[IncomingMessage, Buffer]> {
  return new Promise((resolve, reject) => {
    let isAnswered = false;
    const fail = (error: Error = new Error('The connection closed with no answer')): unknown =>
      isAnswered || reject(error);
    request.on('error', fail).on('close', fail);
    request.on('response', (response) => {
      const chunks: Buffer[] = [];
      let size = 0;
      isAnswered = true;
      response.on('data', (chunk: Buffer) => {
        chunks.push(chunk);
        size += chunk.length;
        if (size > ANSWER_BYTES) request.destroy();
      });
      response.on('error', fail).on('close', () => resolve([response, Buffer.concat(chunks)]));
    });
  });
}

function gzip(body: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    process.getBuiltinModule('node:zlib').gzip(body, (error, result) => (error ? reject(error) : resolve(result)));
  });
}

/** Exports with `node:http` or `node:https`, on a connection that it keeps and that does not hold the process open. */
export class HttpSender implements Sender {
  private readonly encoder: RequestEncoder;
  private readonly client: Pick<typeof import('node:https'), 'request'>;
  private readonly agent: Agent;
  private readonly headers: Record<string, string>;
  private request: ClientRequest | undefined;

  constructor(private readonly settings: HttpSettings) {
    const { url, isJson, isCompressed, headers, tls } = settings;
    const client = process.getBuiltinModule(url.protocol === 'https:' ? 'node:https' : 'node:http');
    this.client = client;
    this.agent = new client.Agent({ keepAlive: true, ...tls });
    this.encoder = new RequestEncoder(isJson);
    this.headers = {
      'user-agent': 'barograph',
      ...headers,
      'content-type': isJson ? 'application/json' : 'application/x-protobuf',
      ...(isCompressed && { 'content-encoding': 'gzip' }),
    };
  }

  add(parts: LineParts): void {
    this.encoder.add(parts);
  }

  async send(): Promise<Outcome> {
    const { url, isCompressed, timeoutMs } = this.settings;
    const body = isCompressed ? await gzip(this.encoder.take()) : this.encoder.take();
    const options = { method: 'POST', headers: { ...this.headers, 'content-length': body.length }, agent: this.agent };
    const request = untraced(() => this.client.request(url, options));
    const timer = setTimeout(() => this.abort(), timeoutMs).unref();
    this.request = request;
    try {
      letProcessEnd(request);
      const outcome = outcomeOfAnswer(...(await answerTo(request.end(body))));
      // A receiver that answers before it has read the request may never read the rest.
      if (!request.writableFinished) request.destroy();
      return { ...outcome, reason: withoutHeaders(outcome.reason, request) };
    } finally {
      clearTimeout(timer);
      this.request = undefined;
    }
  }

  abort(): void {
    this.request?.destroy(timedOut('The request'));
  }

  async close(): Promise<void> {
    this.agent.destroy();
  }
}
