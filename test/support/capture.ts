import { withDriver } from '../../src/delivery/driver.js';
import { textOf } from '../../src/delivery/entry.js';
import { jsonFormatter } from '../../src/formatters/json.js';
import { startLogging } from '../../src/logging/create-logging.js';

export const SERVICE = { name: 'mover', version: '1.4.0' };

/** A `Logging` instance whose records, and the very lines that built-in sinks get, are kept in lists. */
export function capture(options = {}, variables = {}) {
  const lines = [];
  const records = [];
  const errors = [];
  const writeEntry = (entry) => void lines.push(textOf(entry));
  const lineSink = withDriver(
    { write: (record) => lines.push(jsonFormatter()(record)) },
    { name: 'lines', isSelfContained: true, writeEntry },
  );
  const sinks = [lineSink, { write: (record) => records.push(record) }];
  const onError = (error) => errors.push(error);
  const logging = startLogging({ service: SERVICE, level: 'trace', sinks, onError, ...options }, variables);
  return { ...logging, lines, records, errors };
}

/** The attributes that one call gives. */
export function attributesOf(attributes, options = {}, severity = 'info') {
  const { logger, records, errors } = capture(options);
  logger.log(severity, 'Event', attributes);
  if (records.length !== 1) throw new Error(`${records.length} records were written`, { cause: errors[0] });
  return records[0].attributes;
}
