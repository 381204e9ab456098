import type { Logger } from '../library/logger.js';
import { FetchExchange, outerExchangeOf } from './fetch-exchange.js';
import { type RequestLoggingOptions, settingsOf } from './options.js';

/**
 * `requestLogging` for a handler that takes a `Request` and gives a `Response`, as in Next.js, Bun and Deno. The result
 * passes on `this` and all arguments, and rejects with what the handler throws.
 *
 * @example
 * export const GET = fetchRequestLogging(logger, async (request) => Response.json(await find(request)));
 */
export function fetchRequestLogging<Given extends Request, Rest extends unknown[], Result, This = unknown>(
  logger: Logger,
  handler: (this: This, request: Given, ...rest: Rest) => Result,
  options?: RequestLoggingOptions<NoInfer<Given>>,
): (this: This, request: Given, ...rest: Rest) => Promise<Awaited<Result>> {
  const settings = settingsOf('fetchRequestLogging', logger, options);
  if (typeof handler !== 'function') {
    throw new TypeError('fetchRequestLogging takes a logger, then the handler to wrap, and then the options');
  }
  return async function (request, ...rest): Promise<Awaited<Result>> {
    if (typeof request?.headers?.get !== 'function') {
      throw new TypeError('fetchRequestLogging was called without a Request; for node:http, use requestLogging');
    }
    const run = (): Result => handler.call(this, request, ...rest);
    return await (outerExchangeOf(request) ? run() : new FetchExchange(settings, request).handle(run));
  };
}
