import type { HttpBindings } from '@hono/node-server';
import type { Context as HonoContext } from 'hono';
import { EXCHANGE } from '../internal/globals.js';
import type { Logger } from '../library/logger.js';
import { assignmentWatcher } from './assignments.js';
import { type Exchange, runNext } from './exchange.js';
import { attach, FetchExchange, outerExchangeOf } from './fetch-exchange.js';
import { nodeExchange } from './node-exchange.js';
import { type RequestLoggingOptions, type RequestLoggingSettings, settingsOf } from './options.js';

/** On @hono/node-server, `env` has Node's own request and response. */
type Context = HonoContext<{ Bindings: Partial<HttpBindings> }> & { [EXCHANGE]?: Exchange };
/** A mounted application with its own error handler has its handlers wrapped. */
type Handler = { readonly length: number; readonly __COMPOSED_HANDLER?: Handler };

/** What Hono's `use` takes. */
export type HonoRequestLogging = (
  context: { readonly req: { readonly raw: Request } },
  next: () => Promise<void>,
) => Promise<void>;

const takesNext = (handler: Handler): boolean =>
  handler.__COMPOSED_HANDLER ? takesNext(handler.__COMPOSED_HANDLER) : handler.length > 1;

/** The route that answered, or that would have if a middleware had not. Layers added with `use` are not routes. */
function routeOf(req: Context['req']): string | undefined {
  const routes = req.matchedRoutes.slice(req.routeIndex);
  return routes.find(({ method, handler }) => method !== 'ALL' || !takesNext(handler))?.path;
}

/** All that matched, up to the first route for this very method and path that had or would have had its turn. */
function matchesOf({ matchedRoutes, routeIndex }: Context['req']): string[] {
  const last = matchedRoutes.findIndex(
    ({ method, path }, index) => index >= routeIndex && method !== 'ALL' && !path.endsWith('*'),
  );
  return matchedRoutes.slice(0, last < 0 ? undefined : last + 1).map(({ path }) => path);
}

/** Hono catches an error, sets `error`, and calls the error handler, which may print it: the exchange must know first. */
const watchError = assignmentWatcher<Context>('error', (context) => context[EXCHANGE]?.fail(context.error));

function follow<Kind extends Exchange>(context: Context, exchange: Kind): Kind {
  // The exchange must not keep the context, whose response has to be collected if its reader drops it.
  const { req } = context;
  exchange.findRoute = () => routeOf(req);
  exchange.findOthers = () => matchesOf(req);
  context[EXCHANGE] = exchange;
  watchError(context);
  return exchange;
}

/** The exchange of an outer `fetchRequestLogging`, or else one on Node's own response, which knows what was sent. */
function watchedExchangeOf(settings: RequestLoggingSettings, { req, env }: Context): Exchange | undefined {
  const outer = outerExchangeOf(req.raw);
  if (outer || !env?.incoming?.headers || typeof env.outgoing?.setHeader !== 'function') return outer;
  const exchange = nodeExchange(settings, env.incoming, env.outgoing, req.raw);
  attach(settings, req.raw, exchange);
  return exchange;
}

/**
 * `requestLogging` as Hono middleware, on any runtime. Add it first. The options' functions get `c.req.raw`.
 *
 * @example
 * app.use(honoRequestLogging(logger));
 */
export function honoRequestLogging(logger: Logger, options?: RequestLoggingOptions<Request>): HonoRequestLogging {
  const settings = settingsOf('honoRequestLogging', logger, options);
  return async (given, next) => {
    const context = given as Context;
    if (context?.req?.raw === undefined) throw new TypeError("honoRequestLogging is for Hono's app.use");
    const watched = watchedExchangeOf(settings, context);
    if (watched) return await runNext(follow(context, watched), next);
    const exchange = follow(context, new FetchExchange(settings, context.req.raw));
    // Hono sends a 500 when no handler has given a response.
    const response = await exchange.handle(() => next().then(() => (context.finalized ? context.res : undefined)), 500);
    if (response === undefined || response === context.res) return;
    // Hono would otherwise copy the new response, to merge the old one's headers into it.
    context.res = undefined;
    context.res = response;
  };
}
