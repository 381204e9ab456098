import type { Name } from '../names/name-kind.js';
import type { Names } from '../names/names.js';
import type { Finder, Finding } from '../rule.js';
import { isLetter, isNamePart, matchEnd, matchesAt, runStart, textAt, textBefore } from '../text/reading.js';
import { looksRandom } from './plausibility.js';
import { isInParsedQuery, isInQuery, isSecretParameter } from './queries.js';
import { syntaxes } from './syntaxes.js';

const LONGEST_NAME_PART = 64;
/** What can follow a name in any syntax. */
const AFTER_NAME = ' \t\r\n=:"\'`”]<>(),：!';
/** A plain word after a name, where no syntax can begin: "token refreshed", "session started". */
const SENTENCE_GOES_ON = / (?!(?:is|was|to|for|changed to|set to|reset to)\b)[a-z]{1,16}(?:[.,]? (?![:=]|is )|[.,]?$)/y;

/** Finds the value after a sensitive name, in any syntax. */
export function namedValueFinder(names: Names): Finder {
  return {
    triggers: names.triggers,
    find(text, start, end): Finding | undefined {
      const name = nameAround(text, start, end - 1, names);
      if (name === undefined) return undefined;
      for (const { gap, read } of syntaxes()) {
        const at = matchEnd(gap, text, name.end);
        const span = at < 0 || !fitsPlace(text, name, at) ? undefined : read(text, name, at, names);
        if (span === undefined) continue;
        const isExempt = span.exempt || name.kind.verdict === 'allow';
        return isExempt ? { ...span, exempt: true } : { start: span.start, end: span.end, reason: name.kind.rule };
      }
      return undefined;
    },
  };
}

/** The name that holds the trigger, if it is sensitive. In a sentence it includes the words beside it: `API key: `. */
function nameAround(text: string, from: number, to: number, names: Names): Name | undefined {
  let end = to;
  while (end < text.length && end - to < LONGEST_NAME_PART && isNamePart(text.charCodeAt(end))) end++;
  if (end === text.length || !AFTER_NAME.includes(text[end] as string)) return undefined;
  const start = isNamePart(text.charCodeAt(from)) ? runStart(text, from, LONGEST_NAME_PART, isNamePart) : from + 1;
  if (text[end] === '=' && endsBase64(text, end)) return undefined;
  const word = text.slice(start, end);
  // Ordinary sentences skip the syntax table. Options, settings and .netrc's `password` do take a plain word.
  if (text[end] === ' ' && matchesAt(SENTENCE_GOES_ON, text, end) && !/^-|_|^(?:password|AUTH)$/.test(word))
    return undefined;
  const alone = names.kindOf(word);
  if (alone?.verdict === 'allow') return { start, end, kind: alone };
  const first = wordStartBefore(text, start);
  const longer = text[end] === ' ' ? matchEnd(/ [A-Za-z]{2,12}(?=["']?[:=]| is )/y, text, end) : -1;
  const withNext = longer < 0 ? undefined : names.kindOf(text.slice(first, longer));
  if (withNext !== undefined && withNext.verdict !== 'scan') return { start, end: longer, kind: withNext };
  // "next token:" is harmless, but in "next token=" the word before has nothing to do with the name.
  const isPhrase = first < start && (text[end] !== '=' || alone === undefined || alone.verdict === 'scan');
  const kind = isPhrase ? names.kindOf(text.slice(first, end)) : alone;
  return kind && { start, end, kind };
}

/** Whether the `=` at `at` pads base64, whose last letters spell a name by chance. */
const endsBase64 = (text: string, at: number): boolean =>
  matchesAt(/(?<=[A-Za-z\d+/]{20})=(?![\w%]|["']\w)/y, text, at) && looksRandom(textBefore(text, at, 20));

function wordStartBefore(text: string, start: number): number {
  if (start < 2 || text[start - 1] !== ' ' || text[start] === '-') return start;
  const first = runStart(text, start - 1, 16, isLetter);
  return first === start - 1 || (first > 0 && /[\d=:_./-]/.test(text[first - 1] as string)) ? start : first;
}

/** The files in which ECMWF's and Copernicus's clients keep a URL and, under the bare name `key`, its API key. */
const API_FILE =
  /apirc|\burl["']?\s?[:=]\s?["']?https?:\S*(?:\/api|\/\/api\.|ecmwf|copernicus)|"key": ?"[\da-f]{32}",\s*"email"/;
const API_KEY = /["']?(?:\d{1,10}:)?[\w-]{16,128}(?![\w/:-]|\.\w)/y;

/** The start of the value at `at`, without its quotes. */
function valueHead(text: string, { kind }: Name, at: number): string {
  const head = kind.shape === 'proper' ? /[^\r\n"]{0,128}/y : /[^\s&#"',;)}<\\]{0,128}/y;
  return textAt(head, text, matchEnd(/["']?/y, text, at)).replace(/[.']$/, '');
}

const quotedHead = (text: string, at: number): string => /^(["'])(.*?)\1/.exec(text.slice(at, at + 130))?.[2] ?? '';

/** Whether a name that is secret only in some places, or only with some values, is so here. */
function fitsPlace(text: string, name: Name, at: number): boolean {
  const { onlyIn, onlyIf } = name.kind;
  if (onlyIf && (onlyIf(valueHead(text, name, at)) || onlyIf(quotedHead(text, at)))) return true;
  if (onlyIn === undefined) return onlyIf === undefined;
  if (isInQuery(text, name) || isInParsedQuery(text, name)) {
    return isSecretParameter(text.slice(name.start, name.end), valueHead(text, name, at));
  }
  if (onlyIn === 'query' || name.end - name.start !== 3 || !matchesAt(API_KEY, text, at)) return false;
  return matchesAt(/["']?\d{1,10}:[\da-f]{8}-/y, text, at) || API_FILE.test(textBefore(text, at + 200, 400));
}
