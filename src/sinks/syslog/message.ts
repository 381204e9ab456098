import type { Formatter, LogRecord } from '../../record/record.js';
import { priorityOf } from '../../record/severity-mapper.js';
import { cutToFit } from './cut-record.js';

/** The facilities of RFC 5424 that a program may use, by their usual names. */
export const FACILITIES = {
  user: 1,
  mail: 2,
  daemon: 3,
  auth: 4,
  syslog: 5,
  lpr: 6,
  news: 7,
  uucp: 8,
  cron: 9,
  authpriv: 10,
  ftp: 11,
  local0: 16,
  local1: 17,
  local2: 18,
  local3: 19,
  local4: 20,
  local5: 21,
  local6: 22,
  local7: 23,
};

/** A header field: printable ASCII without spaces, no longer than RFC 5424 allows, and `-` if there is none. */
function field(value: unknown, most: number): string {
  if (typeof value !== 'string' && typeof value !== 'number') return '-';
  const printable = String(value).replace(/[^!-~]/g, '_');
  return printable.slice(0, most) || '-';
}

/** There is no message id, no structured data, and no byte order mark, on which JSON parsers choke. */
function headerOf({ severityNumber, timestamp, resource }: LogRecord, facility: number): string {
  const origin = `${field(resource['host.name'], 255)} ${field(resource['service.name'], 48)}`;
  const processId = field(resource['process.pid'] ?? process.pid, 20);
  return `<${facility * 8 + priorityOf(severityNumber)}>1 ${timestamp} ${origin} ${processId} - - `;
}

/** Makes the formatter of whole RFC 5424 messages, none longer than `maxBytes`. */
export function syslogFormatter(format: Formatter, facility: number, maxBytes: number): Formatter {
  // The framing ends a message, and a server would show a last line feed as an escape.
  const formatText: Formatter = (record) => format(record).trimEnd();
  return (record) => {
    const header = headerOf(record, facility);
    return header + cutToFit(record, formatText, maxBytes - header.length);
  };
}
