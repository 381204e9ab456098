import type { Redactor } from '../redaction/redactor.js';
import { jsonText } from './json-text.js';

/** Ends a string that was cut, stands for a value that was left out, and is the key that counts left-out keys. */
export const TRUNCATED = '[truncated]';

/** The most bytes that JSON takes for one UTF-16 unit: `\u001b`. */
const WORST_BYTES_PER_UNIT = 6;

/** What the serializer does to a string's text: `Redactor.text`, or `Redactor.knownText` for one that is exempt. */
export type TextFilter = Redactor['text'];

/**
 * A filtered string as JSON, cut so that it holds at most `stringBytes` and its JSON takes at most `room`.
 * The filter makes the first cut and later ones shorten its result, so that no cut leaves part of a secret.
 */
export function boundedJson(text: string, filter: TextFilter, stringBytes: number, room: number): string {
  const keep = Math.min(stringBytes, room);
  const whole = text.length <= keep;
  const filtered = whole ? filter(text) : filter(text, keep);
  if (whole) {
    const json = jsonText(filtered);
    if (json.length * 3 <= keep || (Buffer.byteLength(filtered) <= stringBytes && Buffer.byteLength(json) <= room)) {
      return json;
    }
  }
  return jsonText(headOf(filtered, stringBytes - TRUNCATED.length, room - TRUNCATED.length - 2) + TRUNCATED);
}

/** The longest run of whole characters from the start that fits both in bytes as it is and in bytes as JSON. */
function headOf(text: string, bytes: number, jsonBytes: number): string {
  let end = 0;
  let size = 0;
  let jsonSize = 0;
  while (end < text.length) {
    const code = text.codePointAt(end) as number;
    const width = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    size += width;
    jsonSize += escapedWidth(code) ?? width;
    if (size > bytes || jsonSize > jsonBytes) break;
    end += code < 0x10000 ? 1 : 2;
  }
  return text.slice(0, end);
}

function escapedWidth(code: number): number | undefined {
  if (code === 0x22 || code === 0x5c || code === 0x0a) return 2;
  const isControl = code < 0x20 || (code >= 0x7f && code <= 0x9f) || code === 0x2028 || code === 0x2029;
  return isControl ? WORST_BYTES_PER_UNIT : undefined;
}
