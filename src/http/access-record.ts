import { readProperties } from '../internal/safe-read.js';
import { ERROR, INFO, WARN } from '../library/severity.js';
import type { EndedRequest } from '../metrics/request-observer.js';
import type { Exchange } from './exchange.js';
import { queryOf } from './target.js';

const COMPLETED = { severity: INFO, body: 'Request completed', event: 'http.request.completed' };
const COMPLETED_WITH_WARNING = { ...COMPLETED, severity: WARN };
const ABORTED = { severity: WARN, body: 'Request aborted', event: 'http.request.aborted' };
const FAILED = { severity: ERROR, body: 'Request failed', event: 'http.request.failed' };

/** How a request's record says that it went. The `level` option may choose another severity. */
export function outcomeOf({ status = 0, aborted, broken }: EndedRequest, error: unknown): typeof COMPLETED {
  if (status >= 500 || broken) return FAILED;
  if (aborted) return ABORTED;
  return status >= 400 || error !== undefined ? COMPLETED_WITH_WARNING : COMPLETED;
}

/** The semantic conventions give every header as an array of strings. */
const headerValues = (value: unknown): string[] | undefined =>
  value === undefined || value === null ? undefined : [value].flat().map(String);

/** The attributes of a request's record, but for those of its error. */
export function accessAttributes(
  exchange: Exchange,
  event: string,
  path: string,
  { method, route, status, seconds }: EndedRequest,
): Record<string, unknown> {
  const { settings } = exchange;
  const isKnown = settings.knownMethods.has(method);
  // The semantic conventions' names are written out, since V8 adds computed keys one by one.
  const attributes: Record<string, unknown> = {
    'event.name': event,
    'http.request.method': isKnown ? method : '_OTHER',
    'http.route': route,
    'url.path': path,
    'http.response.status_code': status,
    'http.server.request.duration': seconds,
  };
  if (!isKnown) attributes['http.request.method_original'] = method;
  for (const name of settings.headers) {
    attributes[`http.request.header.${name}`] = headerValues(exchange.head.headers[name]);
  }
  for (const name of settings.responseHeaders) {
    attributes[`http.response.header.${name}`] = headerValues(exchange.responseHeader(name));
  }
  if (settings.query.length > 0) attributes['url.query'] = queryOf(exchange.target, settings.query);
  const body = settings.body.length > 0 ? exchange.parsed?.body : undefined;
  if (typeof body === 'object' && body !== null) {
    const names = settings.body.filter((name) => Object.hasOwn(body, name));
    if (names.length > 0) attributes['http.request.body'] = readProperties(body, names);
  }
  return attributes;
}
