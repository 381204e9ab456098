import { jsonText } from '../encoding/json-text.js';
import { JSON_FORMATTER } from '../internal/globals.js';
import type { Formatter, LogRecord } from '../record/record.js';

function formatJson(record: LogRecord): string {
  const { timestamp, traceId, spanId, severityText, severityNumber, body, resource, attributes } = record;
  return jsonText({ timestamp, traceId, spanId, severityText, severityNumber, body, resource, attributes });
}
Object.defineProperty(formatJson, JSON_FORMATTER, { value: true });

/** The formatter for the guidelines' JSON line. */
export function jsonFormatter(): Formatter {
  return formatJson;
}
