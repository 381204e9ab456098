import type { SinkStats } from '../delivery/driver.js';
import type { Level } from '../delivery/sink.js';
import { REDACTOR } from '../internal/globals.js';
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

/** Lets what is built on a handle or a logger, such as metrics or console capture, redact by the same rules. */
export function withRedactor<Owner extends object>(owner: Owner, redactor: Redactor): Owner {
  return Object.assign(owner, { [REDACTOR]: redactor });
}

/** The redactor of a handle, or of a logger that `scope` gave; none for any other `Logger`. */
export function redactorOf(owner: object): Redactor | undefined {
  const redactor = (owner as { [REDACTOR]?: Redactor })[REDACTOR];
  return redactor && withCurrentMethods(redactor);
}
