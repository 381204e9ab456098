import type { SeverityName } from './severity.js';

/** Named values that describe an event. Any value is accepted; it is made plain, bounded and redacted. */
export type Attributes = Readonly<Record<string, unknown>>;

/**
 * A parameter that takes `Accepted` from callers, for whom `Side` has its default. Someone who implements the method
 * gets `Declared`, so a parameter can accept more without breaking their code.
 */
type Widened<Declared, Accepted, Side extends string> = (Record<string, Declared> & { caller: Accepted })[Side];

/** Writes one record, and never throws. An `Error`, or whatever was caught, may stand for the body. */
export interface LogMethod {
  <Side extends string = 'caller'>(
    body: Widened<string | Error, unknown, Side>,
    attributes?: Attributes | object,
  ): void;
  /** The second argument is a caught error, or any other object. */
  <_Side extends string = 'caller'>(body: string | Error, error: unknown): void;
}

/** What libraries and application code log through. It offers no way to levels, sinks or formats. */
export interface Logger {
  readonly trace: LogMethod;
  readonly debug: LogMethod;
  readonly info: LogMethod;
  readonly warn: LogMethod;
  readonly error: LogMethod;
  /** Writes the record and flushes the sinks. It does not end the process. */
  readonly fatal: LogMethod;
  /** Writes a record at any of the 24 severities; `attributes` may be a caught error. */
  log<Side extends string = 'caller'>(
    severity: Widened<SeverityName | number, SeverityName | Uppercase<SeverityName> | number, Side>,
    body: Widened<string | Error, unknown, Side>,
    attributes?: Attributes | unknown,
  ): void;
  /** Whether a record of this severity would be written; use it to skip costly preparation. */
  enabled(severity: SeverityName | number): boolean;
  /** A logger whose records also carry these attributes, as they are now. */
  child(attributes: Attributes | object): Logger;
  /** A logger for a part of the program: sets `code.target`, nests with `.`, and is what level policies match. */
  scope(name: string): Logger;
}

/** What a library's entry point can accept in place of a bare logger. */
export interface LogContext {
  readonly logger?: Logger | undefined;
  /** Correlation fields, such as `job.id`, that go on each of the library's records. */
  readonly attributes?: Attributes | undefined;
}
