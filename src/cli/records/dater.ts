import { UNKNOWN_TIME } from '../../contract/placeholders.js';
import type { WrittenTime } from '../../contract/time.js';
import { type PartialTime, timeFromParts, timeInOrder } from '../../mapping/time-spellings.js';
import { isPartial, pinsDown, type SourceTime, sourceTimeOf, wholeTimeOf } from '../../mapping/times.js';
import { DAY_MS, type Settled, settle } from '../../mapping/zones.js';
import type { TimeOptions } from '../time-flags.js';
import type { Item, UndatedItem } from './item.js';

/** A record's time, as far as it can be told. */
export interface Dated {
  /** RFC 3339 in UTC. */
  readonly timestamp: string | undefined;
  /** Why it is not simply the record's own. */
  readonly mark?: Settled['mark'] | PartialTime['lacks'] | 'missing' | 'container';
  /** The source's own text, if that names no single date. */
  readonly written?: string;
}

/** How far a log's times may step back before it counts as a new year, or a new day. */
const YEAR_SLACK_MS = 183 * DAY_MS;
const DAY_SLACK_MS = 2 * 3_600_000;

/** A time in the year, or on the day, that it lacks: `step` such years or days after that of `start`. */
function near({ lacks, parts }: PartialTime, start: number, step: number): WrittenTime | undefined {
  if (lacks === 'no_year') return timeFromParts({ ...parts, year: String(new Date(start).getUTCFullYear() + step) });
  const [year, month, day] = new Date(start + step * DAY_MS).toISOString().split(/[-T]/);
  return timeFromParts({ ...parts, year, month, day });
}

/** The latest time that is not in the future. Eight years reach a leap year. */
function mostRecent(time: PartialTime): WrittenTime | undefined {
  const tomorrow = Date.now() + DAY_MS;
  for (let back = 0; back <= 8; back++) {
    const written = near(time, tomorrow, -back);
    if (written && written.minute <= tomorrow) return written;
  }
  return undefined;
}

/** Dates the records of one input. */
export class Dater {
  /** The last time that `--time` completed, from which the next goes on. */
  private last: number | undefined;
  private position = UNKNOWN_TIME;

  constructor(private readonly options: TimeOptions) {}

  /** Where a record's own time is in doubt, the time at which a container runtime took the line may stand in. */
  date({ draft, entry, input, text, strayTrace }: UndatedItem): Item {
    const own = this.dateOwn(draft.time);
    const container = own.mark || !draft.time ? sourceTimeOf(entry.line.time) : undefined;
    const dated: Dated = pinsDown(container, draft.time) ? { ...own, timestamp: container, mark: 'container' } : own;
    this.position = dated.timestamp ?? this.position;
    return { draft, entry, input, text, strayTrace, dated, position: this.position };
  }

  private dateOwn(time: SourceTime | undefined): Dated {
    if (!time) return { timestamp: this.options.time, mark: this.options.time ? undefined : 'missing' };
    const { zone } = this.options;
    if (!isPartial(time)) return settle(time, zone);
    const completed = wholeTimeOf(this.complete(time));
    if (completed) return settle(completed, zone);
    const recent = time.lacks === 'no_year' ? wholeTimeOf(mostRecent(time)) : undefined;
    return { timestamp: recent && settle(recent, zone).timestamp, mark: time.lacks, written: time.text };
  }

  /** The first record is in the year, or on the day, of `--time`. Later ones follow it over New Year or midnight. */
  private complete(time: PartialTime): WrittenTime | undefined {
    const { options, last } = this;
    if (time.lacks === 'date_order') return options.order && timeInOrder(time.parts, options.order);
    if (!options.day) return undefined;
    const start = last ?? Date.parse(options.day);
    const earliest = start - (time.lacks === 'no_year' ? YEAR_SLACK_MS : DAY_SLACK_MS);
    const written = (last === undefined ? [0] : [-1, 0, 1])
      .map((step) => near(time, start, step))
      .find((candidate) => candidate && (last === undefined || candidate.minute >= earliest));
    this.last = written?.minute ?? last;
    return written;
  }
}
