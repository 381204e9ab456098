import { read } from '../../internal/safe-read.js';
import type { TraceIds } from '../../record/record.js';

/** A W3C `traceparent`: version, ids of any length, and flags. Only a version after 00 may have further fields. */
const TRACEPARENT = /^(?!ff)[\da-f]{2}-0*[1-9a-f][\da-f]*-0*[1-9a-f][\da-f]*-[\da-f]{2}(?:(?<!^00.*)-[^,]*)?$/;
const IDS = /^(?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}$/i;
const SAMPLED = 1;

/** The ids and flags in a `traceparent`, if it is valid. */
export function parseTraceparent(text: unknown): TraceIds | undefined {
  // The ids' lengths are checked here, since a pattern takes ten times the steps for `{32}` that it takes for `*`.
  if (typeof text !== 'string' || text.indexOf('-', 3) !== 35 || text.indexOf('-', 36) !== 52) return undefined;
  if (!TRACEPARENT.test(text)) return undefined;
  const traceFlags = Number.parseInt(text.slice(53, 55), 16);
  return { traceId: text.slice(3, 35), spanId: text.slice(36, 52), traceFlags };
}

/** The ids of an object such as a `SpanContext`, if they are valid. Without flags it is sampled, so that none is lost. */
export function traceIdsOf(span: unknown): TraceIds | undefined {
  const [traceId, spanId, flags] = [read(span, 'traceId'), read(span, 'spanId'), read(span, 'traceFlags')];
  if (typeof traceId !== 'string' || typeof spanId !== 'string' || !IDS.test(`${traceId}-${spanId}`)) return undefined;
  const traceFlags = typeof flags === 'number' ? flags & 0xff : SAMPLED;
  return { traceId: traceId.toLowerCase(), spanId: spanId.toLowerCase(), traceFlags };
}

/** The ids as a W3C `traceparent`. */
export function traceparentOf({ traceId, spanId, traceFlags = SAMPLED }: TraceIds): string {
  return `00-${traceId}-${spanId}-${traceFlags.toString(16).padStart(2, '0')}`;
}
