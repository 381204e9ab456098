import { SINK_DRIVER } from '../internal/globals.js';
import type { LogRecord } from '../record/record.js';
import type { Entry } from './entry.js';
import type { LossTracker } from './loss-tracker.js';
import type { Sink } from './sink.js';

/** What only the sink knows of its own state. */
export interface SinkStatus {
  /** Records taken, and neither delivered nor dropped yet. */
  readonly queued: number;
  /** Bytes that wait on disk, for a sink with a spool. */
  readonly spoolBytes?: number;
  /** Epoch milliseconds of the last successful export, for a sink that exports. */
  readonly lastExportTime?: number;
}

/** One sink's account: `emitted` is always `delivered + dropped + queued`. */
export interface SinkStats extends SinkStatus {
  /** Unique among the sinks of one `createLogging`: `stdout`, `file`, `file-2`, `custom`. */
  readonly name: string;
  readonly emitted: number;
  readonly delivered: number;
  readonly dropped: number;
  readonly droppedByReason: Readonly<Record<string, number>>;
}

/** The side of a built-in sink that only the dispatcher sees. */
export interface SinkDriver {
  /** The sink's name in stats, gap records and metric labels. */
  readonly name: string;
  /** For a sink that counts its own losses. */
  readonly tracker?: LossTracker;
  /** Whether `writeEntry` runs only our own code, so that nothing that it starts can log. */
  readonly isSelfContained?: boolean;
  /** Equal for sinks that write to the same place. */
  readonly destination?: unknown;
  /** Takes a record in place of `write`. A sink that can use the JSON line as it is need not `decode` it. */
  readonly writeEntry?: ((entry: Entry, decode: (entry: Entry) => LogRecord) => void) | undefined;
  /** One for each variable that the sink has ignored. */
  readonly warnings?: readonly string[] | undefined;
  /** Called once, by `createLogging`, before the first record: for work such as sending a spool. */
  start?(): void;
  status?(): SinkStatus;
}

/** Gives a sink its driver. */
export function withDriver(sink: Sink, driver: SinkDriver): Sink {
  return Object.assign(sink, { [SINK_DRIVER]: { driver, write: sink.write } });
}

/** A sink's driver. A copy of a sink with another `write` is given records through that `write` alone. */
export function driverOf(sink: Sink): SinkDriver | undefined {
  const found = (sink as { [SINK_DRIVER]?: { driver: SinkDriver; write: unknown } })[SINK_DRIVER];
  if (found === undefined || found.write === sink.write) return found?.driver;
  return { ...found.driver, writeEntry: undefined, isSelfContained: false };
}
