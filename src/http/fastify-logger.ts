import { type Fields, PinoShape } from '../adapters/pino-logger.js';
import type { PinoMethods } from '../adapters/pino-types.js';
import { read } from '../internal/safe-read.js';
import { attempt } from '../library/call.js';
import type { Logger } from '../library/logger.js';
import { checkLogger } from '../logging/handle.js';
import type { Exchange } from './exchange.js';
import { type SecretSegments, secretSegmentsOf } from './secret-segments.js';
import { pathOf } from './target.js';

/** A logger in pino's shape, as Fastify's `loggerInstance` option wants it. */
export interface FastifyLogger extends PinoMethods {
  /** It can hold back more than the level policy does, never less. */
  level: string;
  child(bindings: object, options?: { readonly level?: string | undefined }): FastifyLogger;
}

/** Fastify's lines that add nothing to a request's last record. The second would show the query. */
const NOISE = /^incoming request$|^Route [A-Z-]+:\S* not found$/;
/** Fastify's lines about how a request ended, which the plugin's record replaces. */
const ENDINGS = new Set<unknown>([
  'request completed',
  'request errored',
  'stream closed prematurely',
  'response terminated with an error with headers already sent',
]);

/** `pinoLogger`, with Fastify's fields under our names, and without the lines that a request's record replaces. */
class FastifyShape extends PinoShape {
  secretSegments: SecretSegments | undefined = undefined;
  private exchange: Exchange | undefined = undefined;

  /** Drops Fastify's `reqId`, so that the context's `request.id` is logged. */
  forExchange(exchange: Exchange): FastifyShape {
    const log = this.child({ 'request.id': undefined });
    log.exchange = exchange;
    return log;
  }

  protected override copy(): this {
    const copy = super.copy();
    copy.secretSegments = this.secretSegments;
    copy.exchange = this.exchange;
    return copy;
  }

  /** A route's unknown `logLevel` must not fail its requests. */
  protected override thresholdOf(level: string): number {
    return attempt(() => super.thresholdOf(level)) ?? this.threshold;
  }

  /** Of a request or a reply it takes only what identifies it. Fastify's serializers for these names are not used. */
  protected override addField(fields: Fields, key: string, value: unknown): void {
    const url = key === 'req' && read(value, 'url');
    const status = key === 'res' && read(value, 'statusCode');
    if (typeof url === 'string') {
      const path = pathOf(url);
      fields['http.request.method'] = read(value, 'method');
      fields['url.path'] = this.secretSegments?.hide(path, read(read(value, 'routeOptions'), 'url')) ?? path;
    } else if (typeof status === 'number') {
      const request = read(value, 'request');
      if (request) this.addField(fields, 'req', request);
      fields['http.response.status_code'] = status;
    } else if (key === 'req' || key === 'res' || key === 'err') fields[key] = value;
    else super.addField(fields, key === 'reqId' ? 'request.id' : key, value);
  }

  protected override write(severity: number, given: object | undefined, values: readonly unknown[]): void {
    const [message] = values;
    if (typeof message === 'string' && NOISE.test(message)) return;
    if (given && this.absorbs(given, message)) return;
    if (this.exchange) this.exchange.within(() => super.write(severity, given, values));
    else super.write(severity, given, values);
  }

  /** Whether this is Fastify's own report on the request. Its error, if any, goes to the request's record. */
  private absorbs(fields: object, message: unknown): boolean {
    if (!this.exchange) return false;
    const error = read(fields, 'err');
    const isErrorReport =
      error !== undefined && read(fields, 'res') !== undefined && message === read(error, 'message');
    if (!isErrorReport && !ENDINGS.has(message)) return false;
    this.exchange.fail(error);
    return true;
  }
}

/**
 * Lets Fastify and its plugins log through this logger.
 *
 * @example
 * const app = Fastify({ loggerInstance: fastifyLogger(logger) });
 */
export function fastifyLogger(logger: Logger): FastifyLogger {
  checkLogger('fastifyLogger', logger);
  const shape = new FastifyShape(logger);
  shape.secretSegments = secretSegmentsOf(logger);
  return shape as FastifyShape & FastifyLogger;
}
