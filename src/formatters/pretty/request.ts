import {
  METRIC_HTTP_SERVER_REQUEST_DURATION as DURATION,
  ATTR_HTTP_REQUEST_METHOD as METHOD,
  ATTR_URL_PATH as PATH,
  ATTR_HTTP_ROUTE as ROUTE,
  ATTR_HTTP_RESPONSE_STATUS_CODE as STATUS,
} from '@opentelemetry/semantic-conventions';
import type { LogValue, LogValues } from '../../record/record.js';
import type { Styles } from './styles.js';
import { word } from './values.js';

/** A request as people read it, and the keys of the attributes that the text stands for. */
export interface RequestSummary {
  readonly text: string;
  /** What follows the text if there is room. */
  readonly route: string;
  readonly keys: readonly string[];
}

export const SHORT_ID_DIGITS = 8;
const HEX_ID = /^[\da-f]{8}(?:(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{24})$/i;

/** A few digits of a UUID, or of 32 hex digits. Any other id stays whole, since many may share its start. */
export function shortRequestId(id: LogValue | undefined): LogValue | undefined {
  if (typeof id !== 'string' || !HEX_ID.test(id)) return id;
  // A UUID of version 7 starts with the time.
  return id.startsWith('-7', 13) ? id.slice(-SHORT_ID_DIGITS) : id.slice(0, SHORT_ID_DIGITS);
}

function durationText(seconds: number): string {
  if (seconds >= 1) return `${seconds.toFixed(2)}s`;
  return `${(seconds * 1000).toFixed(seconds < 0.01 ? 1 : 0)}ms`;
}

/** `GET /items/7 200 12ms`, if the attributes describe an HTTP request. Their keys alone would fill a line. */
export function requestSummaryOf(attributes: LogValues, styles: Styles): RequestSummary | undefined {
  const { [METHOD]: method, [PATH]: path, [STATUS]: status, [DURATION]: seconds, 'event.name': event } = attributes;
  if (typeof method !== 'string' || typeof path !== 'string') return undefined;
  let text = styles.value(`${word(method)} ${word(path)}`);
  const keys: string[] = [METHOD, PATH];
  if (typeof status === 'number') {
    text += ` ${styles[status >= 500 ? 'ERROR' : status >= 400 ? 'WARN' : 'INFO'](String(status))}`;
    keys.push(STATUS);
  }
  if (typeof seconds === 'number') {
    text += ` ${durationText(seconds)}`;
    keys.push(DURATION);
  }
  const template = attributes[ROUTE];
  if (typeof template === 'string') keys.push(ROUTE);
  const route = typeof template === 'string' && template !== path ? ` ${styles.faint(`(${word(template)})`)}` : '';
  // The body of an access record says the same.
  if (typeof event === 'string' && /^http\.request\.(?:completed|failed|aborted)$/.test(event)) keys.push('event.name');
  return { text, route, keys };
}
