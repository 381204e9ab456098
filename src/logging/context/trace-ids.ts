import { read } from '../../internal/safe-read.js';
import type { TraceIds } from '../../record/record.js';

/** The length of a W3C `traceparent` of version 00: version, trace id, parent id and flags, joined by dashes. */
const LENGTH = 55;
const LATER_FIELDS = /^-[^,]*$/;
const IDS = /^(?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}$/i;
const SAMPLED = 1;

/** The value of each lower-case hexadecimal digit by its code, and -1 for all else. */
const DIGITS = /* @__PURE__ */ Int8Array.from({ length: 128 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code)),
);

const digitAt = (text: string, at: number): number => DIGITS[text.charCodeAt(at)] ?? -1;

/** The bits of all these digits together: negative if one is no digit, and 0 if all are zeros. */
function bitsIn(text: string, start: number, end: number): number {
  let bits = 0;
  for (let at = start; at < end; at++) bits |= digitAt(text, at);
  return bits;
}

/** The byte that two digits stand for, or a negative number. */
const byteAt = (text: string, at: number): number => (digitAt(text, at) << 4) | digitAt(text, at + 1);

/** The ids and flags in a `traceparent`, if it is valid. A pattern takes several times as long on random digits. */
export function parseTraceparent(text: unknown): TraceIds | undefined {
  if (typeof text !== 'string' || text.length < LENGTH) return undefined;
  if (text[2] !== '-' || text[35] !== '-' || text[52] !== '-') return undefined;
  const version = byteAt(text, 0);
  const traceFlags = byteAt(text, 53);
  if (version < 0 || version === 0xff || traceFlags < 0) return undefined;
  if (bitsIn(text, 3, 35) <= 0 || bitsIn(text, 36, 52) <= 0) return undefined;
  if (text.length > LENGTH && (version === 0 || !LATER_FIELDS.test(text.slice(LENGTH)))) return undefined;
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
