// Reads pino's line and not the call's arguments, since only the line has had the serializers, `redact` and hooks applied.
import { hostname } from 'node:os';
import { type Fields, fieldsIn, isFields } from '../contract/fields.js';
import { isReadableError, read, readKeys } from '../internal/safe-read.js';
import { attempt } from '../library/call.js';
import { INFO } from '../library/severity.js';
import { PINO } from '../mapping/json-formats.js';
import { type ExactObject, parseObject } from '../mapping/json-value.js';
import { Source } from '../mapping/source.js';
import { partsOf, restoredError, serializedError } from './errors.js';
import { type ForeignRecord, instantOf, liveFormat } from './foreign-record.js';
import { type LevelTable, levelAttribute, pinoSeverity } from './levels.js';

/** What pino tells a destination about the line that it is about to write. */
export interface PinoCall {
  readonly level: number;
  /** The time's value as JSON, or an empty string. */
  readonly time: string;
  readonly object: unknown;
  readonly logger: { readonly levels: { readonly values: LevelTable; readonly labels: Record<number, string> } };
}

const SERIALIZERS = Symbol.for('pino.serializers');
const DEFAULT_FORMAT = liveFormat(PINO, 'msg');
/** By a logger's `levels`, which its children share. */
const layouts = new WeakMap<object, ReturnType<typeof layoutOf>>();
let ownHost: string | undefined;

/** A value under one of `pino.symbols`. Each copy of pino has its own symbols, with the same descriptions. */
function settingOf(logger: object | null, name: string): unknown {
  if (logger === null) return undefined;
  const key = Object.getOwnPropertySymbols(logger).find(({ description }) => description === `pino.${name}`);
  return key ? read(logger, key) : settingOf(Object.getPrototypeOf(logger), name);
}

/** The options of a pino logger that decide where a line has its parts. `openings` has each level's start of a line. */
function layoutOf(logger: PinoCall['logger']) {
  const keyOf = (name: string): string | undefined => (settingOf(logger, name) as string | null) ?? undefined;
  const [messageKey, errorKey] = [keyOf('messageKey') ?? 'msg', keyOf('errorKey') ?? 'err'];
  const format = liveFormat(PINO, messageKey, errorKey);
  const openings = fieldsIn(settingOf(logger, 'lsCache'));
  const layout = { format, messageKey, errorKey, nestedKey: keyOf('nestedKey'), openings };
  layouts.set(logger.levels, layout);
  return layout;
}

/** The fields without the process's own id and host, which are in the resource. */
function withoutProcess(given: Fields): Record<string, unknown> {
  const fields = { ...given };
  ownHost ??= hostname();
  if (fields.pid === process.pid) fields.pid = undefined;
  if (fields.hostname === ownHost) fields.hostname = undefined;
  return fields;
}

/** pino lists a Buffer's bytes, among which no rule finds a secret. The pipeline shows only a Buffer's size. */
function withBuffers(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withBuffers);
  if (!isFields(value)) return value;
  if (value.type === 'Buffer' && Array.isArray(value.data) && Object.keys(value).length === 2)
    return value.data.every(Number.isInteger) ? Buffer.from(value.data) : value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, withBuffers(member)]));
}

function parseLine(text: string): ExactObject | undefined {
  // With `redact: { paths: ['msg'], remove: true }`, pino ends its line with `"msg":undefined`.
  const parsed = parseObject(text) ?? parseObject(text.replace(/,?"\w+":undefined(?=}\s*$)/, ''));
  return parsed && text.includes('"Buffer"') ? { ...parsed, fields: withBuffers(parsed.fields) as Fields } : parsed;
}

/** Puts the call's errors in place of what pino wrote for them: with no serializer, that is just `{}`. */
function restoreErrors(fields: Record<string, unknown>, { object, logger }: PinoCall, errorKey: string): void {
  for (const key of readKeys(object as object)) {
    const [error, parts] = [read(object, key), fields[key]];
    if (!isFields(parts) || !isReadableError(error)) continue;
    const hasSerializer = key === errorKey || read(read(logger, SERIALIZERS), key) !== undefined;
    if (hasSerializer) fields[key] = serializedError(error, parts);
    else fields[key] = restoredError(error, { ...partsOf(error), ...parts });
  }
}

/** Reads the line of a known call; nothing if it does not start as pino starts it. */
export function readCallLine(line: string, call: PinoCall): ForeignRecord | undefined {
  const { levels } = call.logger;
  const { format, messageKey, errorKey, nestedKey, openings } = layouts.get(levels) ?? layoutOf(call.logger);
  const opening = openings[call.level];
  if (typeof opening !== 'string' || !line.startsWith(opening)) return undefined;
  const timeAt = call.time ? line.indexOf(':', opening.length) + 1 : opening.length;
  if (!line.startsWith(call.time, timeAt)) return undefined;
  const parsed = parseLine(`{${line.slice(timeAt + call.time.length).replace(/^,/, '')}`);
  if (!parsed) return undefined;

  const label = String(levels.labels[call.level]);
  // A `timestamp` function may write further fields after the time.
  const [time, ...stamps] = Object.entries(
    (call.time && attempt(() => JSON.parse(`{${line.slice(opening.length + 1, timeAt)}${call.time}}`))) || {},
  );
  const fields = withoutProcess({ ...levelAttribute(label), ...Object.fromEntries(stamps), ...parsed.fields });
  const displaced = parsed.displaced.findLast((field) => messageKey in field);
  if (displaced) fields[`${messageKey}.field`] = displaced[messageKey];

  const nested = nestedKey && fields[nestedKey];
  restoreErrors(isFields(nested) ? nested : fields, call, errorKey);
  return { format, severity: pinoSeverity(levels.values, label), time: instantOf(time?.[1]), fields, nestedKey };
}

/** Reads a line that came without pino's metadata, as through another stream. Text that is not JSON is a message. */
export function readLine(line: string): ForeignRecord {
  const parsed = line.startsWith('{') ? parseLine(line) : undefined;
  if (!parsed) return { format: DEFAULT_FORMAT, severity: INFO, time: undefined, fields: { msg: line } };
  const source = new Source(withoutProcess(parsed.fields));
  const { severityNumber: severity } = source.takeLevel(PINO.level, PINO.scale);
  const time = source.take(['time', 'timestamp'], instantOf);
  return { format: DEFAULT_FORMAT, severity, time, fields: source.rest() };
}
