import { DATE_ORDERS, type DateOrder } from '../mapping/time-spellings.js';
import { isPartial, sourceTimeOf } from '../mapping/times.js';
import { findZone, settle, type Zone } from '../mapping/zones.js';
import { UsageError } from './usage-error.js';

/** What the flags say about times. */
export interface TimeOptions {
  readonly zone: Zone | undefined;
  /** `--time` in UTC, and its day as it was written. */
  readonly time: string | undefined;
  readonly day: string | undefined;
  readonly order: DateOrder | undefined;
}

/** The instant that a flag's value names. A day alone is its start, in UTC unless there is a zone. */
export function timeFlag(flag: string, text: string, zone: Zone | undefined): string {
  const isDay = /^\d{4}-\d\d-\d\d$/.test(text);
  const time = sourceTimeOf(isDay ? `${text}T00:00:00` : text);
  if (!time || isPartial(time)) throw new UsageError(`${flag} "${text}" is no time; write it as 2026-02-11T12:20:43Z`);
  const { timestamp, mark } = settle(time, zone);
  if (mark && !isDay) throw new UsageError(`${flag} "${text}" could be several instants; end it with Z or an offset`);
  return timestamp;
}

/** Reads `--timezone`, `--time` and `--date-order`. */
export function timeOptionsOf(flags: { timezone?: string; time?: string; 'date-order'?: string }): TimeOptions {
  const { timezone: name, 'date-order': given } = flags;
  const zone = name ? findZone(name) : undefined;
  if (name && !zone)
    throw new UsageError(
      `--timezone "${name}" is unknown; use UTC, an offset such as +01:00, or a name such as Europe/London`,
    );
  const time = flags.time && timeFlag('--time', flags.time, zone);
  const order = DATE_ORDERS.find((known) => known === given?.toLowerCase());
  if (given && !order) throw new UsageError(`--date-order "${given}" is unknown; use dmy, mdy or ymd`);
  return { zone, time, day: /^\d{4}-\d\d-\d\d/.exec(flags.time ?? '')?.[0] ?? time?.slice(0, 10), order };
}
