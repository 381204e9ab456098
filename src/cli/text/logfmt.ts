import type { Fields } from '../../contract/fields.js';
import { type ExactObject, QUOTED } from '../../mapping/json-value.js';

const PAIR = new RegExp(String.raw`([^\s="]+)(?:=(${QUOTED}|(?!")\S*))?(\s*)`, 'y');
/** Go's escapes are JSON's, but for a few that stay as they were written. */
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-f]{4})/g;

/** A value without quotes is a number if it would be written the same again; so `007` and `1.10` stay text. */
function typed(key: string, text: string): unknown {
  if (text[0] === '"') return text.slice(1, -1).replace(ESCAPE, (sequence) => JSON.parse(`"${sequence}"`));
  if (key === 'msg' || key === 'message' || key.endsWith('_id')) return text;
  if (text === 'true' || text === 'false') return text === 'true';
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

/** Reads a line of `key=value` pairs. A key alone is `true`, but a line that has many such is a sentence. */
export function parseLogfmt(given: string): ExactObject | undefined {
  const line = given.trim();
  const pairs = new Map<string, unknown>();
  const displaced: Fields[] = [];
  let lone = 0;
  for (PAIR.lastIndex = 0; PAIR.lastIndex < line.length; ) {
    const [, key, text, space] = PAIR.exec(line) ?? [];
    if (!key || (!space && PAIR.lastIndex < line.length)) return undefined;
    if (text === undefined && (pairs.size === 0 || ++lone > 1)) return undefined;
    if (pairs.has(key)) displaced.push({ [key]: pairs.get(key) });
    pairs.set(key, text === undefined || typed(key, text));
  }
  return { fields: Object.fromEntries(pairs), displaced };
}
