import { lengthOf, unitAt } from '../internal/string-access.js';
import { ENDS_TRIGGER, OTHER, START, stateOf, type Triggers } from '../redaction/text/triggers.js';
import type { ByteWriter } from './byte-writer.js';
import { BACKSLASH, QUOTE } from './json-text.js';

/** What follows the backslash in the escapes that everyday text needs. */
const ESCAPES = Uint8Array.from({ length: OTHER }, (_, code) =>
  '"\\nrt'.charCodeAt('"\\\n\r\t'.indexOf(String.fromCharCode(code))),
);

/**
 * Writes a text as a JSON string in the same pass that searches it for secrets. Gives false if a finder finds anything,
 * a step of the search is new, or a rare character needs `jsonText`: the caller must then discard what was written.
 */
export function writeIfClean(out: ByteWriter, triggers: Triggers, text: string): boolean {
  const length = lengthOf(text);
  // No UTF-16 unit that is written here takes more than three bytes.
  out.reserve(length * 3 + 2);
  const { bytes } = out;
  const { table } = triggers;
  let at = out.length;
  bytes[at++] = QUOTE;
  for (let index = 0, state = START; ; index++) {
    const offset = (at - index) | 0;
    let code = 0;
    // Most text is ASCII that needs no escape and ends no trigger. V8 makes a loop tighter if it has no call.
    for (; index < length; index++) {
      code = unitAt(text, index);
      if (code >= OTHER) break;
      const next = table[(state + code) | 0] as number;
      if (next <= 0) break;
      state = next;
      bytes[(offset + index) | 0] = code;
    }
    at = offset + index;
    if (index >= length) break;
    if (code < OTHER) {
      const letter = ESCAPES[code] as number;
      if (letter !== 0) bytes[at++] = BACKSLASH;
      else if (code < 0x20) return false;
      bytes[at++] = letter || code;
    } else if (code < 0xa0 || (code | 1) === 0x2029) return false;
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
      if (point <= 0xffff) return false;
      bytes[at++] = isFirst ? 0xf0 | (point >> 18) : 0x80 | ((point >> 6) & 0x3f);
      bytes[at++] = 0x80 | ((isFirst ? point >> 12 : point) & 0x3f);
    }
    const entry = table[state + Math.min(code, OTHER)] as number;
    // The redactor's own scan will work this step out. V8 would compile a call for that into this function.
    if (entry === 0) return false;
    state = stateOf(entry);
    if (entry < 0 && (entry & ENDS_TRIGGER) !== 0 && triggers.findAt(state, text, index + 1)) return false;
  }
  bytes[at] = QUOTE;
  out.length = at + 1;
  return true;
}
