import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import { isThenable } from '../internal/safe-read.js';
import type { Logger } from '../library/logger.js';
import { ambient } from '../record/ambient.js';
import { type Exchange, exchangeOf, ID_HEADER } from './exchange.js';
import { followExpress, listenToExpress } from './express.js';
import { nodeExchange } from './node-exchange.js';
import { type RequestLoggingOptions, settingsOf } from './options.js';

/** Middleware for Express and node:http. `next` goes on to handle the request, and may throw or reject. */
export type RequestLogging = (
  request: IncomingMessage | Http2ServerRequest,
  response: ServerResponse | Http2ServerResponse,
  next?: () => unknown,
) => void;

/** A plain node:http handler has no framework behind it to answer the client. */
function answerFailure(exchange: Exchange, response: ServerResponse, thrown: unknown): void {
  exchange.fail(thrown ?? String(thrown));
  if (response.writableEnded || response.destroyed) return;
  if (response.headersSent) {
    response.destroy();
    return;
  }
  // The handler's headers were meant for its own answer.
  for (const name of response.getHeaderNames()) if (name !== ID_HEADER) response.removeHeader(name);
  response.writeHead(500, { 'content-type': 'text/plain' }).end('Internal Server Error');
}

function handle(exchange: Exchange, response: ServerResponse, next: () => unknown): void {
  try {
    const result = exchange.within(next);
    if (isThenable(result)) result.then(undefined, (thrown) => answerFailure(exchange, response, thrown));
  } catch (thrown) {
    answerFailure(exchange, response, thrown);
  }
}

/**
 * Puts `request.id` and trace ids on every record made while a request is handled, and writes one record when it ends.
 *
 * @example
 * app.use(requestLogging(logger));
 * @example
 * const logRequest = requestLogging(logger);
 * createServer((request, response) => logRequest(request, response, () => handler(request, response)));
 */
export function requestLogging(logger: Logger, options?: RequestLoggingOptions): RequestLogging {
  const settings = settingsOf('requestLogging', logger, options);
  listenToExpress();
  const middleware = (request: IncomingMessage, response: ServerResponse, next?: () => unknown): void => {
    if (request?.headers === undefined) {
      throw new TypeError('requestLogging was called without a request; for Fastify, use fastifyRequestLogging');
    }
    const exchange = nodeExchange(settings, request, response);
    followExpress(request);
    if (next) handle(exchange, response, next);
    else ambient.frames.enterWith(exchange.frame);
    // If `next` is an Express application, it has only now begun to route.
    followExpress(request);
  };
  // HTTP/2's compatibility objects have all that is used here, though their types are unrelated.
  return middleware as RequestLogging;
}

/**
 * Puts an error that the application caught and answered itself on its request's record.
 * It takes the request of any framework, or Koa's or Hono's context. Returns false if request logging has not seen the
 * request, so that no record takes the error.
 */
export function recordRequestError(
  request: IncomingMessage | Http2ServerRequest | Request | { readonly raw: object } | { readonly req: object },
  error: unknown,
): boolean {
  const { raw, req } = (request ?? {}) as { raw?: object; req?: { raw?: object } };
  const exchange = exchangeOf(request) ?? exchangeOf(raw) ?? exchangeOf(req) ?? exchangeOf(req?.raw);
  exchange?.fail(error);
  return exchange !== undefined;
}
