import type { Server } from 'node:http';
import type { FastifyBaseLogger, FastifyInstance } from 'fastify';
import type { Logger } from '../library/logger.js';
import { type Exchange, exchangeOf } from './exchange.js';
import { nodeExchange } from './node-exchange.js';
import { OPTIONS, type RequestLoggingOptions, type RequestLoggingSettings, settingsOf } from './options.js';

/** A request's logger has this method if it is a `fastifyLogger`, of either build. */
type RequestLog = FastifyBaseLogger & { forExchange?(exchange: Exchange): FastifyBaseLogger };

/**
 * Fastify answers some requests before any hook runs: a malformed URL, a parameter that is too long, any request while
 * it closes. Their exchange begins when their head is written. This misses those of `inject`, and those that come to
 * the second address of `localhost`, which has a server of its own.
 */
function logUnhooked(settings: RequestLoggingSettings, server: Server): void {
  server.prependListener('request', (request, response) => {
    const { writeHead } = response;
    response.writeHead = (...given: unknown[]) => {
      nodeExchange(settings, request, response);
      return Reflect.apply(writeHead, response, given);
    };
  });
}

/** What Fastify's `register` takes. */
export type FastifyRequestLogging = (instance: object, options: object, done: (error?: Error) => void) => void;

/**
 * `requestLogging` as a Fastify plugin. Register it before other plugins and hooks.
 *
 * @example
 * app.register(fastifyRequestLogging(logger));
 */
export function fastifyRequestLogging(logger: Logger, options?: RequestLoggingOptions): FastifyRequestLogging {
  const settings = settingsOf('fastifyRequestLogging', logger, options);
  const plugin: FastifyRequestLogging = (instance, given, registered) => {
    const misplaced = OPTIONS.find((option) => option in given);
    if (misplaced) {
      registered(
        new TypeError(`register ignores "${misplaced}"; write fastifyRequestLogging(logger, { ${misplaced} })`),
      );
      return;
    }
    const fastify = instance as FastifyInstance;
    // Only the root instance owns the server. A plugin of an encapsulated one must not log other routes' requests.
    if (Object.hasOwn(fastify, 'server')) logUnhooked(settings, fastify.server);
    fastify.addHook('onRequest', (request, reply, done) => {
      const exchange = nodeExchange(settings, request.raw, reply.raw);
      exchange.route = request.routeOptions.url;
      exchange.parsed = request;
      request.id = exchange.id;
      request.log = (request.log as RequestLog).forExchange?.(exchange) ?? request.log;
      reply.log = request.log;
      exchange.within(done);
    });
    fastify.addHook('onError', (request, _reply, error, done) => {
      exchangeOf(request.raw)?.fail(error);
      done();
    });
    registered();
  };
  return Object.assign(plugin, {
    // Without this, the hooks would apply only to routes that the plugin itself declares.
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'barograph',
  });
}
