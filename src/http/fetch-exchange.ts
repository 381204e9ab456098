import { performance } from 'node:perf_hooks';
import { EXCHANGE } from '../internal/globals.js';
import { readText } from '../internal/safe-read.js';
import { clearTimeout, setTimeout } from '../internal/timers.js';
import { attempt } from '../library/call.js';
import { Exchange, exchangeOf, ID_HEADER } from './exchange.js';
import { hasStreamedBody, isResponse, withBody, withHeader } from './fetch-response.js';
import type { RequestLoggingSettings } from './options.js';

/** A server begins to read a body at once. If nothing has read it after this long, the response was discarded. */
const UNREAD_MILLISECONDS = 250;

/** Ends the request of a body whose reader was dropped halfway, without cancelling it. */
const abandoned = /* @__PURE__ */ new FinalizationRegistry<() => void>((abort) => abort());

/** The `digest` of what Next.js's `redirect()` and `notFound()` throw, which ends in the status. */
const NEXT_ANSWER = /^NEXT_(?:REDIRECT|HTTP_ERROR_FALLBACK);(?:.*;)?(\d{3});?$/s;

/** The status, if what was thrown is a framework's way to answer, and not an error. */
function statusThrown(thrown: unknown): number | undefined {
  if (isResponse(thrown)) return thrown.status;
  return Number(NEXT_ANSWER.exec(readText(thrown, 'digest'))?.[1]) || undefined;
}

/** An exchange of the Fetch API, which gives no access to the connection. */
export class FetchExchange extends Exchange {
  private readonly signal: AbortSignal;
  private readonly abort = (): void => this.end(true);
  private answer: { readonly status: number | undefined; readonly headers?: Headers } | undefined = undefined;
  private isCancelled = false;

  constructor(settings: RequestLoggingSettings, request: Request) {
    const { method, headers, signal } = request;
    // Deno and Bun let go of a request's headers when it is upgraded.
    const copied: Record<string, unknown> = {};
    for (const name of [ID_HEADER, 'traceparent', ...settings.headers]) copied[name] = attempt(() => headers.get(name));
    super(settings, request, { method, headers: copied }, request.url);
    attach(settings, request, this);
    this.signal = signal;
    if (signal.aborted) queueMicrotask(this.abort);
    // Deno aborts the signal of a request that is upgraded.
    else if (!headers.has('upgrade')) signal.addEventListener('abort', this.abort);
  }

  responseHeader(name: string): unknown {
    const headers = this.answer?.headers;
    return name === 'set-cookie' && headers?.has(name) ? headers.getSetCookie() : attempt(() => headers?.get(name));
  }

  /**
   * Runs a handler in the request's context, and gives what to send, or rethrows. The request ends when the body has
   * been sent. `statusOfNone` is what the server sends if the handler gives no `Response`, if that is known.
   */
  async handle<Result>(handler: () => Result, statusOfNone?: number): Promise<Awaited<Result>> {
    let result: Awaited<Result>;
    try {
      result = await this.within(handler);
    } catch (thrown) {
      const status = statusThrown(thrown);
      if (status === undefined) this.fail(thrown ?? String(thrown));
      this.answer = { status: status ?? 500 };
      this.end(false);
      throw thrown;
    }
    const response = isResponse(result) ? withHeader(result, ID_HEADER, this.id) : undefined;
    const isStreamed = response && !this.ended && this.head.method !== 'HEAD' && (await hasStreamedBody(response));
    this.answer = { status: response?.status ?? statusOfNone, headers: response?.headers };
    if (isStreamed) return withBody(response, this.follow(response)) as Awaited<Result>;
    this.end(false);
    return (response as Awaited<Result>) ?? result;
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
