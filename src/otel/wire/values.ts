// Writes compact JSON as OTLP's `KeyValue` and `AnyValue`, straight from its bytes. Each function gives the position
// after what it read, and throws on anything that is not compact JSON.
import { isDigit } from '../../redaction/text/reading.js';
import { EVENT_NAME_KEY, SCOPE_KEY } from '../mapping.js';
import { type Source, UNEXPECTED } from './line-reader.js';
import {
  CLOSE_LIST,
  CLOSE_OBJECT,
  COMMA,
  type Field,
  fieldOf,
  type MessageWriter,
  OPEN_LIST,
  OPEN_OBJECT,
  QUOTE,
} from './message-writer.js';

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
const SCALAR = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?/y;
const INT64_LIMIT = 2 ** 63;

/** Where the strings are that OTLP has fields of their own for; 0 for one that is missing or empty. */
export interface NamedStrings {
  scope: number;
  scopeEnd: number;
  event: number;
}

const isKey = ({ text }: Source, start: number, end: number, key: string): boolean =>
  end - start === key.length + 2 && text.startsWith(key, start + 1);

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
    const colon = writer.string(KEY, bytes, at + 1);
    if (bytes[colon] !== COLON) throw UNEXPECTED;
    const end = writeValue(writer, writer.open(VALUE), source, colon + 1);
    writer.close(member);
    if (named && bytes[colon + 1] === QUOTE && end > colon + 3) {
      if (isKey(source, at + 1, colon, EVENT_NAME_KEY)) named.event = colon + 1;
      else if (isKey(source, at + 1, colon, SCOPE_KEY)) {
        named.scope = colon + 1;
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
  if (first === QUOTE) end = writer.string(STRING_VALUE, source.bytes, start);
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
function writeScalar(writer: MessageWriter, { bytes, text }: Source, start: number): number {
  // Most are counts, which need neither the pattern nor a string.
  let count = 0;
  let at = start;
  for (; at < start + 9 && isDigit(bytes[at] as number); at++) count = count * 10 + (bytes[at] as number) - ZERO;
  if (count > 0 && bytes[start] !== ZERO && (bytes[at] === COMMA || bytes[at] === CLOSE_OBJECT)) {
    writer.integer(INT_VALUE, count);
    return at;
  }
  SCALAR.lastIndex = start;
  if (!SCALAR.test(text)) throw UNEXPECTED;
  const end = SCALAR.lastIndex;
  const first = text[start];
  if (first === 't' || first === 'f') writer.boolean(BOOL_VALUE, first === 't');
  else if (first !== 'n') writeNumber(writer, Number(text.slice(start, end)));
  return end;
}

/** Receivers of JSON take any whole number for an int64, and refuse the batch if it is too large for one. */
function writeNumber(writer: MessageWriter, value: number): void {
  if (writer.isJson && Math.abs(value) >= INT64_LIMIT) writer.string(STRING_VALUE, Buffer.from(`"${value}"`), 0);
  else if (Number.isInteger(value) && value >= -INT64_LIMIT && value < INT64_LIMIT) writer.integer(INT_VALUE, value);
  else writer.double(DOUBLE_VALUE, value);
}
