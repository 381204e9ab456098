import type { Agent, ClientRequest, IncomingMessage, RequestOptions } from 'node:http';
import { clearTimeout, setTimeout } from '../../internal/timers.js';
import { REDACTED } from '../../redaction/redactor.js';
import type { LineParts } from '../wire/line-reader.js';
import { RequestEncoder } from '../wire/request-encoder.js';
import { DRAIN_TIMEOUT_MS } from './batch.js';
import { ANSWER_BYTES, outcomeOfAnswer } from './http-answer.js';
import type { Outcome } from './outcome.js';
import { type Sender, timedOut, untraced } from './sender.js';
import type { OtlpVariables } from './variables.js';

const ORDINARY_HEADER = /^(?:content-.*|user-agent|host|connection|transfer-encoding)$/;
const SHORTEST_CREDENTIAL = 6;
const DEFAULT_TIMEOUT_MS = 10_000;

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
    request.on('error', (error) => isAnswered || reject(error));
    request.on('close', () => isAnswered || reject(new Error('The connection closed with no answer')));
    request.on('response', (response) => {
      const chunks: Buffer[] = [];
      let size = 0;
      isAnswered = true;
      response.on('data', (chunk: Buffer) => {
        chunks.push(chunk);
        size += chunk.length;
        if (size > ANSWER_BYTES) request.destroy();
      });
      response.on('error', () => {}).on('close', () => resolve([response, Buffer.concat(chunks)]));
    });
  });
}

const gzip = (body: Buffer): Promise<Buffer> =>
  process.getBuiltinModule('node:util').promisify(process.getBuiltinModule('node:zlib').gzip)(body);

/** Exports with `node:http` or `node:https`, on a connection that it keeps and that does not hold the process open. */
export class HttpSender implements Sender {
  private readonly encoder: RequestEncoder;
  private readonly client: typeof import('node:http') | typeof import('node:https');
  private readonly options: RequestOptions & { agent: Agent };
  private readonly isCompressed: boolean;
  private readonly timeoutMs: number;
  /** The latest. Destroying one that has ended does nothing. */
  private request: ClientRequest | undefined;

  constructor(url: URL, isJson: boolean, headers: Record<string, string>, variables: OtlpVariables) {
    this.client = process.getBuiltinModule(url.protocol === 'https:' ? 'node:https' : 'node:http');
    this.encoder = new RequestEncoder(isJson);
    this.isCompressed = variables.choice('COMPRESSION', ['none', 'gzip']) === 'gzip';
    this.timeoutMs = variables.timeoutMs() ?? DEFAULT_TIMEOUT_MS;
    const [ca, cert, key] = ['CERTIFICATE', 'CLIENT_CERTIFICATE', 'CLIENT_KEY'].map((name) => variables.file(name));
    this.options = {
      ...process.getBuiltinModule('node:url').urlToHttpOptions(url),
      method: 'POST',
      agent: new this.client.Agent({ keepAlive: true, ca, cert, key }),
      headers: {
        'user-agent': 'barograph',
        ...variables.headers(),
        ...headers,
        'content-type': isJson ? 'application/json' : 'application/x-protobuf',
        ...(this.isCompressed && { 'content-encoding': 'gzip' }),
      },
    };
  }

  add(parts: LineParts): void {
    this.encoder.add(parts);
  }

  async send(): Promise<Outcome> {
    const body = this.isCompressed ? await gzip(this.encoder.take()) : this.encoder.take();
    const options = { ...this.options, headers: { ...this.options.headers, 'content-length': body.length } };
    const request = untraced(() => this.client.request(options));
    const timer = setTimeout(() => this.abort(), this.timeoutMs).unref();
    this.request = request;
    letProcessEnd(request);
    const [response, received] = await answerTo(request.end(body)).finally(() => clearTimeout(timer));
    // A receiver that answers before it has read the request may never read the rest.
    if (!request.writableFinished) request.destroy();
    const outcome = outcomeOfAnswer(response, received);
    return outcome.reason ? { ...outcome, reason: withoutHeaders(outcome.reason, request) } : outcome;
  }

  abort(): void {
    this.request?.destroy(timedOut('The request'));
  }

  async close(): Promise<void> {
    this.options.agent.destroy();
  }
}
