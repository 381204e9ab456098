// Writes compact JSON as OTLP's `KeyValue` and `AnyValue`, straight from its bytes. Each function gives the position
// after what it read, and throws on anything that is not compact JSON.
import { CLOSE_LIST, CLOSE_OBJECT, COMMA, OPEN_LIST, OPEN_OBJECT, QUOTE } from '../../encoding/json-text.js';
import { isDigit } from '../../redaction/text/reading.js';
import { EVENT_NAME_KEY, SCOPE_KEY } from '../mapping.js';
import { type Field, fieldOf, type MessageWriter } from './message-writer.js';
import { repeatedOf, type Source, sourceOf, UNEXPECTED } from './source.js';

const KEY = fieldOf(1, 'key');
const VALUE = fieldOf(2, 'value');
export const STRING_VALUE = fieldOf(1, 'stringValue');
const BOOL_VALUE = fieldOf(2, 'boolValue');
const INT_VALUE = fieldOf(3, 'intValue');
const DOUBLE_VALUE = fieldOf(4, 'doubleValue');
const ARRAY_VALUE = fieldOf(5, 'arrayValue');
const KVLIST_VALUE = fieldOf(6, 'kvlistValue');
const VALUES = fieldOf(1, 'values');

const COLON = 0x3a;
const ZERO = 0x30;
const POINT = 0x2e;
/** JSON's literals, four bytes at a time. */
const [NULL, TRUE, FALS, ALSE] = ['null', 'true', 'fals', 'alse'].map((word) => Buffer.from(word).readInt32LE());
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?/;
const LONGEST_NUMBER = 32;
/** So many digits are exact as a double, and so is their quotient by a power of ten. */
const EXACT_DIGITS = 15;
const INT64_LIMIT = 2 ** 63;

/** How the attributes start that OTLP has fields of their own for, if they are strings. */
const EVENT_MEMBER = repeatedOf(`"${EVENT_NAME_KEY}":"`);
export const SCOPE_MEMBER = repeatedOf(`"${SCOPE_KEY}":"`);

/** Where the scope's member and the event's name are; 0 for one that is missing or empty. */
export interface NamedStrings {
  scope: number;
  scopeEnd: number;
  event: number;
}

/** Writes an object as a list of `KeyValue`. */
export function writeMembers(
  writer: MessageWriter,
  field: Field,
  source: Source,
  start: number,
  named?: NamedStrings,
): number {
  const { bytes } = source;
  if (bytes[start] !== OPEN_OBJECT) throw UNEXPECTED;
  writer.openList(field);
  let at = bytes[start + 1] === CLOSE_OBJECT ? start + 1 : start;
  while (at === start || bytes[at] === COMMA) {
    const member = writer.openItem(field);
    const colon = writer.string(KEY, source, at + 1);
    if (bytes[colon] !== COLON) throw UNEXPECTED;
    const end = writeValue(writer, writer.open(VALUE), source, colon + 1);
    writer.close(member);
    if (named && end > colon + 3) {
      const length = colon + 1 - at;
      if (length === EVENT_MEMBER.length && EVENT_MEMBER.isAt(source, at + 1)) named.event = colon + 1;
      else if (length === SCOPE_MEMBER.length && SCOPE_MEMBER.isAt(source, at + 1)) {
        named.scope = at + 1;
        named.scopeEnd = end;
      }
    }
    at = end;
  }
  if (bytes[at] !== CLOSE_OBJECT) throw UNEXPECTED;
  writer.closeList();
  return at + 1;
}

/** Fills and closes the `AnyValue` that was opened at `mark`. */
function writeValue(writer: MessageWriter, mark: number, source: Source, start: number): number {
  const first = source.bytes[start];
  let end: number;
  if (first === QUOTE) end = writer.string(STRING_VALUE, source, start);
  else if (first !== OPEN_LIST && first !== OPEN_OBJECT) end = writeScalar(writer, source, start);
  else {
    const list = writer.open(first === OPEN_LIST ? ARRAY_VALUE : KVLIST_VALUE);
    end = first === OPEN_LIST ? writeItems(writer, source, start) : writeMembers(writer, VALUES, source, start);
    writer.close(list);
  }
  writer.close(mark);
  return end;
}

function writeItems(writer: MessageWriter, source: Source, start: number): number {
  const { bytes } = source;
  writer.openList(VALUES);
  let at = bytes[start + 1] === CLOSE_LIST ? start + 1 : start;
  while (at === start || bytes[at] === COMMA) at = writeValue(writer, writer.openItem(VALUES), source, at + 1);
  if (bytes[at] !== CLOSE_LIST) throw UNEXPECTED;
  writer.closeList();
  return at + 1;
}

/** A null leaves the value empty. */
function writeScalar(writer: MessageWriter, { bytes, view }: Source, start: number): number {
  const word = view.getInt32(start, true);
  if (word === NULL) return start + 4;
  if (word === TRUE || (word === FALS && view.getInt32(start + 1, true) === ALSE)) {
    writer.boolean(BOOL_VALUE, word === TRUE);
    return start + (word === TRUE ? 4 : 5);
  }
  // Most numbers are a few digits, which need neither the pattern nor a string.
  let digits = 0;
  let scale = 0;
  let at = start;
  for (; at < start + EXACT_DIGITS; at++) {
    const byte = bytes[at] as number;
    if (byte === POINT && scale === 0 && at > start) scale = 1;
    else if (isDigit(byte)) {
      digits = digits * 10 + byte - ZERO;
      scale *= 10;
    } else break;
  }
  const isWellFormed = at > start && scale !== 1 && !(bytes[start] === ZERO && isDigit(bytes[start + 1] as number));
  if (isWellFormed && (bytes[at] === COMMA || bytes[at] === CLOSE_OBJECT || bytes[at] === CLOSE_LIST)) {
    writeNumber(writer, scale === 0 ? digits : digits / scale);
    return at;
  }
  const text = NUMBER.exec(bytes.toString('latin1', start, start + LONGEST_NUMBER))?.[0];
  if (text === undefined) throw UNEXPECTED;
  writeNumber(writer, Number(text));
  return start + text.length;
}

/** Receivers of JSON take any whole number for an int64, and refuse the batch if it is too large for one. */
function writeNumber(writer: MessageWriter, value: number): void {
  if (writer.isJson && Math.abs(value) >= INT64_LIMIT) writer.string(STRING_VALUE, sourceOf(`"${value}"`), 0);
  else if (Number.isInteger(value) && value >= -INT64_LIMIT && value < INT64_LIMIT) writer.integer(INT_VALUE, value);
  else writer.double(DOUBLE_VALUE, value);
}
