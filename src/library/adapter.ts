import { attempt, readCall, readLogCall } from './call.js';
import type { Attributes, LogContext, Logger } from './logger.js';
import { givenSeverity, SEVERITY_RANGES, type SeverityRange, severityOfCall } from './severity.js';

/** The two things that `adaptLogger` needs of another logger. `level` is the name of the severity's range. */
export interface LoggerAdapter {
  /** Whether to log at this severity; without it, everything is logged. */
  enabled?(level: SeverityRange, severityNumber: number): boolean;
  /** Takes one call, with child attributes merged in, the scope as `code.target` and any error as `error`. */
  log(level: SeverityRange, body: string, attributes: Record<string, unknown>, severityNumber: number): unknown;
}

const rangeOf = (severity: number): SeverityRange => SEVERITY_RANGES[(severity - 1) >> 2] as SeverityRange;

/** A getter that throws costs its own attribute only. */
function merged(...sources: (object | undefined)[]): Record<string, unknown> {
  const entriesOf = (source: object = {}): [string, unknown][] =>
    attempt(() => Object.keys(source).map((key) => [key, attempt(() => (source as Attributes)[key])])) ?? [];
  return Object.fromEntries(sources.flatMap(entriesOf));
}

function adapted(adapter: LoggerAdapter, bound: Attributes, scope: string): Logger {
  const enabled = (given: unknown): boolean => {
    const severity = severityOfCall(given);
    return attempt(() => adapter.enabled?.(rangeOf(severity), severity)) ?? true;
  };
  const log = (given: unknown, ...values: unknown[]): void => {
    const severity = givenSeverity(given);
    if (severity === undefined) {
      log(...readLogCall(given, values));
      return;
    }
    if (!enabled(severity)) return;
    const [body, attributes, extras] = readCall(severity, values);
    attempt(() => {
      const result = adapter.log(rangeOf(severity), body, merged(bound, extras, attributes), severity);
      (result as Promise<unknown> | undefined)?.catch?.(() => {});
    });
  };
  return {
    ...Object.fromEntries(SEVERITY_RANGES.map((name) => [name, (...values: unknown[]) => log(name, ...values)])),
    log,
    enabled,
    child: (attributes) => adapted(adapter, merged(bound, attributes), scope),
    scope(name) {
      const nested = nestScope(scope, name);
      return adapted(adapter, { ...bound, 'code.target': nested }, nested);
    },
  } as Logger;
}

/** The scope `name` inside the scope `outer`, which may be empty. */
export function nestScope(outer: string, name: unknown): string {
  return [outer, attempt(() => String(name ?? ''))].filter(Boolean).join('.');
}

/** A `Logger` over one that the application already uses. Redaction and limits are then that logger's job. */
export function adaptLogger(adapter: LoggerAdapter): Logger {
  if (typeof adapter?.log !== 'function') throw new TypeError('adaptLogger needs { log(level, body, attributes) }');
  return adapted(adapter, {}, '');
}

const nothing = (): void => {};

/** A logger that writes nothing. */
export const noopLogger: Logger = Object.freeze({
  ...Object.fromEntries(SEVERITY_RANGES.map((name) => [name, nothing])),
  log: nothing,
  enabled: () => false,
  child: () => noopLogger,
  scope: () => noopLogger,
}) as unknown as Logger;

/** The caller's logger, with the context's attributes and under this scope; a silent one if there is none. */
export function loggerFrom(source?: Logger | LogContext | null, scope?: string): Logger {
  const isLogger = (value: unknown): value is Logger => typeof (value as Logger | undefined)?.scope === 'function';
  const { logger, attributes }: LogContext = isLogger(source) ? { logger: source } : (source ?? {});
  if (!isLogger(logger)) {
    if (logger || (source && 'info' in source)) throw new TypeError('not a Barograph logger; wrap it with adaptLogger');
    return noopLogger;
  }
  const bound = attributes ? logger.child(attributes) : logger;
  return scope ? bound.scope(scope) : bound;
}
