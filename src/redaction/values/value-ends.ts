import type { Name, ValueShape } from '../names/name-kind.js';
import type { Span } from '../rule.js';
import { endsMessage, lineBefore, matchEnd, matchesAt, repeatEnd } from '../text/reading.js';
import { bareEnd, digitGroupsEnd } from './extents.js';
import { isProseWord } from './plausibility.js';

const NEXT_PARAMETER = /, ?[\w-]{1,64}=/y;
const NEXT_COOKIE = /; ?(?!(?:path|domain|expires|max-age|samesite|priority)=)[^\s=;,"']{1,128}=/iy;
/** A further capitalised word or number of a name, an address or a date. */
const PROPER_WORD =
  /(?:,(?= \d{4}\b))?\.? (?:(?:van|von|de|der|den|da|di|la|le|bin|al|du|des|del|do|rue|avenue|boulevard) ){0,3}[A-Z\d\xc0-\xde\u0100-\u1fff][\w'\u2019\xc0-\u1fff-]{0,40}(?![\w'\u2019\xc0-\u1fff=:-])/y;

/** Where a value of each shape ends, given its first word. */
export const VALUE_ENDS: Readonly<Record<ValueShape, (text: string, name: Name, first: Span) => number>> = {
  word: (_text, _name, first) => first.end,
  password: passwordEnd,
  phrase: (text, name, first) => Math.max(wordsEnd(text, first.end, false), passwordEnd(text, name, first)),
  header: (text, name, first) => (name.kind.weak ? first.end : headerEnd(text, first)),
  cookies: (text, _name, first) => pairsEnd(text, first.start, NEXT_COOKIE),
  proper: (text, _name, first) => repeatEnd(PROPER_WORD, text, first.end),
  digits: (text, _name, first) => digitGroupsEnd(text, first.end),
};

/** Where the `name=value` pairs from `start` end; `joiner` matches from one value up to the next. */
function pairsEnd(text: string, start: number, joiner: RegExp): number {
  let end = start;
  for (let next = matchEnd(/[^\s=;,"'&/+]{1,128}=(?!=)/y, text, start); next > 0; next = matchEnd(joiner, text, end)) {
    const quoted = matchEnd(/"(?:[^"\\\r\n]|\\.){0,2048}"(?!\w)/y, text, next);
    end = quoted > 0 ? quoted : bareEnd(text, next);
  }
  return end;
}

/** A scheme that we do not know may be the credential itself, so it goes together with the word after it. */
function headerEnd(text: string, first: Span): number {
  const next = matchEnd(/(?<!=)[A-Za-z][A-Za-z\d-]{0,23} (?=[\w+/=.:@~-]{0,64}[\d=A-Z])/y, text, first.start);
  const start = next === first.end + 1 && !/\d/.test(text.slice(first.start, first.end)) ? next : first.start;
  return Math.max(bareEnd(text, start), pairsEnd(text, start, NEXT_PARAMETER));
}

/** A password has spaces only where it has a line, a string or a part of a connection string to itself. */
function passwordEnd(text: string, name: Name, first: Span): number {
  if (text[first.end] !== ' ') return first.end;
  const before = lineBefore(text, name.start);
  if (/\w;$/.test(before)) return wordsEnd(text, first.end, true);
  if (!/^\s*(?:- |export )?$|["']$|(?:Error|Exception)(?: \[\w+\])?: $/.test(before)) return first.end;
  const end = wordsEnd(text, first.end, true, 16);
  const isOwnLine =
    (name.start > before.length && !before.includes(':')) ||
    (matchesAt(/\r?\n/y, text, end) && !endsMessage(text, end));
  if ((isOwnLine && !/["']$/.test(before)) || text[end] === ';') return end;
  return /^[A-Za-z]+$/.test(text.slice(first.start, first.end)) ? wordsEnd(text, first.end, false) : first.end;
}

/** The start of a further word: not of a pair, an option, a comment or an aside. */
const NEXT_WORD = / {1,4}(?![\w.-]{1,64}(?:=|:\s)|[-#([{|&<>\s]|$)/y;

/** Where the words after `at` end. Unless they are `all` taken, a word of a sentence ends them. */
function wordsEnd(text: string, at: number, all: boolean, most = 32): number {
  let end = at;
  for (let count = 0; count < most; count++) {
    const start = matchEnd(NEXT_WORD, text, end);
    if (start < 0) break;
    const next = bareEnd(text, start);
    const word = text.slice(start, next);
    if (word === '' || (!all && (isProseWord(word) || /^[a-z]{3,12}ed$/.test(word)))) break;
    end = next;
  }
  return end;
}
