import type { IncomingMessage } from 'node:http';
import { ROUTE_FOLLOWER } from '../internal/globals.js';
import { assignmentWatcher } from './assignments.js';
import { type Exchange, exchangeOf } from './exchange.js';
import { type Application, Mount, type Params } from './express-mounts.js';
import { withoutLastSlash } from './target.js';

/** Where Express, from 5.3, publishes each middleware and handler that it calls. */
const CHANNEL = 'tracing:express.router.request';

type Request = IncomingMessage & {
  [ROUTE_FOLLOWER]?: RouteFollower;
  app?: Application;
  baseUrl?: string;
  route?: { readonly path: unknown };
  params?: Params;
};

interface LayerEvent {
  readonly req: Request;
  /** The pattern with which the layer was added to its router. */
  readonly route?: unknown;
  readonly error?: unknown;
  /** What an error handler is called with. */
  readonly incomingError?: unknown;
}

/**
 * Works out a request's route while Express moves it through its routers. It cannot wait for the response, since
 * Express resets `baseUrl` when an error leaves a router.
 */
class RouteFollower {
  /** The innermost mount that the request is in. */
  private mount: Mount | undefined = undefined;
  /** What has just matched, and may yet be told its exact pattern. */
  private latest: Mount | 'route' | undefined = undefined;
  /** The routes that passed the request on, and the mounts with parameters that it entered. */
  private readonly passed: (string | Mount)[] = [];

  constructor(
    private readonly request: Request,
    private readonly exchange: Exchange,
  ) {
    this.onBaseUrl();
    this.onRoute();
    this.latest = undefined;
  }

  /** Takes the pattern of the layer that Express is about to call. */
  refineWith(pattern: unknown): void {
    if (pattern !== undefined && this.latest instanceof Mount) this.latest.pattern = withoutLastSlash(pattern);
    if (pattern !== undefined && this.latest === 'route') this.setRoute(pattern);
    this.latest = undefined;
  }

  onBaseUrl(): void {
    const { baseUrl = '', app, params = {} } = this.request;
    this.latest = undefined;
    while (this.mount && !baseUrl.startsWith(this.mount.url)) this.mount = this.mount.outer;
    if (baseUrl === (this.mount?.url ?? '')) return;
    this.mount = new Mount(this.mount, baseUrl, app, params);
    if (Object.keys(params).length > 0) this.remember(this.mount);
    this.latest = this.mount;
  }

  onRoute(): void {
    const path = this.request.route?.path;
    const { route } = this.exchange;
    if (path !== undefined) this.setRoute(path);
    if (route !== undefined && route !== this.exchange.route) this.remember(route);
    this.latest = Array.isArray(path) ? 'route' : undefined;
  }

  private remember(match: string | Mount): void {
    this.passed.push(match);
    this.exchange.findOthers = () =>
      this.passed.map((each) => (typeof each === 'string' ? each : `${each.template()}/*`));
  }

  private setRoute(pattern: unknown): void {
    const own = pattern instanceof RegExp ? pattern : withoutLastSlash(pattern);
    this.exchange.route = (this.mount?.template() ?? '') + own || '/';
  }
}

const watchBaseUrl = assignmentWatcher<Request>('baseUrl', (request) => request[ROUTE_FOLLOWER]?.onBaseUrl());
const watchRoute = assignmentWatcher<Request>('route', (request) => request[ROUTE_FOLLOWER]?.onRoute());

/** If Express is routing this request and it has an exchange, keeps that exchange's route up to date. */
export function followExpress(request: Request): void {
  if (request.baseUrl === undefined || ROUTE_FOLLOWER in request) return;
  const exchange = exchangeOf(request);
  if (!exchange) return;
  request[ROUTE_FOLLOWER] = new RouteFollower(request, exchange);
  watchBaseUrl(request);
  watchRoute(request);
}

function onLayerStart({ req, route, incomingError }: LayerEvent): void {
  // The errors of `render`, `sendFile` and the router itself are published only when an error handler gets them.
  if (incomingError !== undefined) exchangeOf(req)?.fail(incomingError);
  const follower = req[ROUTE_FOLLOWER];
  // The middleware may wrap the whole application, and so have run before Express did.
  if (!follower) followExpress(req);
  else follower.refineWith(route);
}

let listening = false;

/** From now on, takes from Express the exact patterns of its mounts and the errors that are passed to `next`. */
export function listenToExpress(): void {
  if (listening) return;
  listening = true;
  const channels = process.getBuiltinModule('node:diagnostics_channel');
  const subscribe = channels.subscribe as (name: string, listener: (event: LayerEvent) => void) => void;
  subscribe(`${CHANNEL}:start`, onLayerStart);
  subscribe(`${CHANNEL}:error`, ({ req, error }) => exchangeOf(req)?.fail(error));
}
