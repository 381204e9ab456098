import { isReadableError, read } from '../internal/safe-read.js';
import { attempt } from '../library/call.js';
import type { Logger } from '../library/logger.js';
import { DEBUG, ERROR, FATAL, INFO, TRACE, WARN } from '../library/severity.js';
import { currentRequest } from '../logging/context/frames.js';
import { withStacks } from '../logging/context/with-context.js';
import { checkLogger } from '../logging/handle.js';
import { logPrintf } from '../logging/printf-call.js';
import { exceptionAttributes } from '../mapping/exceptions.js';
import { errorOf } from './errors.js';

const SEVERITIES = { verbose: TRACE, debug: DEBUG, log: INFO, warn: WARN, error: ERROR, fatal: FATAL } as const;
type NestLevel = keyof typeof SEVERITIES;

/** Nest's `LoggerService`. Each method takes a message, further values, and last the context, which becomes the scope. */
export interface NestLogger extends Record<NestLevel, (message: unknown, ...more: unknown[]) => void> {
  /** Holds back the levels that Nest's own logger would. It cannot let through more than the level policy does. */
  setLogLevels(levels: readonly NestLevel[]): void;
}

const STACK = /\n\s+at .+/;
/** The context in which Nest reports an error that no exception filter took. */
const UNHANDLED = 'ExceptionsHandler';
/** Contexts are class names, but nothing stops a caller from passing an id. */
const MOST_SCOPES = 500;

const isStack = (value: unknown): value is string => typeof value === 'string' && STACK.test(value);

/** Nest calls a function for its message, and names a class. */
function messageOf(value: unknown): unknown {
  if (typeof value !== 'function') return value;
  return Function.prototype.toString.call(value).startsWith('class') ? value.name : (attempt(() => value()) ?? value);
}

/** The call's error, and its other values. A stack trace as text stands for an error. */
function splitError(given: readonly unknown[]): [error: Error | undefined, values: unknown[]] {
  const stack = given.findLast((value, index) => index > 0 && isStack(value));
  const known = [...given, currentRequest()?.error].find(
    (value) => isReadableError(value) && (stack ? read(value, 'stack') === stack : given.includes(value)),
  );
  const error = (known as Error | undefined) ?? (stack ? errorOf(exceptionAttributes({ stack })) : undefined);
  const isShown = (value: unknown, index: number): boolean =>
    index === 0 ? value !== error || !error : value !== undefined && value !== error && value !== stack;
  return [error, given.filter(isShown)];
}

/**
 * Gives an unhandled error to the record of the request that it failed, if that is still to be written. A GraphQL
 * resolver's error does not fail its request, and only the filter that reports it tells it apart.
 */
function isLeftToRequest(error: unknown): boolean {
  const request = currentRequest();
  if (!request || error === undefined) return false;
  if (request.fail && new Error().stack?.includes('ExternalExceptionFilter')) return false;
  request.fail?.(error);
  return request.error === error;
}

/**
 * Lets Nest, and the application's `Logger` from `@nestjs/common`, log through this logger.
 *
 * @example
 * const app = await NestFactory.create(AppModule, { logger: nestLogger(logger) });
 */
export function nestLogger(logger: Logger): NestLogger {
  checkLogger('nestLogger', logger);
  const scopes = new Map<string, Logger>();
  let levels: readonly number[] = [TRACE];

  const scoped = (context: string): Logger => {
    if (scopes.size >= MOST_SCOPES) scopes.clear();
    if (!scopes.has(context)) scopes.set(context, logger.scope(context));
    return scopes.get(context) as Logger;
  };
  const write = (severity: number, given: unknown[]): void => {
    const last = given.at(-1);
    const context = given.length > 1 && typeof last === 'string' && !isStack(last) ? (given.pop() as string) : '';
    const target = scoped(context);
    const isOn = levels.includes(severity) || (levels.length > 0 && severity > Math.max(...levels));
    const isUnhandled = context === UNHANDLED && severity === ERROR;
    if (!isUnhandled && !(isOn && target.enabled(severity))) return;
    const [error, values] = splitError(given);
    if ((isUnhandled && isLeftToRequest(error ?? given[0])) || !isOn) return;
    withStacks(() => logPrintf(target, severity, values.map(messageOf), error && { error }));
  };
  const methods = Object.entries(SEVERITIES).map(([name, severity]) => [
    name,
    (...given: unknown[]): void => attempt(() => write(severity, given)),
  ]);
  return {
    ...Object.fromEntries(methods),
    setLogLevels(names: readonly NestLevel[]) {
      levels = names.map((name) => SEVERITIES[name]).filter(Boolean);
    },
  };
}
