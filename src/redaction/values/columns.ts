import type { Name } from '../names/name-kind.js';
import type { Finding, Span } from '../rule.js';
import { matchEnd, spanAt, textBefore } from '../text/reading.js';
import { quotedSpan } from './extents.js';
import { secretIn } from './values.js';

/** The columns that come before a name in its list. */
const COLUMNS_BEFORE = /\(((?:[\w"`]{1,64}, ?){0,32})["`]?$/;
/** A number, a parameter, a literal or a call without commas; in PostgreSQL's message, any text. */
const BARE_VALUE = /[^,()'"]{1,256}(?:\([^(),]{0,256}\))?/y;
const PARAMETER = /^(?:\?|[$:@]\w+|%\(?\w+\)?s?|NULL|DEFAULT|\w+\(.*)$/i;
const NEXT_ROW = /\s{0,80}\)\s{0,80},\s{0,80}\(/y;
/** The rows are read this far, since each sensitive column reads them again. */
const LONGEST_ROWS = 4096;

/** The values of the row that opens before `at`, and where the last one ends. */
function rowAt(rows: string, at: number): { values: Span[]; end: number } {
  const values: Span[] = [];
  let end = at;
  for (let start = at; start >= 0; start = matchEnd(/\s{0,80},/y, rows, end)) {
    const from = matchEnd(/\s{0,80}/y, rows, start);
    const quoted = quotedSpan(rows, from);
    const value = quoted ?? spanAt(BARE_VALUE, rows, from);
    if (value === undefined) break;
    const isParameter = quoted === undefined && PARAMETER.test(rows.slice(value.start, value.end));
    values.push(isParameter ? { start: from, end: from } : value);
    end = quoted ? value.end + 1 : value.end;
  }
  return { values, end };
}

/**
 * The value in a sensitive column of SQL's `(columns) VALUES (values)`. Of several rows, all from the first such
 * value to the last goes, as a finder has one span to give.
 */
export function columnSecret(text: string, name: Name, at: number): Span | undefined {
  const before = COLUMNS_BEFORE.exec(textBefore(text, name.start, 1024))?.[1];
  if (before === undefined) return undefined;
  const column = before.split(',').length - 1;
  const rows = text.slice(at, at + LONGEST_ROWS);
  let found: Span | undefined;
  let end = 0;
  for (let start = 0; start >= 0; start = matchEnd(NEXT_ROW, rows, end)) {
    const row = rowAt(rows, start);
    const value = row.values[column];
    const secret = value && secretIn(rows, name.kind, value);
    if (secret) found = { start: found?.start ?? at + secret.start, end: at + secret.end };
    end = row.end;
  }
  // Rows that go on past what was read may hold more.
  const goesOn = rows.length === LONGEST_ROWS && !/^\s{0,80}\)(?!\s{0,80},)/.test(rows.slice(end));
  return found && goesOn ? { start: found.start, end: text.length } : found;
}

/** From a column's name to the first literal that it is compared with or set to, in any way but a plain `=`. */
export const SQL_COMPARISON =
  /["`\]]?\)?(?:::\w{1,16} ?= ?|(?<=\)) ?= ?(?=')| (?:not )?(?:in ?\(\s{0,40}|i?like |between |is (?:not )?distinct from )| ?(?:<>|!=|<=>) ?(?=[NEX]?')|(?: ?= ?(?=[a-z_])| (?:not )?in ?\()(?:(?:crypt|md5|sha\d{0,3}|digest|encode|decode|unhex|lower|upper|trim|cast|convert|coalesce|any|array|pgp_sym_encrypt|aes_encrypt) ?[([]|_binary ?|x(?=')){1,3})(?=[NEX]?'|\d{4})/iy;
const IN_CONDITION = /\b(?:where|and|or) \S*$/i;
const NEXT_LITERAL = /\s{0,40},\s{0,40}(?=[NE]?'|\d)| AND (?=[NE]?'|\d)/y;

/** The literal at `at`. Of a list, all from the first literal to the last goes. */
export function comparedSecret(text: string, name: Name, at: number): Finding | undefined {
  const literalAt = (start: number): Span | undefined =>
    quotedSpan(text, text[start] === 'X' ? start + 1 : start) ?? spanAt(/\d+/y, text, start);
  const first = literalAt(at);
  const gap = text.slice(name.end, at);
  // In a sentence, "like" and "in" come before numbers and quotes too.
  const isSentence = /^ (?:like|between) $/.test(gap) && !IN_CONDITION.test(textBefore(text, name.start, 80));
  if (first === undefined || isSentence) return undefined;
  let { end } = first;
  if (/\bin ?\(|array|between/i.test(gap)) {
    const nextAt = (): number => matchEnd(NEXT_LITERAL, text, text[end] === "'" ? end + 1 : end);
    for (let start = nextAt(); start >= 0; start = nextAt()) end = (literalAt(start) as Span).end;
  }
  // A harmless literal settles it too, or another syntax would take the whole call for the value.
  return secretIn(text, name.kind, { start: first.start, end }) ?? { start: first.start, end, exempt: true };
}
