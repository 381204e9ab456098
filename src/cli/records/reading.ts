import type { Values } from '../command.js';
import { EntryReader } from '../input/entry-reader.js';
import { type Input, QUIET_MS, readLines } from '../input/inputs.js';
import type { Notify } from '../input/line.js';
import { note } from '../terminal.js';
import { patternFormat, type TextFormat } from '../text/patterns.js';
import { type TimeOptions, timeOptionsOf } from '../time-flags.js';
import { Dater } from './dater.js';
import type { Item, UndatedItem } from './item.js';
import { RecordReader } from './record-reader.js';
import { TraceJoiner } from './trace-joiner.js';

/** The flags with which `view` and `convert` read logs. */
export const READING_FLAGS = {
  pattern: { value: 'REGEX', help: 'for other formats, with the named groups time, level and body' },
  timezone: { value: 'ZONE', help: 'of times that have none: UTC, +01:00 or Europe/London' },
  time: { value: 'TIME', help: 'for records with no time; gives the year or day to those that lack it' },
  'date-order': { value: 'ORDER', help: 'of dates such as 11/02/2026: dmy, mdy or ymd' },
} as const;

/** Reads inputs as the flags say. A part that cannot be read is noted, and makes the exit code 1. */
export class Reading {
  readonly times: TimeOptions;
  private readonly pattern: TextFormat | undefined;
  /** One for each input that is being read. */
  private readonly joiners = new Set<TraceJoiner>();

  constructor(flags: Values<typeof READING_FLAGS>) {
    this.times = timeOptionsOf(flags);
    this.pattern = flags.pattern === undefined ? undefined : patternFormat(flags.pattern);
  }

  /** The records that have been read, but are in no batch yet. */
  get held(): UndatedItem[] {
    return [...this.joiners].flatMap((joiner) => joiner.held);
  }

  /**
   * The items of one input after another, as many at a time as have arrived. With `isLive`, someone follows the output,
   * so a pipe's lines are held back only briefly.
   */
  async *batches(inputs: readonly Input[], isLive: boolean): AsyncGenerator<Item[]> {
    for (const input of inputs) {
      const notify: Notify = (line, message) => {
        process.exitCode = 1;
        note(`${input.name}:${line}: ${message}`);
      };
      const batch: UndatedItem[] = [];
      const dater = new Dater(this.times);
      const joiner = new TraceJoiner(batch, isLive && input.size === undefined ? QUIET_MS : Number.POSITIVE_INFINITY);
      const records = new RecordReader(input, joiner, this.pattern);
      const entries = new EntryReader(records.push, notify, records.isLogAfterPrefix);
      this.joiners.add(joiner);
      for await (const step of readLines(input, (line) => entries.push(line), notify)) {
        if (step === 'quiet' && isLive) entries.pause();
        if (step === 'end') entries.end();
        if (step !== 'read') joiner.flush();
        if (batch.length > 0) yield batch.splice(0).map((item) => dater.date(item));
      }
      this.joiners.delete(joiner);
    }
  }
}
