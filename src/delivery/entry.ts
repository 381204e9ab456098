import type { LogRecord } from '../record/record.js';

/** Records that one sink lost for one reason, and the span of their timestamps. */
export interface Gap {
  readonly sink: string;
  /** One of a few fixed snake_case words, such as `queue_full`: it becomes a metric label. */
  readonly reason: string;
  readonly count: number;
  readonly firstTime: number;
  readonly lastTime: number;
}

/** What delivery needs to know of a record without parsing its line. */
export interface RecordFacts {
  readonly severityNumber: number;
  /** The record's timestamp, which another system may have given it. In epoch milliseconds, as is `clockTime`. */
  readonly time: number;
  /** When the record was written, by the `clock` option. Rotation goes by this. */
  readonly clockTime: number;
  /** The W3C trace flags, which the JSON line does not hold. */
  readonly traceFlags: number;
  /** On a gap record: what it reports. */
  readonly gap: Gap | undefined;
}

/** One record on its way to a sink. Its bytes may be reused once the write has returned: keep only a `copyOf` it. */
export interface Entry extends RecordFacts {
  /** The JSON line, or a formatter's text, in UTF-8 and with its line feed. */
  readonly bytes: Buffer;
  readonly length: number;
  /** The decoded line, once a sink has asked for it. */
  record?: LogRecord;
}

function entryWith(facts: RecordFacts, bytes: Buffer): Entry {
  const { severityNumber, time, clockTime, traceFlags, gap } = facts;
  return { severityNumber, time, clockTime, traceFlags, gap, bytes, length: bytes.length };
}

/** The entry for this text and a line feed. */
export const entryWithText = (facts: RecordFacts, text: string): Entry => entryWith(facts, Buffer.from(`${text}\n`));

/** An entry with bytes of its own, which keep no pooled buffer alive. */
export const copyOf = (entry: Entry): Entry => entryWith(entry, Buffer.alloc(entry.length, entry.bytes));

/** An entry's line, without the line feed. */
export const textOf = ({ bytes, length }: Entry): string => bytes.toString('utf8', 0, length - 1);
