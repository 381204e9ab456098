import type { Finding } from '../rule.js';
import { matchesAt } from './reading.js';

/** How an escape begins, or the reason in a marker, as triggers. */
export const ESCAPE_TRIGGERS = `%0 %c0 %d0 %e0 \\" \\' \\/ \\n \\r \\t \\u0 \\x0 \x1b[ &quot; &apos; &lt; &amp; &# [redacted:`;

const COLOUR = /\x1b\[[\d;]{0,32}[mK]/g;
/** A percent escape, a backslash escape or an XML entity. */
const ESCAPE =
  /%[\da-fA-F]{2}|\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|["'\\/nrt])|&(?:quot|apos|lt|gt|amp|#\d{2,3}|#x[\da-fA-F]{2});/g;

/** Colours are a layer of their own: the strings between them have their escapes still to be read. */
const outerLayer = (text: string): RegExp => (text.includes('\x1b') && text.search(COLOUR) >= 0 ? COLOUR : ESCAPE);

/** By what follows the `\` or the `&`. */
const NAMED: Record<string, string> = { n: '\n', r: '\r', t: '\t', quot: '"', apos: "'", lt: '<', gt: '>', amp: '&' };

/** One character, or none for a colour or a marker's reason. */
function meaningOf(escaped: string): string {
  if (escaped[0] === '\x1b' || escaped[0] === ':') return '';
  const body = escaped.slice(1, escaped[0] === '&' ? -1 : undefined);
  if (escaped[0] === '%') {
    const byte = Number.parseInt(body, 16);
    // The rules only need to know that a byte of a UTF-8 sequence belongs to some letter.
    return byte < 0x80 ? String.fromCharCode(byte) : 'é';
  }
  if (!'#ux'.includes(body[0] as string)) return NAMED[body] ?? body;
  const isDecimal = body[0] === '#' && body[1] !== 'x';
  return String.fromCharCode(Number.parseInt(body.slice(1).replace('x', ''), isDecimal ? 10 : 16));
}

/** The text with one layer of escapes undone, so that the rules need to know only plain syntax. */
export const unescaped = (text: string): string => text.replace(outerLayer(text), meaningOf);

/** Where ordered, separate spans of `unescaped(text)` lie in `text`. Colours at their edges stay outside. */
export function spansInSource(text: string, spans: readonly Finding[], layer = outerLayer(text)): Finding[] {
  if (spans.length === 0) return [];
  const escapes = text.matchAll(layer);
  let next = escapes.next().value;
  let shift = 0;
  const sourceOf = (position: number, isStart: boolean): number => {
    for (; next !== undefined; next = escapes.next().value) {
      const width = meaningOf(next[0]).length;
      const at = next.index - shift;
      if (at > position || (at === position && (width > 0 || !isStart))) break;
      shift += next[0].length - width;
    }
    return position + shift;
  };
  return spans.map(({ start, end, reason }) => ({ start: sourceOf(start, true), end: sourceOf(end, false), reason }));
}

const ESCAPE_TAIL = /(?<=\\)(?:[nrt]|u00|x1b)|(?<=%)[\da-fA-F]{2}|(?<=(?:\x1b|\\u001b|\\x1b)\[[\d;]{0,32})\d{0,3}m/iy;

/** Whether the word at `at` begins with the end of an escape; it is then best read once that is undone. */
export const startsInEscape = (text: string, at: number): boolean => matchesAt(ESCAPE_TAIL, text, at);
