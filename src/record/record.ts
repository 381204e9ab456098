/** A value as it stands in a record: what JSON can hold. */
export type LogValue = string | number | boolean | null | readonly LogValue[] | LogValues;

/** Named plain values: a record's attributes or its resource. */
export interface LogValues {
  readonly [key: string]: LogValue;
}

/** The name of a range of four severity numbers. */
export type SeverityText = 'TRACE' | 'DEBUG' | 'INFO' | 'WARN' | 'ERROR' | 'FATAL';

/** One event as formatters and sinks get it: plain, bounded, redacted and frozen, in the shape of its JSON line. */
export interface LogRecord {
  /** RFC 3339 in UTC, such as `2026-02-11T12:20:43.000Z`. */
  readonly timestamp: string;
  readonly traceId?: string;
  readonly spanId?: string;
  readonly severityText: SeverityText;
  readonly severityNumber: number;
  readonly body: string;
  readonly resource: LogValues;
  readonly attributes: LogValues;
}

/** Turns a record into text, without the line feed that the sink puts after it. */
export type Formatter = (record: LogRecord) => string;

/** The ids of the span that a record belongs to. */
export interface TraceIds {
  readonly traceId: string;
  readonly spanId: string;
  /** The W3C trace flags; 1 means sampled. */
  readonly traceFlags?: number | undefined;
}

/** The last instant that RFC 3339's four-digit year can hold. */
const LATEST_TIME = 253_402_300_799_999;

/** Whether a value is a time in epoch milliseconds that a record can have. */
export function isRecordTime(time: unknown): time is number {
  return typeof time === 'number' && time >= 0 && time <= LATEST_TIME;
}
