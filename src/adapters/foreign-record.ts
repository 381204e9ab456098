import { types } from 'node:util';
import { type Fields, isFields } from '../contract/fields.js';
import { NO_MESSAGE } from '../contract/placeholders.js';
import { isReadableError, read } from '../internal/safe-read.js';
import type { Logger } from '../library/logger.js';
import { parseTemplate } from '../library/template.js';
import { activeSpan } from '../logging/context/active-span.js';
import { traceIdsOf } from '../logging/context/trace-ids.js';
import { withOrigin } from '../logging/context/with-context.js';
import { logPrintf } from '../logging/printf-call.js';
import { type Draft, SCOPE } from '../mapping/draft.js';
import { takeException } from '../mapping/exceptions.js';
import { fromFormat } from '../mapping/from-json.js';
import type { JsonFormat } from '../mapping/json-formats.js';
import { asName, Source } from '../mapping/source.js';
import { sourceTimeOf } from '../mapping/times.js';
import { errorOf, withoutStack, withoutStackInMessage } from './errors.js';

/** One call of another logger. Its level and time are apart from its fields, where those names are the caller's. */
export interface ForeignRecord {
  readonly format: JsonFormat;
  readonly severity: number;
  /** Epoch milliseconds; without it, the clock's. */
  readonly time: number | undefined;
  readonly fields: Fields;
  /** The record's error, if it is not among the fields. */
  readonly error?: Error | undefined;
  /** The field under which the other logger nests a call's fields, if it does. */
  readonly nestedKey?: string | undefined;
  /** Arguments that the other logger left out of the message. */
  readonly values?: readonly unknown[] | undefined;
}

/** In this process, the time, the level and the resource are known, so fields with their names stay attributes. */
const KNOWN = { time: [], level: [], service: [], host: [], pid: [] };

/** A format of `convert`, for the records of a logger in this process. */
export function liveFormat(format: JsonFormat, messageKey: string, errorKey = 'err'): JsonFormat {
  return { ...format, ...KNOWN, body: [messageKey, 'msg', 'message'], errors: [errorKey, ...format.errors] };
}

/** The instant that another logger's time names, unless that is only the present, rounded to a second. */
export function instantOf(value: unknown): number | undefined {
  const time = sourceTimeOf(types.isDate(value) ? value.getTime() : value);
  if (typeof time !== 'string') return undefined;
  const instant = Date.parse(time);
  return time.includes('.') || Math.abs(instant - Date.now()) > 1000 ? instant : undefined;
}

/** Takes the error out of some fields, as an Error or as its parts. */
function takeError(format: JsonFormat, fields: Fields): [error: Error | undefined, rest: Fields] {
  const source = new Source(fields);
  const error = source.take(format.errors, (value) => (isReadableError(value) ? value : undefined));
  const exception = error ? undefined : takeException(source, format);
  return error || exception ? [error ?? errorOf(exception as Fields), source.rest()] : [undefined, fields];
}

/** A record's error, and its other fields. The nested object goes if the error was all that it had. */
function splitError({ format, fields, error, nestedKey }: ForeignRecord): [error: Error | undefined, rest: Fields] {
  const nested = nestedKey && fields[nestedKey];
  const [inner, rest] = isFields(nested) ? takeError(format, nested) : [];
  // The nested error may be a copy of the record's own. If it is another, it stays where it is.
  const isOther = error && read(inner, 'stack') !== read(error, 'stack');
  if (!inner || !rest || isOther) return error ? [error, fields] : takeError(format, fields);
  return [error ?? inner, { ...fields, [nestedKey as string]: Object.keys(rest).length > 0 ? rest : undefined }];
}

/** A draft's attributes after the error, with whatever the mapping took that the record has no place for. */
function attributesOf(draft: Draft, fields: Fields, error: Error | undefined): Fields {
  // With no prototype, `__proto__` is a key like any other.
  const attributes: Record<string, unknown> = Object.create(null);
  if (error) attributes[['error', 'err'].find((key) => draft.attributes[key] === undefined) ?? 'exception'] = error;
  // The mapping takes `v: 0` for bunyan's version.
  const taken = { traceId: draft.spanId ? undefined : draft.traceId, v: fields.v };
  for (const part of [draft.resource, taken, draft.attributes] as Fields[])
    for (const key in part) if (part[key] !== undefined) attributes[key] = part[key];
  // `scope` sets it, and nests it.
  if (asName(attributes[SCOPE])) delete attributes[SCOPE];
  return attributes;
}

/** Maps a record as `convert` does, and logs it with the ambient context. Trace ids of its own win over the span's. */
export function logForeign(logger: Logger, record: ForeignRecord): void {
  const [given, fields] = splitError(record);
  const error = given && withoutStackInMessage(given);
  const draft = fromFormat({ ...record.format, errors: [], stacks: [] }, fields);
  const { traceId, spanId } = draft;
  const scope = asName(draft.attributes[SCOPE]);
  const attributes = attributesOf(draft, fields, error);
  const message = draft.body === NO_MESSAGE ? (asName(read(error, 'message')) ?? asName(fields.event)) : draft.body;
  const body = withoutStack(message ?? '', error);
  const scoped = scope ? logger.scope(scope) : logger;
  const { values = [] } = record;
  // Keeps the `%d` or `%c` of a percent-encoded URL from taking an object as its value.
  const isLiteral =
    isFields(values[0]) && !['%s', '%j', '%o', '%O'].includes(parseTemplate(body).placeholders[0] ?? '');
  const call = isLiteral ? ['%s', body, ...values] : [body, ...values];
  const span = activeSpan();
  const traceFlags = typeof fields.trace_flags === 'string' ? Number.parseInt(fields.trace_flags, 16) : undefined;
  const trace = spanId && spanId !== span?.spanId ? traceIdsOf({ traceId, spanId, traceFlags }) : span;
  withOrigin({ time: record.time, trace }, () => logPrintf(scoped, record.severity, call, attributes), true);
}
