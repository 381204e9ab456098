import { isFields } from '../contract/fields.js';
import { isCanonicalTime, readTime, type WrittenTime } from '../contract/time.js';
import { type PartialTime, spelledTime } from './time-spellings.js';

/** RFC 3339 in UTC if the source names an instant, else what a clock in some zone showed. */
export type WholeTime = string | WrittenTime;

/** A time as a source gives it. Only a string names an instant. */
export type SourceTime = WholeTime | PartialTime;

const EPOCH = /^(\d{9,19})(?:\.(\d+))?$/;
/** No zone is further from UTC than 14 hours. The minute is for the seconds, which `WrittenTime` keeps apart. */
const FURTHEST_ZONE_MS = 14 * 3_600_000 + 60_000;
let last = { time: Number.NaN, upToFraction: '', text: '' };

/** Makes a `Date` only once a second. The records of a burst share their millisecond, and so one flat string. */
function millisecondsText(time: number): string {
  if (time === last.time) return last.text;
  const isSameSecond = Math.floor(time / 1000) === Math.floor(last.time / 1000);
  const upToFraction = isSameSecond ? last.upToFraction : new Date(time).toISOString().slice(0, -4);
  last = { time, upToFraction, text: `${upToFraction}${String(time % 1000).padStart(3, '0')}Z` };
  return last.text;
}

/** Whether a time names no single date. */
export const isPartial = (time: SourceTime): time is PartialTime => typeof time === 'object' && 'lacks' in time;

/** RFC 3339 in UTC, with every decimal that was written. */
export function inUtc({ minute, seconds }: WrittenTime, offset: number): string {
  return `${new Date(minute - offset).toISOString().slice(0, -7)}${seconds}Z`;
}

/** A written time as an instant, if it has an offset. */
export function wholeTimeOf(written: WrittenTime | undefined): WholeTime | undefined {
  if (written?.offset === undefined) return written;
  const utc = inUtc(written, written.offset);
  return isCanonicalTime(utc) ? utc : undefined;
}

/** The number of digits tells the unit, from seconds to nanoseconds, for any time from 1973 to 5138. */
function fromEpoch(text: string): string | undefined {
  const [, whole, decimals = ''] = EPOCH.exec(text) ?? [];
  if (!whole) return undefined;
  const split = whole.length - 3 * Math.floor((whole.length - 9) / 3);
  const fraction = whole.slice(split) + decimals;
  return `${millisecondsText(Number(whole.slice(0, split)) * 1000).slice(0, -5)}${fraction && `.${fraction}`}Z`;
}

function fromText(text: string): SourceTime | undefined {
  if (isCanonicalTime(text)) return text;
  const written = readTime(text) ?? spelledTime(text.trim());
  if (!written) return fromEpoch(text);
  return isPartial(written) ? written : wholeTimeOf(written);
}

/** Reads a date and time, a count since 1970, or the seconds and nanoseconds of log4j and Protocol Buffers. */
export function sourceTimeOf(value: unknown): SourceTime | undefined {
  if (typeof value === 'number') {
    // Whole milliseconds are in nearly every pino record, and need no work on their digits.
    return Number.isInteger(value) && value >= 1e11 && value < 1e13 ? millisecondsText(value) : fromText(String(value));
  }
  if (typeof value === 'string') return fromText(value);
  if (!isFields(value)) return undefined;
  const { epochSecond, nanoOfSecond, seconds = epochSecond, nanos = nanoOfSecond ?? 0 } = value;
  const isCount = (count: unknown): boolean => typeof count === 'number' || typeof count === 'string';
  return isCount(seconds) && isCount(nanos) ? fromEpoch(`${seconds}.${String(nanos).padStart(9, '0')}`) : undefined;
}

/** Whether `other` is an instant that can be the very moment which `time` leaves open. */
export function pinsDown(other: SourceTime | undefined, time: SourceTime | undefined): other is string {
  if (typeof other !== 'string' || typeof time === 'string') return false;
  return !time || isPartial(time) || Math.abs(Date.parse(other) - time.minute) <= FURTHEST_ZONE_MS;
}
