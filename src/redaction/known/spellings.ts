import { REDACTED } from '../redactor.js';
import type { Reason } from '../rule.js';

/** One way in which a known value can stand in text. */
export interface Spelling {
  readonly text: string;
  /** In base64, the characters just before and after `text` may hold some bits of the value too. */
  readonly before: number;
  readonly after: number;
  readonly reason: Reason;
}

/** A shorter run of base64 would be found by chance. */
const SHORTEST_BASE64 = 6;

const asUnicodeEscape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** The characters of base64 that depend on the value alone, when it starts `offset` bytes into a group of three. */
function inBase64(bytes: Buffer, offset: number, reason: Reason): Spelling[] {
  const [start, end] = [(offset * 8) / 6, ((offset + bytes.length) * 8) / 6];
  const padded = Buffer.concat([Buffer.alloc(offset), bytes]);
  const texts = [padded.toString('base64'), padded.toString('base64url')];
  const edges = { before: Math.ceil(start % 1), after: Math.ceil(end % 1) };
  return [...new Set(texts.map((text) => text.slice(Math.ceil(start), Math.floor(end))))]
    .filter((text) => text.length >= SHORTEST_BASE64)
    .map((text) => ({ text, ...edges, reason }));
}

/** The spellings to look for. Other mixtures of escapes are found because text is also read with its escapes undone. */
export function spellingsOf(value: string, reason: Reason): Spelling[] {
  // A part of the marker would be found again in every redacted text.
  if (REDACTED.includes(value)) return [];
  const bytes = Buffer.from(value);
  const json = JSON.stringify(value).slice(1, -1);
  const texts = [value, json, encodeURIComponent(value.toWellFormed()), value.replaceAll(' ', '+')];
  if (bytes.length > value.length) {
    // Undoing percent escapes gives this letter for each byte beyond ASCII.
    const unescaped = bytes.toString('latin1').replace(/[\x80-\xff]/g, '\u00e9');
    texts.push(json.replace(/[^\0-\x7f]/g, asUnicodeEscape), unescaped, unescaped.replaceAll(' ', '+'));
  }
  const plain = [...new Set(texts)].map((text) => ({ text, before: 0, after: 0, reason }));
  const encoded = json === value ? [bytes] : [bytes, Buffer.from(json)];
  return [...plain, ...encoded.flatMap((source) => [0, 1, 2].flatMap((offset) => inBase64(source, offset, reason)))];
}
