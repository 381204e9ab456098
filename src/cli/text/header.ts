// Reads a line that starts with a time and a level, in any usual punctuation, with perhaps a logger's name or a thread.
import type { Fields } from '../../contract/fields.js';
import { exactSeverityOf, namedSeverityOf } from '../../mapping/levels.js';
import { ANY_TIME } from '../../mapping/time-spellings.js';

const TIME = String.raw`[[(<]?(${ANY_TIME}|1\d{9}(?:\d{3}|\.\d+)?)(?:[\])>]|(?=[\s|:,;[-]|$))`;
const TIME_FIRST = new RegExp(String.raw`^\s*${TIME}`);
const LEVEL_FIRST = new RegExp(String.raw`^\s*[[(<]? ?([A-Za-z]{3,13}) *[\])>]?[\s|:,;-]*${TIME}`);
const LONGEST_HEADER = 200;
const MOST_TOKENS = 6;

const WORD = /(?<![\w/=])[A-Za-z]{3,13}(?:[+-]\d+(?=\s)|[2-4])?(?![\w./=])/g;
/** Level names that are more often a logger's name, or a message's first word. */
const RARE_LEVEL = /^(?:log|http|config|fine|success|fail|exception|war)$/i;
const BRACKETS = /\[[^\]]*\]|\([^)]*\)|<[^>]*>/g;
/** A field in brackets, or a run of other text that has a letter or a digit. */
const TOKEN = /\[[^\]]*\]|\([^)]*\)|(?=[^\s|,;[(]*?[\p{L}\p{N}])[^\s|,;:[(-][^\s|,;[(]*/gu;
const PUNCTUATION = /[|:,;\t]|(?<!\w)-|-(?!\w)/;
const CAPITALISED = /^\p{Lu}\p{Ll}+$/u;
const ZONE_NAME = /^[A-Z]{1,2}[SD]T$/;
const THREAD = /^main$|thread|pool|exec|worker/i;
const SEPARATOR = /^\s*(?:(?:-+|::|>+|=>)(?=\s|$)|[|:,;])?\s*/;

const THREAD_PART = String.raw`\[ *(?<thread>[^\]]+)\] +`;
const JAVA_CLASS = String.raw`(?:[a-z]\w*\.)+[A-Z][\w$]*(?<!Error|Exception)`;

/** What may stand between the level and the message. A plain `word: ` is as often the message's own, and stays in it. */
const AFTER_LEVEL: readonly RegExp[] = [
  // Spring Boot
  String.raw`(?<pid>\d+) --- (?:\[(?<service>[^\]]+)\] )?${THREAD_PART}(?<scope>\S+) +: `,
  String.raw`${THREAD_PART}(?<scope>[A-Za-z_][\w$.:-]*) +[-|:] `,
  String.raw`${THREAD_PART}(?<scope>\w+(?:\.[\w$]+)+)(?<!Error|Exception): `,
  String.raw`(?![A-Z][a-z]+ )(?<scope>[A-Za-z_][\w$.:<>-]*) +[-|] `,
  String.raw`(?<scope>\w+(?:::\w+)+|${JAVA_CLASS}): `,
  String.raw`\[(?!REDACTED)(?<name>[A-Za-z_][^\]\s]*)\](?::| [-|:])? (?=\S)`,
].map((source) => new RegExp(`^${source}`));

/** Whether the text before a word could be a header's fields, and is not the start of a sentence. */
function isHeader(before: string, isSetOff: boolean): boolean {
  const bare = before.replace(BRACKETS, '|');
  if (/[[("']/.test(bare) || (before.match(TOKEN)?.length ?? 0) > MOST_TOKENS) return false;
  return bare.split(PUNCTUATION).every((part, index, parts) => {
    const words = part.split(' ').filter((word) => /^\p{L}\p{Ll}*$/u.test(word));
    const mayBeName = words.length === 1 && (index < parts.length - 1 || isSetOff);
    return words.length <= 2 && (mayBeName || !words.some((word) => CAPITALISED.test(word)));
  });
}

type Split = Readonly<Record<'before' | 'level' | 'after', string>>;

/** The text on each side of a level's name, if it stands there as a level and not as a word of the message. */
function splitAt(text: string, level: string, start: number): Split | undefined {
  let before = text.slice(0, start);
  let after = text.slice(start + level.length);
  const isBracketed = /[[(<] *$/.test(before) && /^ *[\])>]/.test(after);
  if (isBracketed) [before, after] = [before.trimEnd().slice(0, -1), after.trimStart().slice(1)];
  const isSetOff =
    isBracketed || /^(?: *[|:,;\t]| +- | {2}|$)/.test(after) || (before.endsWith('-') && after[0] === '-');
  const isUpper = level === level.toUpperCase();
  const isFirst = !/[\p{L}\p{N}]/u.test(before);
  if (!isSetOff && after[0] !== ' ') return undefined;
  if (RARE_LEVEL.test(level) && !(isUpper && isSetOff)) return undefined;
  if (!isUpper && !isBracketed) {
    const startsSentence = !exactSeverityOf(level) || (CAPITALISED.test(level) && /^ [^A-Z]/.test(after));
    if (isFirst ? !isSetOff && startsSentence : !isSetOff || !/[-|:,;\t\])] *$/.test(before)) return undefined;
  }
  return isFirst || isHeader(before, isSetOff) ? { before, level, after } : undefined;
}

/** Whether a word that could be a level is a logger's name, as in ` - trace - ERROR - `, where the level follows. */
function isLoggerName({ before, level, after }: Split): boolean {
  const [, separator = '', next] = /^( *[-|:;,\t] *)([A-Z]{4,8}) *\1/.exec(after) ?? [];
  return level !== level.toUpperCase() && before.endsWith(separator) && namedSeverityOf(next) !== undefined;
}

function findLevel(text: string): Split | undefined {
  let rare: Split | undefined;
  for (const { 0: word, index } of text.slice(0, LONGEST_HEADER).matchAll(WORD)) {
    const isDotted = text[index - 1] === '.' && word !== word.toUpperCase();
    const split = namedSeverityOf(word) && !isDotted ? splitAt(text, word, index) : undefined;
    if (split && isLoggerName(split)) continue;
    if (split && !RARE_LEVEL.test(word)) return split;
    rare ??= split;
  }
  return rare;
}

/** Sorts a header's other fields into the logger's name, the thread and the rest. */
function named(tokens: readonly string[], known: Fields): Fields {
  const left = tokens.map((token) => token.replace(/^[[({<]|[\])}>]?[.:-]?$/g, '').trim());
  const takeLast = (test: (token: string) => boolean): string | undefined => {
    const index = left.findLastIndex(test);
    return index < 0 ? undefined : left.splice(index, 1)[0];
  };
  const thread =
    known.thread ??
    takeLast((token) => THREAD.test(token) && (tokens.length > 1 || token === 'main' || /\d|Thread/.test(token)));
  const scope = known.scope ?? takeLast((token) => /^[A-Za-z_][^\s=]*$/.test(token) && !ZONE_NAME.test(token));
  return { ...known, thread, scope, header: left.join(' ') || undefined };
}

/** The fields of a line, given the text after its time. */
export function afterTime(time: string, text: string): Fields | undefined {
  const split = findLevel(text);
  if (!split) return undefined;
  const { before, level, after } = split;
  const tokens: string[] = before.match(TOKEN) ?? [];
  // With no spaces at all, as in `06:00:01:ERROR:mover:Disk full`.
  const [tight, , name] = (/^[:|,;-]$/.test(before) && /^([:|,;-])([\w.]+)\1(?=\S)/.exec(after)) || [];
  if (tight) return { time, level, scope: name, body: after.slice(tight.length) };

  const rest = before.endsWith('-') && after[0] === '-' ? after.slice(1) : after.replace(SEPARATOR, '');
  const hasName = tokens.some((token) => /^[A-Za-z_]/.test(token) && !THREAD.test(token));
  const pattern = hasName ? undefined : AFTER_LEVEL.find((candidate) => candidate.test(rest));
  const match = pattern?.exec(rest);
  const { name: last, ...known } = match?.groups ?? {};
  return { time, level, ...named(last ? [...tokens, last] : tokens, known), body: rest.slice(match?.[0].length ?? 0) };
}

/** The fields of a line that starts with a time and a level, in either order. */
export function readHeader(line: string): Fields | undefined {
  const [start, time] = TIME_FIRST.exec(line) ?? [];
  if (start && time) return afterTime(time, line.slice(start.length));
  const [both, level, later] = LEVEL_FIRST.exec(line) ?? [];
  if (!both || !later || !namedSeverityOf(level)) return undefined;
  return afterTime(later, ` [${level}]${line.slice(both.length)}`);
}

/** The time with which a line starts, if it does. */
export const leadingTime = (line: string): string | undefined => TIME_FIRST.exec(line)?.[1];
