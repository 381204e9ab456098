import { format, types } from 'node:util';
import { isOrdinary } from '../encoding/objects.js';
import { withoutColor } from '../formatters/terminal-text.js';
import { isReadableError, isUrl, read } from '../internal/safe-read.js';
import { attempt, readCall } from '../library/call.js';
import type { Attributes, Logger } from '../library/logger.js';
import { parseTemplate } from '../library/template.js';

/** The one or two words that name the next value, as in `console.log('api key:', key)`. */
const LABEL = /([a-z_][\w.-]*(?: [\w.-]+)?)["']? ?[:=]\s*$/i;
const LONGEST_LABEL = 80;

/** Whether a value has keys to hide a secret under. Any other reads better in the body. */
function hasKeys(value: unknown): value is object {
  if (typeof value === 'object') return value !== null && !types.isDate(value) && !isUrl(value);
  return typeof value === 'function';
}

/** An object such as a database id, whose class gives it a text for `%s`. The built-in classes' texts say little. */
function hasOwnText(value: object): boolean {
  const { toString: method } = value;
  const isWritten = typeof method === 'function' && !Function.prototype.toString.call(method).includes('[native code]');
  return isWritten && !isReadableError(value) && !ArrayBuffer.isView(value);
}

/** Builds a body as `util.format` would, but keeps objects whole, so that redaction sees their keys. */
class PrintfCall {
  body = '';
  attributes: object | undefined;
  readonly extras = new Map<string, unknown>();
  private readonly others: unknown[] = [];
  /** Where in the body the error stood: a label before it is the error's. */
  private errorAt = 0;

  constructor(given: readonly unknown[]) {
    const values = [...given];
    if (typeof values[0] === 'string' && values.length > 1) {
      const { texts, placeholders } = parseTemplate(values.shift() as string);
      this.body = texts[0] as string;
      for (const [index, placeholder] of placeholders.entries()) {
        this.body += values.length > 0 ? this.take(values.shift(), placeholder, '[object]') : placeholder;
        this.body += texts[index + 1];
      }
    }
    for (const value of values) {
      const text = this.take(value, '%s', '');
      this.body += this.body && text ? ` ${text}` : text;
    }
  }

  /** A value's text in the body. An object is kept apart, and leaves `standIn` there. */
  private take(value: unknown, placeholder: string, standIn: string): string {
    if (!hasKeys(value)) return format(placeholder, isUrl(value) ? value.href : value);
    if (standIn && placeholder === '%s' && hasOwnText(value)) return String(value);
    const { extras, others } = this;
    if (isReadableError(value) && !extras.has('error')) {
      extras.set('error', value);
      this.errorAt = this.body.length;
      return standIn && String(read(value, 'message'));
    }
    const label = LABEL.exec(withoutColor(this.body.slice(this.errorAt).slice(-LONGEST_LABEL)))?.[1]?.replace(' ', '_');
    if (label && label !== 'arguments' && !extras.has(label)) extras.set(label, value);
    else if (!label && !this.attributes && !Array.isArray(value) && isOrdinary(value)) this.attributes = value;
    else others.push(label ? { [label]: value } : value);
    if (others.length > 0) extras.set('arguments', others);
    return standIn;
  }
}

/** Logs arguments as `console.log` and pino take them, with `fields` as further attributes. */
export function logPrintf(logger: Logger, severity: number, values: readonly unknown[], fields?: Attributes): void {
  // A hostile proxy throws. Inside an array, it is left for the serializer to mark.
  const call = attempt(() => new PrintfCall(values)) ?? new PrintfCall([values]);
  const { attributes, extras } = call;
  const named = { ...fields, ...Object.fromEntries(extras) };
  const body = withoutColor(call.body) || readCall(severity, [attributes ?? named, extras.get('error')])[0];
  if (attributes) logger.child(named).log(severity, body, attributes);
  else logger.log(severity, body, named);
}
