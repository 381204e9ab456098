import { AsyncResource } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import { EXCHANGE } from '../internal/globals.js';
import { read } from '../internal/safe-read.js';
import { ERROR, INFO } from '../library/severity.js';
import { currentRequest, endRequest, type RequestMark, requestFrame } from '../logging/context/frames.js';
import { parseTraceparent } from '../logging/context/trace-ids.js';
import { ambient, type ContextFrame } from '../record/ambient.js';
import { SILENT } from '../record/severity-mapper.js';
import { accessAttributes, outcomeOf } from './access-record.js';
import type { RequestLoggingSettings } from './options.js';
import type { PathSecrets } from './secret-segments.js';
import { pathOf } from './target.js';
import { thrownAttributes } from './thrown.js';

/** Where a request's id is read from, and echoed. */
export const ID_HEADER = 'x-request-id';
/** Wide enough for UUIDs, ULIDs, base64 and the ids of common proxies, and safe in a log or a response header. */
const SANE_ID = /^[\w.:+/=-]{1,128}$/;
const EVENT_STREAM = /^text\/event-stream\b/i;
/** The codes and names with which streams, body parsers and signals report that the client has left. */
const ABORTS: unknown[] = ['ECONNRESET', 'ECONNABORTED', 'ERR_STREAM_PREMATURE_CLOSE', 'ABORT_ERR', 'AbortError'];

let randomUUID: (() => string) | undefined;

/** The id in an `x-request-id` header if it is sane, or else a new one. */
function requestIdFrom(header: unknown): string {
  if (typeof header === 'string' && SANE_ID.test(header)) return header;
  randomUUID ??= process.getBuiltinModule('node:crypto').randomUUID;
  return randomUUID();
}

/**
 * One request and its response, from their arrival to their record: what all frameworks share. A subclass reads one
 * kind of request and response, and calls `end`. Other installed copies use `id`, `frame`, `route`, `parsed`, `within`
 * and `fail`.
 */
export abstract class Exchange {
  readonly id: string;
  readonly frame: ContextFrame;
  /** The route's template, once the framework has matched one. */
  route: string | undefined = undefined;
  /** For a framework that does not say when it matches a route: asked when the request ends. */
  findRoute: (() => string | undefined) | undefined = undefined;
  /** The templates of other routes and mounts that the request matched, which also say which segments are secret. */
  findOthers: (() => readonly string[]) | undefined = undefined;
  /** Where the framework puts the parsed body. */
  parsed: { readonly body?: unknown } | undefined = undefined;
  ended = false;
  /** The request's whole async context, and so its active span too. */
  protected readonly scope: AsyncResource;
  protected readonly mark: RequestMark = { error: undefined, fail: (error) => this.fail(error) };
  private readonly started = performance.now();
  private readonly path: string;
  private readonly skipped: boolean;
  private replaced: unknown[] | undefined = undefined;
  private broken = false;
  private chosenRoute: string | undefined = undefined;

  /** `subject` is what the application's options get as the request, and `target` is its URL as it arrived. */
  constructor(
    readonly settings: RequestLoggingSettings,
    private readonly subject: object,
    /** The headers are under their lower-case names. */
    readonly head: { readonly method?: string | undefined; readonly headers: Readonly<Record<string, unknown>> },
    readonly target: string,
  ) {
    const { headers } = head;
    const { skip } = settings;
    this.id = requestIdFrom(headers[ID_HEADER]);
    this.frame = requestFrame(this.id, parseTraceparent(headers.traceparent), this.mark);
    this.scope = ambient.frames.run(this.frame, newScope);
    this.path = pathOf(target);
    this.skipped = typeof skip === 'function' ? Boolean(this.ask('skip', skip)) : skip.includes(this.path);
    if (!this.skipped) settings.observer?.started();
    ambient.openRequests++;
  }

  abstract responseHeader(name: string): unknown;
  /** The status that went to the client, once the response has begun. */
  protected abstract status(): number | undefined;
  protected abstract hasClientLeft(): boolean;

  /** Whether the running code is in this request's context. */
  isCurrent(): boolean {
    return currentRequest() === this.mark;
  }

  /** Calls `run` in the request's context. A context that the caller has opened inside the request is kept. */
  within<Result>(run: () => Result): Result {
    return this.isCurrent() ? run() : this.scope.runInAsyncScope(run);
  }

  /** Keeps an error for the request's record. If that has been written, the error gets a record of its own. */
  fail(error: unknown): void {
    const { mark } = this;
    if (error === undefined || error === null || error === mark.error) return;
    if (this.hasClientLeft() && this.isAbort(error)) return;
    if (this.ended) this.logApart('Error after the response ended', error);
    else if (mark.error !== undefined && read(error, 'cause') !== mark.error) {
      this.replaced = [...(this.replaced ?? []), mark.error];
    }
    this.broken = this.status() !== undefined;
    mark.error = error;
  }

  /** Whether an error says no more than that the client has left. */
  protected isAbort(error: unknown): boolean {
    return ABORTS.includes(read(error, 'code')) || ABORTS.includes(read(error, 'name'));
  }

  /** Writes the request's record, the first time that it is called. `at` is a time of `performance.now()`. */
  protected end(isCutShort: boolean, at = performance.now()): void {
    if (this.ended) return;
    this.ended = true;
    ambient.openRequests--;
    if (!this.skipped || this.mark.error !== undefined) {
      this.scope.runInAsyncScope(this.report, this, isCutShort, at);
    }
    endRequest(this.frame);
  }

  private report(isCutShort: boolean, at: number): void {
    const { settings } = this;
    const { error } = this.mark;
    const status = this.status();
    // Closing the connection is the normal way to end an event stream.
    const aborted =
      isCutShort &&
      !(status !== undefined && error === undefined && EVENT_STREAM.test(String(this.responseHeader('content-type'))));
    const broken = this.broken || (aborted && error !== undefined);
    const seconds = Math.round((at - this.started) * 1000) / 1e6;
    this.chosenRoute = settings.route && this.ask('route', settings.route);
    const ownRoute = this.findRoute?.() ?? this.route;
    const route = this.chosenRoute ?? ownRoute;
    const secrets: PathSecrets | undefined = error === undefined ? undefined : new Map();
    const path = this.loggedPath(ownRoute, secrets);
    const isRoutersOwn = route === ownRoute;
    const ended = { method: this.head.method, route, isRoutersOwn, status, aborted, broken, seconds };
    if (!this.skipped) settings.observer?.ended(ended);

    const { severity: usual, body, event } = outcomeOf(ended, error);
    const { level, chooseLevel } = settings;
    const chosen = chooseLevel && this.ask('level', chooseLevel, { status, error, aborted, route, seconds });
    const severity = chosen ?? (usual === INFO ? level : usual);
    if (severity === SILENT) return;
    const attributes = accessAttributes(this, event, path, ended);
    if (error !== undefined) Object.assign(attributes, thrownAttributes(error, secrets, this.replaced));
    else if (usual === ERROR) attributes['error.type'] = String(status);
    settings.logger.log(severity, body, attributes);
  }

  /** The path, without the segments that any of its routes names as secret. Those are added to `found`. */
  private loggedPath(ownRoute: string | undefined, found: PathSecrets | undefined): string {
    const { secretSegments } = this.settings;
    if (!secretSegments) return this.path;
    let path = secretSegments.hide(this.path, this.chosenRoute ?? ownRoute, found);
    if (this.chosenRoute && ownRoute) path = secretSegments.hide(path, ownRoute, found);
    if (this.findOthers) for (const other of this.findOthers()) path = secretSegments.hide(path, other, found);
    return found ? secretSegments.hideUndecoded(path, this.mark.error, found) : path;
  }

  private logApart(body: string, error: unknown): void {
    const secrets: PathSecrets = new Map();
    this.loggedPath(this.findRoute?.() ?? this.route, secrets);
    const attributes = { 'event.name': 'http.handler.failed', ...thrownAttributes(error, secrets) };
    this.within(() => this.settings.logger.error(body, attributes));
  }

  /** Calls one of the application's options, whose fault must not cost the request its answer or its record. */
  private ask<More extends unknown[], Result>(
    name: string,
    option: (request: object, ...more: More) => Result,
    ...more: More
  ): Result | undefined {
    try {
      return option(this.subject, ...more);
    } catch (error) {
      this.logApart(`The ${name} option threw`, error);
      return undefined;
    }
  }
}

const newScope = (): AsyncResource => new AsyncResource('BarographRequest');

/** The exchange that a request is part of, if request logging has seen it. */
export function exchangeOf(request: object | undefined): Exchange | undefined {
  return (request as { [EXCHANGE]?: Exchange } | undefined)?.[EXCHANGE];
}

/** Runs the rest of a middleware chain in the request's context. What it throws goes on the record, and is rethrown. */
export async function runNext(exchange: Exchange, next: () => Promise<unknown>): Promise<void> {
  try {
    await exchange.within(next);
  } catch (thrown) {
    exchange.fail(thrown ?? String(thrown));
    throw thrown;
  }
}
