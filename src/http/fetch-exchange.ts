import { performance } from 'node:perf_hooks';
import { EXCHANGE } from '../internal/globals.js';
import { clearTimeout, setTimeout } from '../internal/timers.js';
import { attempt } from '../library/call.js';
import { Exchange, exchangeOf } from './exchange.js';
import { hasStreamedBody, withBody, withHeader } from './fetch-response.js';
import { ID_HEADER } from './headers.js';
import type { RequestLoggingSettings } from './options.js';

/** A server begins to read a body at once. If nothing has read it after this long, the response was discarded. */
const UNREAD_MILLISECONDS = 250;

/** Ends the request of a body whose reader was dropped halfway, without cancelling it. */
const abandoned = /* @__PURE__ */ new FinalizationRegistry<() => void>((abort) => abort());

/** An exchange of the Fetch API, which gives no access to the connection. */
export class FetchExchange extends Exchange {
  private readonly requestMethod: string;
  /** Copied at the start: Deno and Bun let go of a request's headers when it is upgraded. */
  private readonly requestHeaders: ReadonlyMap<string, unknown>;
  private readonly signal: AbortSignal;
  private readonly abort = (): void => this.end(true);
  private answer: { readonly status: number; readonly headers?: Headers } | undefined = undefined;
  private isCancelled = false;

  constructor(settings: RequestLoggingSettings, request: Request) {
    const { headers, signal } = request;
    super(settings, request, request.url, headers.get(ID_HEADER), headers.get('traceparent'));
    this.requestMethod = request.method;
    this.requestHeaders = new Map(settings.headers.map((name) => [name, attempt(() => headers.get(name))]));
    this.signal = signal;
    if (signal.aborted) queueMicrotask(this.abort);
    // Deno aborts the signal of a request that is upgraded.
    else if (!headers.has('upgrade')) signal.addEventListener('abort', this.abort);
  }

  method(): string {
    return this.requestMethod;
  }

  requestHeader(name: string): unknown {
    return this.requestHeaders.get(name);
  }

  responseHeader(name: string): unknown {
    const headers = this.answer?.headers;
    return name === 'set-cookie' && headers?.has(name) ? headers.getSetCookie() : attempt(() => headers?.get(name));
  }

  /** Ends a request whose handler gave no `Response`, with the status that the server then sends, if that is known. */
  endWith(status: number | undefined): void {
    this.answer = status === undefined ? undefined : { status };
    this.end(false);
  }

  /** Gives what to send for the handler's response, and ends the request when its body has been sent. */
  async respond(given: Response): Promise<Response> {
    const response = withHeader(given, ID_HEADER, this.id);
    const isStreamed = !this.ended && this.requestMethod !== 'HEAD' && (await hasStreamedBody(response));
    this.answer = { status: response.status, headers: response.headers };
    if (isStreamed) return withBody(response, this.follow(response));
    this.end(false);
    return response;
  }

  protected status(): number | undefined {
    return this.answer?.status;
  }

  protected hasClientLeft(): boolean {
    return this.isCancelled || this.signal.aborted;
  }

  protected override isAbort(error: unknown): boolean {
    return error === this.signal.reason || super.isAbort(error);
  }

  protected override end(isCutShort: boolean, at?: number): void {
    this.signal.removeEventListener('abort', this.abort);
    abandoned.unregister(this);
    super.end(isCutShort, at);
  }

  /** The same body, read only as fast as its reader asks, and in the request's context. */
  private follow(response: Response): ReadableStream<Uint8Array> {
    const reader = (response.body as ReadableStream<Uint8Array>).getReader();
    // A server that has sent the announced length need not read on to the end.
    let unsent = Number(response.headers.get('content-length') ?? Number.POSITIVE_INFINITY);
    const returned = performance.now();
    const unread = setTimeout(() => this.end(false, returned), UNREAD_MILLISECONDS);
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      clearTimeout(unread);
      try {
        const { done, value } = await this.within(() => reader.read());
        if (this.isCancelled) return;
        if (done) controller.close();
        else controller.enqueue(value);
        unsent -= value?.byteLength ?? 0;
        if (done) this.end(false);
      } catch (error) {
        this.fail(error);
        this.end(true);
        throw error;
      }
    };
    const cancel = (reason: unknown): Promise<void> => {
      clearTimeout(unread);
      this.isCancelled = true;
      const cancelled = this.within(() => reader.cancel(reason));
      this.end(unsent !== 0);
      return cancelled;
    };
    const body = new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
    abandoned.register(body, this.abort, this);
    return body;
  }
}

/** The exchange that an outer middleware has begun for this request. A `Request` that is sent again gets a new one. */
export function outerExchangeOf(request: Request): Exchange | undefined {
  const exchange = exchangeOf(request);
  return exchange?.isCurrent?.() ? exchange : undefined;
}

/** Ties a `Request` to its exchange. It has no parsed body, so for the `body` option this keeps what the handler reads. */
export function attach(settings: RequestLoggingSettings, request: Request, exchange: Exchange): void {
  Reflect.set(request, EXCHANGE, exchange);
  if (settings.body.length === 0) return;
  for (const method of ['json', 'text'] as const) {
    const readBody = request[method].bind(request);
    const value = async (): Promise<unknown> => {
      const content = await readBody();
      exchange.parsed = { body: method === 'json' ? content : attempt(() => JSON.parse(content as string)) };
      return content;
    };
    Reflect.defineProperty(request, method, { value, configurable: true, writable: true });
  }
}
