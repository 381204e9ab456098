import { type SinkDriver, withDriver } from '../delivery/driver.js';
import { type Entry, entryWithText, type RecordFacts, textOf } from '../delivery/entry.js';
import type { LossTracker } from '../delivery/loss-tracker.js';
import { factsOf } from '../delivery/managed-sink.js';
import type { Level, Sink } from '../delivery/sink.js';
import { blissFormatter } from '../formatters/bliss/formatter.js';
import { formatterFor } from '../formatters/destination.js';
import { jsonFormatter } from '../formatters/json.js';
import { prettyFormatter } from '../formatters/pretty/formatter.js';
import { FORMATTER_FOR, JSON_FORMATTER } from '../internal/globals.js';
import { checkType } from '../internal/option-checks.js';
import type { Formatter } from '../record/record.js';
import { thresholdOf } from '../record/severity-mapper.js';
import { Standalone } from './standalone.js';

/** The options that every built-in sink takes. */
export interface SinkOptions {
  /** Records below this level are not given to the sink. */
  readonly level?: Level | undefined;
  /** Turns a record into text. The default is `jsonFormatter()`. */
  readonly formatter?: Formatter | undefined;
}

export const SINK_OPTIONS = ['level', 'formatter'];

/** Carries formatted records to one destination, and tells its `LossTracker` of each that it loses. */
export interface TextWriter extends Pick<SinkDriver, 'start' | 'status'> {
  /** Records taken, and neither delivered nor lost yet. */
  readonly queued: number;
  write(entry: Entry): void;
  flush(): Promise<void> | undefined;
  close(): Promise<void>;
}

/** What sets one kind of sink apart. Its name is that of its function without `Sink`, such as `file`. */
export interface SinkKind extends Pick<SinkDriver, 'name' | 'destination' | 'warnings'> {
  /** Whether the text goes to a terminal; by default it does not. */
  readonly isTerminal?: () => boolean;
  /** Makes the formatter of the whole message from that of its text, for a kind that needs the record to do so. */
  readonly envelop?: (format: Formatter) => Formatter;
  /** Adds to the text what needs only the severity. */
  readonly mark?: (text: string, severityNumber: number) => string;
  /** Whether its writer calls code of the user's, such as a stream. */
  readonly callsUserCode?: boolean;
  open(tracker: LossTracker): TextWriter;
}

/** Makes a built-in sink: it formats each record, and hands the text to its kind's writer. */
export function textSink({ level, formatter = jsonFormatter() }: SinkOptions, kind: SinkKind): Sink {
  const { name, isTerminal = () => false, envelop, mark } = kind;
  if (level !== undefined) thresholdOf(level, `${name}Sink level`);
  checkType(`${name}Sink formatter`, formatter, 'function');
  // The build shortens functions' own names, but not keys.
  for (const [called, factory] of Object.entries<unknown>({ jsonFormatter, blissFormatter, prettyFormatter })) {
    if (formatter !== factory) continue;
    throw new TypeError(`${name}Sink formatter is not a formatter yet; call the function, as in ${called}()`);
  }
  const given = formatterFor(formatter, isTerminal);
  const checked: Formatter = (record) => {
    const text: unknown = given(record);
    if (typeof text === 'string') return text;
    throw new TypeError(`${name}Sink formatter must return a string, not ${typeof text}`);
  };
  const format = envelop?.(checked) ?? checked;
  const standalone = new Standalone(name);
  const { tracker } = standalone;
  const writer = kind.open(tracker);

  const entryOf = (facts: RecordFacts, text: string): Entry =>
    entryWithText(facts, mark?.(text, facts.severityNumber) ?? text);
  const write = (entry: Entry): void => writer.write(entry);
  const writeJson = mark ? (entry: Entry) => write(entryOf(entry, textOf(entry))) : write;
  const sink: Sink = {
    level,
    write: (record) => standalone.write(entryOf(factsOf(record), format(record)), write),
    flush: () => writer.flush(),
    close: () => writer.close(),
  };
  const isJson = JSON_FORMATTER in formatter;
  return withDriver(sink, {
    name,
    tracker,
    warnings: kind.warnings,
    isSelfContained: !kind.callsUserCode && (isJson || FORMATTER_FOR in formatter),
    destination: kind.destination,
    writeEntry: isJson && !envelop ? writeJson : (entry, decode) => write(entryOf(entry, format(decode(entry)))),
    start: () => writer.start?.(),
    status: () => writer.status?.() ?? { queued: writer.queued },
  });
}
