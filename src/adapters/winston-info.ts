import { format } from 'node:util';
import { type Fields, fieldsIn, isFields } from '../contract/fields.js';
import { isOrdinary } from '../encoding/objects.js';
import { withoutColor } from '../formatters/terminal-text.js';
import { isReadableError, readKeys } from '../internal/safe-read.js';
import { attempt } from '../library/call.js';
import { FATAL } from '../library/severity.js';
import { parseTemplate } from '../library/template.js';
import { takeException } from '../mapping/exceptions.js';
import { WINSTON } from '../mapping/json-formats.js';
import { fromLogstash } from '../mapping/reshaping.js';
import { asText, Source } from '../mapping/source.js';
import { errorOf, exceptionOf, partsOf, restoredError } from './errors.js';
import { type ForeignRecord, instantOf, liveFormat } from './foreign-record.js';
import { type LevelTable, levelAttribute, severityAmong } from './levels.js';

/** One call, after the winston logger's format. */
export type Info = Readonly<Record<string | symbol, unknown>>;
type MutableFields = Record<string, unknown>;

/** The level before any format coloured it. */
const LEVEL = Symbol.for('level');
/** The text that the last format made. */
const MESSAGE = Symbol.for('message');
/** The call's arguments after the message. */
const SPLAT = Symbol.for('splat');
/** What winston and its formats set on an error that is logged alone. */
const ADDED_KEYS = ['level', 'message', 'timestamp', 'label', 'ms', 'metadata'];
/** A local time this near to the present is the format's, and says no more than the record's own. */
const PRESENT_MS = 61_000;

/** Where winston's records have their parts. */
const FORMAT = liveFormat(WINSTON, 'message', 'error');

/** The name of a call's level. */
export const levelOf = (info: Info): string => withoutColor(String(info[LEVEL] ?? info.level));

/** Whether this is winston's report of an uncaught exception or an unhandled rejection. */
export function isCrash(info: Info): boolean {
  const isFlagged = info.exception === true || info.rejection === true;
  return isFlagged && /(?:uncaughtException|unhandledRejection): /.test(asText(info.message) ?? '');
}

/** The report has the stack in its message, in `stack` and in `trace`. The record has it once. */
function crashRecord({ error: thrown, message, ...report }: Info): ForeignRecord {
  const { level: _, stack, trace: _trace, date: _date, timestamp, exception, rejection: _rejection, ...rest } = report;
  const event = exception === true ? 'process.exception.uncaught' : 'process.rejection.unhandled';
  const fields = { 'event.name': event, ...rest, message: String(message).split('\n', 1)[0] };
  const parts = isFields(thrown) ? { stack, ...thrown } : { type: typeof thrown, message: String(thrown) };
  const error = isReadableError(thrown) ? thrown : errorOf(exceptionOf(parts));
  return { format: FORMAT, severity: FATAL, time: instantOf(timestamp), fields, error };
}

/** A message without colour, and without the padding that `format.align()` or `format.cli()` put in front. */
function unpadded(message: string, info: Info): string {
  const text = withoutColor(message);
  const isCli = text[0] === ' ' && withoutColor(String(info[MESSAGE])) === `${levelOf(info)}:${text}`;
  return text.replace(isCli ? /^ +/ : /^\t/, '');
}

/** The call's fields. `format.logstash()` takes the message out of them, and an object alone becomes the message. */
function fieldsOf(info: Info): MutableFields {
  const { level: _, ...fields }: MutableFields = Object.fromEntries(Object.entries(info));
  const { message = attempt(() => fromLogstash(JSON.parse(info[MESSAGE] as string)).message) } = info;
  if (isFields(message) && isOrdinary(message)) return { ...fields, message: undefined, ...message };
  const text = isReadableError(message) ? message.message : message;
  return { ...fields, message: typeof text === 'object' || text === undefined ? text : unpadded(String(text), info) };
}

/**
 * Takes the call's error out of its fields, among which winston spreads the error's own. They are read from there, as a
 * format may have hidden some.
 */
function takeCallError(info: Info, fields: MutableFields, values: readonly unknown[], meta: Fields): Error | undefined {
  const original = [info, info.message, ...values].find(isReadableError);
  if (!original) {
    // `format.errors()` and child loggers pass on a copy.
    const stack = takeException(new Source(fields), { errors: [], stacks: ['stack'] }) && fields.stack;
    if (!stack) return undefined;
    const { code, cause } = fields;
    fields.stack = fields.cause = undefined;
    return errorOf(exceptionOf({ stack, ...(code !== undefined && { code }), cause }));
  }
  const parts: MutableFields = { ...partsOf(original), cause: original.cause };
  const { stack = parts.stack } = fields;
  if (stack !== parts.stack) Object.assign(parts, { stack, message: undefined });
  const isAlone = (original as unknown) === info;
  const isSpread = isAlone || original === values[0];
  for (const key of readKeys(original)) {
    if (ADDED_KEYS.includes(key) || (isAlone && key in meta)) continue;
    const value = isSpread ? fields[key] : (original as unknown as Fields)[key];
    if (value !== undefined) parts[key] = value;
    if (isSpread) fields[key] = undefined;
  }
  if (isSpread) fields.stack = fields.cause = undefined;
  return restoredError(original, parts);
}

/**
 * Takes out a list that winston has spread, an item to a field. `format.splat()` does that to a string with no
 * placeholder too, and no rule could redact it letter by letter. `format.metadata()` moves such fields down.
 */
function takeSpreadValue(fields: MutableFields, first: unknown): unknown {
  const metadata = isFields(fields.metadata) && isOrdinary(fields.metadata) ? { ...fields.metadata } : undefined;
  const holder = metadata && !(0 in fields) ? metadata : fields;
  const isItem = (value: unknown): boolean =>
    Array.isArray(first) ? value !== undefined : !isFields(first) && typeof value === 'string' && value.length === 1;
  const items: unknown[] = [];
  while (isItem(holder[items.length])) {
    items.push(holder[items.length]);
    delete holder[items.length - 1];
  }
  if (metadata) fields.metadata = Object.keys(metadata).length > 0 ? metadata : undefined;
  if (items.length === 0) return undefined;
  return Array.isArray(first) ? items : items.join('');
}

/** The arguments that are neither in the message nor among the fields, and that winston would lose. */
function unusedValues(info: Info, message: string, values: readonly unknown[]): readonly unknown[] {
  const [first] = values;
  const [place] = parseTemplate(message).placeholders;
  const keys = typeof first === 'object' && first !== null ? readKeys(first) : [];
  if (keys.length === 0 && !isReadableError(first) && !(isFields(first) && isOrdinary(first))) {
    const texts = ['%s', '%j', '%d', '%i'].map((placeholder) => attempt(() => format(placeholder, first)) ?? 'NaN');
    const shown = texts.find((text, index) => (index === 0 || text !== 'NaN') && message.includes(text));
    return shown !== undefined && (!place || shown.includes('%')) ? [] : values;
  }
  const isSpread = info.stack !== undefined || keys.some((key) => key in info || key in fieldsIn(info.metadata));
  if (isSpread) return values.slice(1);
  return place ? values : [];
}

/** Takes the time that `format.timestamp()` or the caller gave. One that is neither an instant nor now is left. */
function takeTime(fields: MutableFields): number | undefined {
  const time = instantOf(fields.timestamp);
  const isNow =
    typeof fields.timestamp === 'string' && Math.abs(Date.parse(fields.timestamp) - Date.now()) < PRESENT_MS;
  if (time !== undefined || isNow) fields.timestamp = undefined;
  return time;
}

/** Reads one call. `levels` and `meta` are the winston logger's `levels` and `defaultMeta`. It changes nothing in `info`. */
export function readInfo(info: Info, levels: LevelTable, meta: unknown): ForeignRecord {
  if (isCrash(info)) return crashRecord(info);
  const level = levelOf(info);
  const fields: MutableFields = { ...levelAttribute(level), ...fieldsOf(info) };
  const splat: readonly unknown[] = Array.isArray(info[SPLAT]) ? info[SPLAT] : [];
  const spread = takeSpreadValue(fields, info[SPLAT] === undefined ? {} : splat[0]);
  const unused = unusedValues(info, asText(fields.message) ?? '', splat);
  const error = takeCallError(info, fields, splat, fieldsIn(meta));
  const time = takeTime(fields);
  const values = spread === undefined || unused[0] === spread ? unused : [spread, ...unused];
  return { format: FORMAT, severity: severityAmong(levels, level), time, fields, error, nestedKey: 'metadata', values };
}
