import { offsetOf } from '../contract/time.js';
import { attempt } from '../library/call.js';
import { inUtc, type WholeTime } from './times.js';

/** The offsets from UTC that a zone had while its clocks showed this minute: two or none when they are changed. */
export type Zone = (minute: number) => number[];

/** The length of a day in UTC. */
export const DAY_MS = 86_400_000;

let lastNamed: { readonly name: string; readonly zone: Zone | undefined } | undefined;

function namedZone(timeZone: string): Zone {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  const offsetAt = (time: number): number => offsetOf(/GMT(.{6})?/.exec(format.format(time))?.[1] ?? 'Z') ?? 0;
  let last = { minute: Number.NaN, offsets: [0] };
  return (minute) => {
    if (minute !== last.minute) {
      const near = new Set([offsetAt(minute - DAY_MS), offsetAt(minute + DAY_MS)]);
      last = { minute, offsets: [...near].filter((offset) => offsetAt(minute - offset) === offset) };
    }
    return last.offsets;
  };
}

/** The zone with a name such as `Europe/London`, or an offset; nothing if it is unknown. */
export function findZone(name: string): Zone | undefined {
  const offset = offsetOf(name);
  if (offset !== undefined) return () => [offset];
  // An `Intl.DateTimeFormat` is slow to make, and a log names the same zone in each record.
  if (lastNamed?.name !== name) lastNamed = { name, zone: attempt(() => namedZone(name)) };
  return lastNamed.zone;
}

/** A time in UTC, and why it may be wrong. */
export type Settled = { timestamp: string; mark?: 'no_zone' | 'ambiguous' };

/** Reads a time in a zone. One that no zone settles is read as if it were in UTC. */
export function settle(time: WholeTime, zone: Zone | undefined): Settled {
  if (typeof time === 'string') return { timestamp: time };
  const offsets = zone?.(time.minute);
  const timestamp = inUtc(time, offsets?.[0] ?? 0);
  return offsets?.length === 1 ? { timestamp } : { timestamp, mark: offsets ? 'ambiguous' : 'no_zone' };
}
