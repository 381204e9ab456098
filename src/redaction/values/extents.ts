import type { Name, ValueShape } from '../names/name-kind.js';
import type { Span } from '../rule.js';
import { endsMessage, lineBefore, matchEnd, matchesAt, repeatEnd } from '../text/reading.js';
import { isProseWord } from './plausibility.js';

/** An opening quote, after what Python, Rust, SQL or a shell may put before one. */
const OPENING_QUOTE =
  /(?:[bruNE$]|(?:Some|String|Secret|SecretStr|Buffer\.from|PASSWORD)\()?(?:"""|'''|["'`\u201c\u2018])/y;
const CLOSING_QUOTES: Readonly<Record<string, string>> = { '“': '”', '‘': '’' };
/** A quote that does not end its string: between the lines of `util.inspect`, or as a shell or SQL escapes it. */
const STRING_GOES_ON = /["'`] \+\r?\n {0,80}["'`]|'\\''|(["'])\1(?![,}\]]|$)/y;
const REST_OF_LINE = /[^\r\n]*/y;

/** What is between the quotes that open at `at`. Without a closing quote, it is the rest of the line. */
export function quotedSpan(text: string, at: number): Span | undefined {
  const start = matchEnd(OPENING_QUOTE, text, at);
  if (start < 0) return undefined;
  const opening = text[start - 1] as string;
  const isTriple = start - at >= 3 && text.startsWith(opening.repeat(3), start - 3);
  if (!isTriple) return { start, end: stringEnd(text, start, opening) };
  const close = text.indexOf(opening.repeat(3), start);
  return { start, end: close < 0 ? matchEnd(REST_OF_LINE, text, start) : close };
}

/** Past the first line, the search stops at the first quote, so that no text is read for two strings. */
function stringEnd(text: string, start: number, opening: string): number {
  let quote = CLOSING_QUOTES[opening] ?? opening;
  let lineEnd: number | undefined;
  let doubtful: number | undefined;
  let index = start;
  for (; !endsMessage(text, index); index++) {
    const character = text[index];
    if (character === '\\' && !endsMessage(text, index + 1)) {
      // A shell has no escapes between single quotes, so this quote may be the closing one.
      if (text[++index] === quote && matchesAt(/.(?:\s|$)/y, text, index)) doubtful ??= index;
    } else if (character === '\n' || character === '\r') {
      lineEnd ??= index;
      if (doubtful !== undefined) break;
    } else if (character === quote) {
      const after = lineEnd === undefined ? matchEnd(STRING_GOES_ON, text, index) : -1;
      if (after > 0 && index > start) {
        index = after - 1;
        quote = text[index] as string;
      } else if (!matchesAt(/\w/y, text, index + 1)) return index;
      else if (lineEnd !== undefined) break;
    } else if (character === opening) break;
  }
  // Going back far would have the same text read again and again.
  return doubtful !== undefined && index - doubtful < 256 ? doubtful : (lineEnd ?? index);
}

const ORDINARY_RUN = /[^\0-\x20\x85\xa0\u2028\u2029"'`&,;.\\<>()[\]{}|#?\uff0c\u3002\u201d]*/y;
/** What ends a value that has no quotes: space, the next pair, a closing quote or tag, the end of a sentence. */
const BOUNDARY =
  /[\0-\x20\x85\xa0\u2028\u2029\uff0c\u3002\u201d]|$|\?\w{1,40}=|&(?:&\s|(?:amp;|quot;|lt;)|[\w.%[\]-]{1,64}=)|[,;|](?:[\s"']|\\["']|$|[A-Za-z][\w .-]{0,40}=)|,\w{1,40}:|(?<!\.)\.(?:\s|$)|\\*["'`](?:[\s,;:.)\]}>]|\/>|\\["'n]|$)|<\//y;
const CLOSING_BRACKETS = /[)\]}>]{1,8}(?:[\s,;:"']|\.(?:\s|$)|\\"|$|(?<=\))\{\w+[ ,{}])/y;

/** Where a value without quotes ends. Punctuation inside it belongs to it; in a `query`, `&` and `#` never do. */
export function bareEnd(text: string, start: number, query = false): number {
  let depth = 0;
  let isInString: boolean | undefined;
  for (let end = start; ; end++) {
    end = matchEnd(ORDINARY_RUN, text, end);
    const character = text[end];
    if (query && (character === '&' || character === '#' || character === '"')) return end;
    if (character === undefined || matchesAt(BOUNDARY, text, end)) return end;
    if ('([{<'.includes(character)) depth++;
    else if (')]}>'.includes(character)) {
      if (depth > 0) depth--;
      else if (matchesAt(CLOSING_BRACKETS, text, end)) return end;
    } else if (character === '\\') {
      isInString ??= /["']/.test(lineBefore(text, start));
      if (isInString && matchesAt(/\\+(?:[nrt]|u001b|u0026|x1b)/iy, text, end)) return end;
      end = matchEnd(/\\+ ?/y, text, end) - 1;
    }
  }
}

const BRACKET_OR_STRING = /[^"'[\]{}()\n]*/y;

/** Where the list or object that opens at `start` ends; if it never closes, that is the end of the message. */
export function bracketEnd(text: string, start: number): number {
  let depth = 0;
  for (let index = start; index < text.length; index = matchEnd(BRACKET_OR_STRING, text, index + 1)) {
    const character = text[index] as string;
    if (character === '\n') {
      if (endsMessage(text, index)) return index;
    } else if ('([{'.includes(character)) depth++;
    else if (!')]}'.includes(character)) {
      const { end } = quotedSpan(text, index) as Span;
      if (endsMessage(text, end)) return end;
      index = end;
    } else if (--depth === 0) return index + 1;
  }
  return text.length;
}

const NEXT_LINE = /[ \t\r]{0,80}\n[\r\n]{0,8}[ \t]{0,200}/y;

/** The lines after `at` that are indented further than `indent`, as in a YAML block. */
export function blockSpan(text: string, at: number, indent: number): Span | undefined {
  let start = -1;
  let end = at;
  for (let next = matchEnd(NEXT_LINE, text, end); next > 0; next = matchEnd(NEXT_LINE, text, end)) {
    if (next - text.lastIndexOf('\n', next - 1) - 1 <= indent) break;
    if (start < 0) start = next;
    end = matchEnd(REST_OF_LINE, text, next);
  }
  return start < 0 ? undefined : { start, end };
}

const DIGIT_GROUP = /\)?[ .-]?\(?\d{1,8}\)?(?![\w:=/])/y;

/** Where further groups of digits end: a telephone or card number. */
export const digitGroupsEnd = (text: string, at: number): number => repeatEnd(DIGIT_GROUP, text, at);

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
