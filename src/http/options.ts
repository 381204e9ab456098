import type { IncomingMessage } from 'node:http';
import { checkedList, checkOptions, checkType } from '../internal/option-checks.js';
import { read } from '../internal/safe-read.js';
import type { Logger } from '../library/logger.js';
import { INFO, SEVERITY_RANGES, type SeverityName, severityNumberOf } from '../library/severity.js';
import { checkLogger } from '../logging/handle.js';
import { type RequestMetrics, requestObserverOf } from '../metrics/request-observer.js';
import { SILENT } from '../record/severity-mapper.js';
import { secretSegmentsOf } from './secret-segments.js';

/** Declared as a method, so that a function of a framework's own, narrower request type fits. */
type Callback<Given extends unknown[], Result> = { call(...given: Given): Result }['call'];

/** A severity by its name or number, or `silent` for no record. */
type Level = SeverityName | 'silent' | number;

/** How a request ended, as the `level` option is told. */
export interface RequestOutcome {
  /** The status that was sent, if a response began. */
  readonly status: number | undefined;
  /** What was thrown or recorded, if anything. */
  readonly error: unknown;
  /** The connection closed before the response was complete. */
  readonly aborted: boolean;
  /** The route's template, if one matched. */
  readonly route: string | undefined;
  readonly seconds: number;
}

/** The options of request logging. `Given` is what their functions get as the request, which differs by framework. */
export interface RequestLoggingOptions<Given = IncomingMessage> {
  /** Exact paths, or a test, for requests that feed no metrics, and get a record only if they have an error. */
  readonly skip?: readonly string[] | Callback<[request: Given], boolean> | undefined;
  /** Gives a finished request's route template, where no framework does. */
  readonly route?: Callback<[request: Given], string | undefined> | undefined;
  /** The level of the records that would be INFO, or a function that gives any record's; `undefined` keeps the usual. */
  readonly level?: Level | Callback<[request: Given, outcome: RequestOutcome], Level | undefined> | undefined;
  /** The request headers to log. */
  readonly headers?: readonly string[] | undefined;
  /** The response headers to log. */
  readonly responseHeaders?: readonly string[] | undefined;
  /** The query parameters to log. */
  readonly query?: readonly string[] | undefined;
  /** The top-level fields of a parsed body to log. */
  readonly body?: readonly string[] | undefined;
  /** The result of `createMetrics`, whose baseline metrics the requests then feed. */
  readonly metrics?: RequestMetrics | undefined;
}

/** The options, checked and ready for use on each request. */
export type RequestLoggingSettings = Readonly<ReturnType<typeof settingsOf>>;

/** The names in `RequestLoggingOptions`. */
export const OPTIONS = ['skip', 'route', 'level', 'headers', 'responseHeaders', 'query', 'body', 'metrics'];

/** The methods that the semantic conventions know, unless the variable that they specify lists others. */
function knownMethods(): ReadonlySet<unknown> {
  const listed = process.env.OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS?.trim();
  return new Set((listed || 'CONNECT,DELETE,GET,HEAD,OPTIONS,PATCH,POST,PUT,QUERY,TRACE').split(/\s*,\s*/));
}

function severityFrom(name: string, level: unknown): number | undefined {
  const severity = level === 'silent' ? SILENT : severityNumberOf(level);
  if (severity !== undefined || level === undefined) return severity;
  throw new TypeError(`${name} level "${String(level)}" is unknown; use ${SEVERITY_RANGES.join(', ')} or silent`);
}

/** Throws on a wrong option. `name` is the function that was given them. */
export function settingsOf(name: string, logger: Logger, options: RequestLoggingOptions<object> = {}) {
  checkLogger(name, logger);
  checkOptions(name, options, OPTIONS);
  checkType(`${name} route`, options.route, 'function');
  for (const option of ['skip', 'route', 'level'] as const) {
    if (read(options[option], Symbol.toStringTag) !== 'AsyncFunction') continue;
    throw new TypeError(`${name} ${option} must answer at once; take the async off it`);
  }
  const headerNames = (option: 'headers' | 'responseHeaders'): string[] =>
    checkedList(`${name} ${option}`, options[option]).map((header) => header.toLowerCase());
  const { skip, route, level } = options;
  return {
    logger,
    skip: typeof skip === 'function' ? skip : checkedList(`${name} skip, unless it is a function,`, skip),
    route,
    /** The severity in place of INFO. */
    level: typeof level === 'function' ? INFO : (severityFrom(name, level) ?? INFO),
    chooseLevel:
      typeof level === 'function'
        ? (request: object, ended: RequestOutcome) => severityFrom(name, level(request, ended))
        : undefined,
    knownMethods: knownMethods(),
    headers: headerNames('headers'),
    responseHeaders: headerNames('responseHeaders'),
    query: checkedList(`${name} query`, options.query),
    body: checkedList(`${name} body`, options.body),
    secretSegments: secretSegmentsOf(logger),
    observer: requestObserverOf(`${name} metrics`, options.metrics),
  };
}
