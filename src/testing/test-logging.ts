import { checkOptions } from '../internal/option-checks.js';
import { startLogging } from '../logging/create-logging.js';
import type { Logging } from '../logging/handle.js';
import type { LoggingOptions } from '../logging/options.js';
import type { LogRecord } from '../record/record.js';

const OPTIONS = [
  'service',
  'environment',
  'resource',
  'level',
  'stackLevel',
  'redact',
  'limits',
  'throttle',
  'debugOnError',
  'clock',
] as const;

/** The options of `createLogging` that decide which records there are and what is in them. */
export type TestLoggingOptions = Pick<LoggingOptions, (typeof OPTIONS)[number]>;

/** The handle of `createLogging`, with what it has written. */
export interface TestLogging extends Logging {
  /** The records so far, oldest first. It is always the same array; set its `length` to 0 to start again. */
  readonly records: LogRecord[];
}

/**
 * A real `Logging` instance that keeps its records and prints nothing. All levels are on, and no environment variable counts.
 *
 * @example
 * const { logger, records } = createTestLogging();
 * decode('t2m.grib', { logger });
 * assert.equal(records[0].body, 'Message decoded');
 */
export function createTestLogging(options: TestLoggingOptions = {}): TestLogging {
  checkOptions('createTestLogging', options, OPTIONS);
  const records: LogRecord[] = [];
  const sinks = [{ write: (record: LogRecord): void => void records.push(record) }];
  // As variables, the defaults give way to the options exactly as a deployment's do.
  const defaults = { OTEL_RESOURCE_ATTRIBUTES: 'service.name=test,service.version=0.0.0', NODE_ENV: 'test' };
  return Object.assign(startLogging({ ...options, level: options.level ?? 'trace', sinks }, defaults), { records });
}
