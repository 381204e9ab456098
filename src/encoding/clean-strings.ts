import { lengthOf, unitAt } from '../internal/string-access.js';
import { OTHER, START, type Triggers } from '../redaction/text/triggers.js';
import type { ByteWriter } from './byte-writer.js';

const QUOTE = 0x22;
/** The most that one character takes: `\u001b`. */
const CHARACTER_BYTES = 6;
/** JSON's escapes, by character. */
const ESCAPES: (string | undefined)[] = [];

/**
 * Writes a text as a JSON string in the same pass that searches it for secrets. Gives false if a finder finds anything,
 * or a rare character needs `jsonText`: the caller must then discard what was written.
 */
export function writeIfClean(out: ByteWriter, triggers: Triggers, text: string): boolean {
  const length = lengthOf(text);
  out.reserve(length + 2);
  out.bytes[out.length++] = QUOTE;
  let state = START;
  for (let index = 0; ; ) {
    // Plain characters that end no trigger. V8 moves its checks out of a loop only if that has no call in it.
    const { table } = triggers;
    const { bytes } = out;
    const offset = out.length - index;
    for (; index < length; index++) {
      const code = unitAt(text, index);
      if (code >= 0x7f) break;
      const next = table[(state + code) | 0] as number;
      if (next <= 0) break;
      state = next;
      bytes[(offset + index) | 0] = code;
    }
    out.length = offset + index;
    if (index === length) break;

    const code = unitAt(text, index++);
    out.reserve(length - index + CHARACTER_BYTES + 1);
    if (code < OTHER) writeAscii(out, code);
    else if ((code & 0xf800) !== 0xd800) {
      if (code < 0xa0 || (code | 1) === 0x2029) return false;
      writeWide(out, code);
    } else {
      const point = text.codePointAt(index++ - 1) as number;
      if (point <= 0xffff) return false;
      writeWide(out, point);
      state = triggers.step(state, OTHER);
      if (triggers.findAt(state, text, index - 1) !== undefined) return false;
    }
    state = triggers.step(state, Math.min(code, OTHER));
    if (triggers.findAt(state, text, index) !== undefined) return false;
  }
  out.bytes[out.length++] = QUOTE;
  return true;
}

function writeAscii(out: ByteWriter, code: number): void {
  ESCAPES[code] ??= JSON.stringify(String.fromCharCode(code)).slice(1, -1);
  out.ascii(ESCAPES[code]);
}

/** A code point beyond ASCII, in UTF-8. */
function writeWide(out: ByteWriter, point: number): void {
  const { bytes } = out;
  let at = out.length;
  if (point < 0x800) bytes[at++] = 0xc0 | (point >> 6);
  else {
    if (point < 0x10000) bytes[at++] = 0xe0 | (point >> 12);
    else {
      bytes[at++] = 0xf0 | (point >> 18);
      bytes[at++] = 0x80 | ((point >> 12) & 0x3f);
    }
    bytes[at++] = 0x80 | ((point >> 6) & 0x3f);
  }
  bytes[at++] = 0x80 | (point & 0x3f);
  out.length = at;
}
