import { lengthOf, unitAt } from '../internal/string-access.js';
import type { Redactor } from '../redaction/redactor.js';
import { ENDS_TRIGGER, OTHER, START, stateOf } from '../redaction/text/triggers.js';
import type { ByteWriter } from './byte-writer.js';
import { BACKSLASH, QUOTE } from './json-text.js';

/** What follows the backslash in the escapes that everyday text needs. */
const ESCAPES = Uint8Array.from({ length: OTHER }, (_, code) =>
  '"\\nrt'.charCodeAt('"\\\n\r\t'.indexOf(String.fromCharCode(code))),
);

/**
 * Writes a text as a JSON string in the pass that searches it for secrets, and gives the number of bytes. Gives 0 if that
 * is over `most`, anything is found, a step is new, or a character needs `jsonText`. The text may be the start of `whole`.
 */
export function writeIfClean(out: ByteWriter, redactor: Redactor, text: string, most: number, whole = text): number {
  const length = lengthOf(text);
  if (length > most || redactor.holdsListed(text)) return 0;
  // No UTF-16 unit that is written here takes more than three bytes.
  out.reserve(length * 3 + 2);
  const { bytes, length: start } = out;
  const { table } = redactor.triggers;
  let at = start;
  bytes[at++] = QUOTE;
  for (let index = 0, state = START; ; index++) {
    const offset = (at - index) | 0;
    let code = 0;
    // Most text is ASCII that needs no escape and ends no trigger. V8 makes a loop tighter if it has no call.
    for (; index < length; index++) {
      code = unitAt(text, index);
      if (code >= OTHER) break;
      const next = table[(state + code) >>> 0] as number;
      if (next <= 0) break;
      state = next;
      bytes[(offset + index) | 0] = code;
    }
    at = offset + index;
    if (index >= length) break;
    if (code < OTHER) {
      const letter = ESCAPES[code] as number;
      if (letter !== 0) bytes[at++] = BACKSLASH;
      else if (code < 0x20) return 0;
      bytes[at++] = letter || code;
    } else if (code < 0xa0 || (code | 1) === 0x2029) return 0;
    else if (code < 0x800) {
      bytes[at++] = 0xc0 | (code >> 6);
      bytes[at++] = 0x80 | (code & 0x3f);
    } else if ((code & 0xf800) !== 0xd800) {
      bytes[at++] = 0xe0 | (code >> 12);
      bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
      bytes[at++] = 0x80 | (code & 0x3f);
    } else {
      // Each half of a surrogate pair writes two of the character's four bytes.
      const isFirst = code < 0xdc00;
      const point = text.codePointAt(isFirst ? index : index - 1) ?? 0;
      if (point <= 0xffff) return 0;
      bytes[at++] = isFirst ? 0xf0 | (point >> 18) : 0x80 | ((point >> 6) & 0x3f);
      bytes[at++] = 0x80 | ((isFirst ? point >> 12 : point) & 0x3f);
    }
    const entry = table[state + Math.min(code, OTHER)] as number;
    // The redactor's own scan will work this step out. V8 would compile a call for that into this function.
    if (entry === 0) return 0;
    state = stateOf(entry);
    if (entry < 0 && (entry & ENDS_TRIGGER) !== 0 && redactor.triggers.findAt(state, whole, index + 1)) return 0;
  }
  bytes[at++] = QUOTE;
  if (at - start > most) return 0;
  out.length = at;
  return at - start;
}
