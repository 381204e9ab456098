import type { SinkStats } from '../delivery/driver.js';
import type { Level } from '../delivery/sink.js';
import { FLUSH, REDACTOR } from '../internal/globals.js';
import type { Logger } from '../library/logger.js';
import type { LogValues, SeverityText } from '../record/record.js';
import { withCurrentMethods } from '../redaction/earlier-release.js';
import type { Redactor } from '../redaction/redactor.js';

/** A level, or a list of a level and `scope=level` rules, such as `'info,grib=debug'`. */
export type LevelPolicy = Level | `${string}=${string}`;

/** Counts since `createLogging`. */
export interface LoggingStats {
  /** Records that passed the level policy and the throttle. */
  readonly records: Readonly<Record<SeverityText, number>>;
  /** Records that the throttle held back. */
  readonly throttled: number;
  /** In the order of the `sinks` option. */
  readonly sinks: readonly SinkStats[];
}

/** The application's handle: the logger, and the controls that libraries must not have. */
export interface Logging {
  readonly logger: Logger;
  /** The resource of every record, redacted. */
  readonly resource: LogValues;
  /** Replaces the level policy for all loggers, children included. Throws on a policy that makes no sense. */
  setLevel(level: LevelPolicy): void;
  /** Hides this value wherever it occurs from now on, for existing children and contexts too. Throws if it is too short. */
  addSecret(value: string): void;
  stats(): LoggingStats;
  /** Resolves when the sinks have delivered what they can. Never rejects. */
  flush(): Promise<void>;
  /** Flushes and releases the sinks; later records are counted as dropped. Never rejects. */
  close(): Promise<void>;
}

/** Throws unless `logger` is a `Logger`. `name` is the function that was given it. */
export function checkLogger(name: string, logger: Logger): void {
  if (typeof logger?.log === 'function' && typeof logger.scope === 'function') return;
  throw new TypeError(`${name} needs a logger first: pass createLogging().logger, or wrap another with adaptLogger`);
}

/** Flushes the sinks behind a logger, for other loggers' `flush` and `end`. A `Logger` that is not ours has none. */
export async function flushSinksOf(logger: Logger): Promise<void> {
  await (logger.scope('') as { [FLUSH]?: () => Promise<void> })[FLUSH]?.();
}

/** The redactor of a handle or of a logger that `scope` gave, for code that must redact by the same rules. */
export function redactorOf(owner: object): Redactor | undefined {
  const redactor = (owner as { [REDACTOR]?: Redactor })[REDACTOR];
  return redactor && withCurrentMethods(redactor);
}
