import { type EventEmitter, errorMonitor } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ExtendableContext } from 'koa';
import type { Logger } from '../library/logger.js';
import { assignmentWatcher } from './assignments.js';
import { type Exchange, exchangeOf, ID_HEADER, runNext } from './exchange.js';
import { nodeExchange } from './node-exchange.js';
import { type RequestLoggingOptions, settingsOf } from './options.js';
import { withoutLastSlash } from './target.js';

/** The part of Koa's context that the options' functions can use without naming Koa's own type. */
export interface KoaContext {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
  readonly method: string;
  readonly url: string;
  readonly path: string;
  readonly headers: IncomingMessage['headers'];
}

interface Layer {
  readonly path: unknown;
  /** Empty for what `router.use` added. */
  readonly methods: readonly string[];
}

const PREFIXES: unique symbol = Symbol('prefixes');
const ROUTE_PREFIX: unique symbol = Symbol('routePrefix');

interface Context extends ExtendableContext {
  /** From @koa/router: the layers whose paths match, and the path of the one that ran last. */
  readonly matched?: readonly Layer[];
  readonly _matchedRoute?: unknown;
  /** From koa-mount: the prefix that it is about to take off `path`. It is not reset when the mount is left. */
  readonly mountPath?: string;
  /** The joined prefixes of each mount that was entered, by the value of `path` inside it. */
  [PREFIXES]?: Map<string, string>;
  /** Those of the route that matched last. */
  [ROUTE_PREFIX]?: string | undefined;
}

/** What Koa's `use` takes. */
export type KoaRequestLogging = (context: KoaContext, next: () => Promise<unknown>) => Promise<void>;

/** The route that answered, or that would have if a router's middleware had not. */
function routeOf({ matched = [], _matchedRoute: last, method, [ROUTE_PREFIX]: prefix }: Context): string | undefined {
  if (last === undefined) return undefined;
  const routes = matched.filter(({ methods }) => methods.includes(method));
  const route = String(routes.some(({ path }) => path === last) ? last : (routes[0]?.path ?? last));
  return prefix ? prefix + (route === '/' ? '' : route) : route;
}

/** The routes and middleware that matched ahead of the one that ran last. */
function passedBy({ matched = [], _matchedRoute: last, method, [ROUTE_PREFIX]: prefix = '' }: Context): string[] {
  const layers = matched.filter(({ methods }) => methods.length === 0 || methods.includes(method));
  const end = layers.findLastIndex(({ path }) => path === last);
  return layers.slice(0, Math.max(end, 0)).map(({ path }) => `${prefix}${path}/*`);
}

const watchRoute = assignmentWatcher<Context>('_matchedRoute', (context) => {
  context[ROUTE_PREFIX] = context[PREFIXES]?.get(context.path);
});

/** `rest` is the path inside the mount. */
function enterMount(context: Context, rest: string): void {
  if (!context[PREFIXES]) watchRoute(context);
  context[PREFIXES] ??= new Map();
  context[PREFIXES].set(rest, (context[PREFIXES].get(context.path) ?? '') + withoutLastSlash(context.mountPath));
}

const watchMountPath = assignmentWatcher<Context>('mountPath', (context) =>
  enterMount(context, context.path.slice(context.mountPath?.length) || '/'),
);

/** Koa reports here what it catches, what fails while it sends a body, and what an application has caught itself. */
function onError(error: Error | undefined, context: Context | undefined): void {
  const exchange = exchangeOf(context?.req);
  if (!context || !exchange) return;
  const { req, res } = context;
  // A socket's error means that the client left. Koa wraps a thrown value that is no Error, and the record has that.
  if (error !== req.socket?.errored && !error?.message?.startsWith('non-error thrown')) exchange.fail(error);
  // Koa's handler will now remove every header. Keep the id.
  const { removeHeader } = res;
  res.removeHeader = (name) => void (name === ID_HEADER || removeHeader.call(res, name));
}

/** Koa reads a streamed body after the middleware has returned, and so outside the request's context. */
function readWithin(exchange: Exchange, body: unknown): void {
  const stream = body as { pipe?: unknown; _read?: (size: number) => void } | null | undefined;
  const read = stream?._read;
  if (stream?.pipe && read) stream._read = (size) => exchange.within(() => read.call(stream, size));
}

const monitored = new WeakSet<EventEmitter>();

/**
 * `requestLogging` as Koa middleware. Add it first. The options' functions get Koa's context.
 *
 * @example
 * app.use(koaRequestLogging(logger));
 */
export function koaRequestLogging(logger: Logger, options?: RequestLoggingOptions<KoaContext>): KoaRequestLogging {
  const settings = settingsOf('koaRequestLogging', logger, options);
  return async (given, next) => {
    const context = given as Context;
    if (context?.req?.headers === undefined || !context.app)
      throw new TypeError("koaRequestLogging is for Koa's app.use");
    // Unlike an `error` listener, a monitor leaves Koa's own handling as it is.
    if (!monitored.has(context.app)) monitored.add(context.app.on(errorMonitor, onError));
    const exchange = nodeExchange(settings, context.req, context.res, context);
    // The middleware may itself be inside a mount.
    if (!context[PREFIXES] && context.mountPath && context.url !== context.originalUrl)
      enterMount(context, context.path);
    watchMountPath(context);
    exchange.parsed = context.request as { body?: unknown };
    exchange.findRoute = () => routeOf(context);
    exchange.findOthers = () => passedBy(context);
    await runNext(exchange, next);
    readWithin(exchange, context.body);
  };
}
