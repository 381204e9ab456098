import { type Fields, isFields } from '../contract/fields.js';
import { NO_MESSAGE } from '../contract/placeholders.js';
import { ENVIRONMENT } from '../record/resource.js';
import { type Draft, SCOPE, withAttributes } from './draft.js';
import { takeException } from './exceptions.js';
import { fromGuidelines, hasGuidelineShape } from './guidelines.js';
import { type JsonFormat, jsonFormatOf } from './json-formats.js';
import { fromOtlp } from './otlp.js';
import { asName, asProcessId, asSpanId, asText, asTraceId, Source } from './source.js';

const TRACE_KEYS = ['traceId', 'trace_id', 'trace.id'];
const SPAN_KEYS = ['spanId', 'span_id', 'span.id'];
/** pino and slog write these first, and again later if the application has a field of the same name. */
const ENVELOPE = ['level', 'time', 'pid', 'hostname', 'name'];

/** Puts back the logger's own fields that the application's displaced. */
function withEnvelope(given: Fields, lost: readonly Fields[]): [fields: Fields, displaced: readonly Fields[]] {
  let [fields, displaced] = [given, lost];
  for (const key of ENVELOPE) {
    const first = displaced.find((value) => key in value && !isFields(value[key]));
    if (!first) continue;
    displaced = displaced.with(displaced.indexOf(first), { [key]: fields[key] });
    fields = { ...fields, ...first };
  }
  return [fields, displaced];
}

/** A logger writes its own fields before a call's, so of pino's `name` and `service`, the first names the service. */
function serviceKeys({ service: keys = [] }: Partial<JsonFormat>, fields: Fields): readonly string[] {
  if (!('service' in fields && 'name' in fields) || 'service.name' in fields) return keys;
  return Object.keys(fields).filter((key) => keys.includes(key));
}

/** A number or a boolean that was logged alone is a message too, but only under the format's own key. */
function takeBody(source: Source, { body: keys = [] }: Partial<JsonFormat>): string | undefined {
  const type = typeof source.fields[keys[0] as string];
  return source.take(keys, type === 'number' || type === 'boolean' ? String : asText);
}

/**
 * Maps one object in a known format, such as `PINO` or `WINSTON`. It changes nothing in `given`. `lost` has the values
 * that a later key of the same name displaced, if the parser kept them.
 */
export function fromFormat(format: Partial<JsonFormat>, given: Fields, lost: readonly Fields[] = []): Draft {
  const [own, displaced] = lost.length > 0 ? withEnvelope(given, lost) : [given, lost];
  const fields = format.flatten?.(own) ?? own;
  const source = new Source(fields);
  const exception = takeException(source, format);
  // bunyan's version of its own format says nothing about the event.
  if (fields.v === 0 && 'pid' in fields) source.take(['v'], Number);
  const traceId = source.take(TRACE_KEYS, asTraceId);
  const scope = source.take(format.scope, asName);
  const { severityNumber, levelDoubt } = source.takeLevel(format.level, format.scale);
  return {
    time: source.takeTime(format.time),
    traceId,
    spanId: traceId && source.take(SPAN_KEYS, asSpanId),
    severityNumber,
    levelDoubt,
    body:
      takeBody(source, format) ||
      (asName(exception?.['exception.message'] ?? fields.error ?? fields.err) ?? NO_MESSAGE),
    resource: {
      'service.name': source.take(serviceKeys(format, fields), asName),
      'service.version': source.take(['service.version'], asName),
      // A computed key would make this literal several times as slow.
      'deployment.environment': source.take([ENVIRONMENT], asName),
      'host.name': source.take(format.host, asName),
      'process.pid': source.take(format.pid, asProcessId),
    },
    attributes:
      scope || exception || displaced.length > 0
        ? withAttributes(source.rest(), { [SCOPE]: scope, ...exception }, displaced)
        : source.rest(),
  };
}

/** Whether a JSON object is some logger's record, and not a program's data. */
export function isLogRecord(fields: Fields): boolean {
  return hasGuidelineShape(fields) || 'resourceLogs' in fields || jsonFormatOf(fields) !== undefined;
}

/** Tells a JSON object's format, and maps it: to one record, to OTLP's many, or to none if it is no log. */
export function fromJson(fields: Fields, displaced: readonly Fields[] = []): Draft[] {
  if (hasGuidelineShape(fields)) return [fromGuidelines(fields, displaced)];
  if ('resourceLogs' in fields) return fromOtlp(fields);
  const format = jsonFormatOf(fields);
  return format ? [fromFormat(format, fields, displaced)] : [];
}
