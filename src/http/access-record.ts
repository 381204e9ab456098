import {
  ATTR_ERROR_TYPE,
  ATTR_HTTP_REQUEST_HEADER,
  ATTR_HTTP_REQUEST_METHOD,
  ATTR_HTTP_REQUEST_METHOD_ORIGINAL,
  ATTR_HTTP_RESPONSE_HEADER,
  ATTR_HTTP_RESPONSE_STATUS_CODE,
  ATTR_HTTP_ROUTE,
  ATTR_URL_PATH,
  ATTR_URL_QUERY,
  HTTP_REQUEST_METHOD_VALUE_OTHER,
  METRIC_HTTP_SERVER_REQUEST_DURATION,
} from '@opentelemetry/semantic-conventions';
import { read } from '../internal/safe-read.js';
import { readCall } from '../library/call.js';
import type { Attributes } from '../library/logger.js';
import { ERROR } from '../library/severity.js';
import { SILENT } from '../record/severity-mapper.js';
import { withoutRequestBody } from './body-errors.js';
import type { RequestLoggingSettings } from './options.js';
import { outcomeOf, type Summary } from './outcome.js';
import { withoutPathSecrets } from './path-errors.js';
import type { PathSecrets } from './secret-segments.js';
import { queryOf } from './target.js';

/** Gives a request's and its response's headers, by their lower-case names. */
export interface Messages {
  requestHeader(name: string): unknown;
  responseHeader(name: string): unknown;
}

const loggable = (thrown: unknown, secrets: PathSecrets | undefined): unknown =>
  withoutPathSecrets(withoutRequestBody(thrown), secrets);

/** The attributes for whatever was thrown, an Error or not. */
export function thrownAttributes(thrown: unknown, secrets?: PathSecrets): Attributes {
  const [, object, extras] = readCall(ERROR, ['', loggable(thrown, secrets)]);
  return { error: object, ...extras };
}

/** Writes a request's one record. `chosen` is the severity that the `level` option gave, if any. */
export function writeAccessRecord(
  settings: RequestLoggingSettings,
  chosen: number | undefined,
  summary: Summary,
  messages: Messages,
): void {
  const outcome = outcomeOf(summary);
  const severity = chosen ?? outcome.severity;
  if (severity === SILENT) return;
  const { method, status, error, secrets } = summary;
  const isKnown = settings.knownMethods.has(method);
  const attributes: Record<string, unknown> = {
    'event.name': outcome.event,
    [ATTR_HTTP_REQUEST_METHOD]: isKnown ? method : HTTP_REQUEST_METHOD_VALUE_OTHER,
    [ATTR_HTTP_ROUTE]: summary.route,
    [ATTR_URL_PATH]: summary.path,
    [ATTR_HTTP_RESPONSE_STATUS_CODE]: status,
    [METRIC_HTTP_SERVER_REQUEST_DURATION]: summary.seconds,
  };
  if (!isKnown) attributes[ATTR_HTTP_REQUEST_METHOD_ORIGINAL] = method;
  addAllowed(attributes, settings, summary, messages);
  if (error !== undefined)
    Object.assign(attributes, thrownAttributes(error, secrets), {
      'exception.replaced': summary.replaced?.map((earlier) => loggable(earlier, secrets)),
    });
  else if (outcome.severity === ERROR) attributes[ATTR_ERROR_TYPE] = String(status);
  settings.logger.log(severity, outcome.body, attributes);
}

/** The semantic conventions give every header as an array of strings. */
const headerValues = (value: unknown): string[] | undefined =>
  value === undefined || value === null ? undefined : [value].flat().map(String);

function addAllowed(
  attributes: Record<string, unknown>,
  settings: RequestLoggingSettings,
  summary: Summary,
  messages: Messages,
): void {
  const { target, body } = summary;
  for (const name of settings.headers) {
    attributes[ATTR_HTTP_REQUEST_HEADER(name)] = headerValues(messages.requestHeader(name));
  }
  for (const name of settings.responseHeaders) {
    attributes[ATTR_HTTP_RESPONSE_HEADER(name)] = headerValues(messages.responseHeader(name));
  }
  if (settings.query.length > 0) attributes[ATTR_URL_QUERY] = queryOf(target, settings.query);
  if (settings.body.length > 0 && typeof body === 'object' && body !== null) {
    const fields = settings.body.filter((name) => Object.hasOwn(body, name)).map((name) => [name, read(body, name)]);
    if (fields.length > 0) attributes['http.request.body'] = Object.fromEntries(fields);
  }
}
