import type { Names } from '../names/names.js';
import type { Finder, Finding, Reason, Span } from '../rule.js';
import { lineBefore, matchEnd, matchesAt, spanAt, textBefore } from '../text/reading.js';
import { quotedSpan } from '../values/extents.js';
import { isProseWord, isStandIn, isSyntaxToken, looksChosen, looksGenerated } from '../values/plausibility.js';

/** A validator's message is read this far for the other half of a name and its value. */
const REACH = 1024;

/** What a message is about: a name in quotes, or one before "must", "should", a dash or a colon. */
const SUBJECT =
  /["'`]\$?([\w .[\]-]{1,64})["'`](?= [a-z(]|[,:;.])|(?<![\w.[\]-])([\w.[\]-]{1,64})(?= must| should| to be| --|:)/g;
/** The field of a validator's issue that was printed as JSON, as in zod's messages: a name, or the end of a path. */
const ISSUE_PATH = /"(?:path|property|field|param)": ?(?:\[[^\]]{0,512}?"(?=[^"]*"[\s\d,]{0,64}\])|")([^"\]/]{1,64})"/;

/** The reason of the sensitive name that the sentence up to `at`, or the issue that holds it, is about. */
function sensitiveSubject(names: Names, text: string, at: number): Reason | undefined {
  const sentence = lineBefore(text, at + 3)
    .split(/\. (?=["'`]|[\w.]+ must )/)
    .at(-1) as string;
  const subjects = Array.from(sentence.matchAll(SUBJECT), ({ 0: match, 1: quoted, 2: bare, index }) => {
    // In `auth: no answer, got "503"`, a name with everyday uses is the component that speaks.
    const isSpeaker = bare && names.kindOf(bare)?.weak && matchesAt(/:(?! must)/y, sentence, index + match.length);
    return isSpeaker ? undefined : (quoted ?? bare);
  });
  if (matchesAt(/(?<="(?:input|received|value|message)": ?[^\n]{0,160})/y, text, at + 12)) {
    const before = textBefore(text, at, REACH)
      .split(/\{\s*"/)
      .at(-1);
    const [after] = text.slice(at, at + REACH).split(/\}(?:,\s*\{|\s*\])/, 1);
    subjects.push(ISSUE_PATH.exec(`${before}${after}`)?.[1]);
  }
  return names.reasonAmong(subjects.map((name = '') => name.replace(/\[\d+\]$/, '')));
}

/** Whether the quoted text could be a secret, rather than a type, a token of a grammar or a stand-in. */
function isTelling(text: string, { start, end }: Span): boolean {
  const value = text.slice(start, end);
  return !isStandIn(value) && !isProseWord(value) && !isSyntaxToken(value);
}

/** From a trigger to the value: yup puts a string's quotes inside backticks, and Node names the type first. */
const TO_VALUE = /(?:(?<=[(])|(?:: ?| )(?:type \w{1,16} \()?)(?:`(?="))?/y;
const NUMBER = /(?<=\(|value was:? |input": )\d{4,32}\b/y;

function valueAfterName(names: Names, text: string, start: number, end: number): Finding | undefined {
  const at = matchEnd(TO_VALUE, text, end);
  if (at < 0 || !(matchesAt(/["'`]/y, text, at) || matchesAt(NUMBER, text, at))) return undefined;
  const reason = sensitiveSubject(names, text, start);
  if (reason === undefined) return undefined;
  // Joi does not escape the quotes in a value.
  const joi = spanAt(/(?<=with value ")[\s\S]{0,1024}?(?=" (?:fails to match|matches) the )/y, text, at + 1);
  const value = joi ?? quotedSpan(text, at) ?? (spanAt(NUMBER, text, at) as Span);
  return isTelling(text, value) ? { ...value, reason } : undefined;
}

/** The name after "for key", "at path" and the like, without its table or what marks it as an index. */
const NAME_AFTER =
  / (?:["'`]?\w{1,64}["'`]?\.){0,4}["'`]?([\w-]{1,64}?)(?:_(?:unique|uniq|uq|uk|idx|index|\d{1,2}))?(?![\w-])/iy;
/** The value in the messages of MySQL, Mongoose and Node, and in those about Mongoose's enumerations. */
const VALUE_BEFORE =
  /(?<=\b(?:entry|value:?) (["'`]))(?:(?!\b(?:entry|value:?) \1)[\s\S])*(?=\1(?: \(type \w+\))? $)|(?<=`)[^`]*(?=` is not a valid enum value $)/;

function spanBefore(text: string, at: number, pattern: RegExp, reason: Reason): Finding | undefined {
  const before = textBefore(text, at, REACH);
  const match = pattern.exec(before);
  if (match === null) return undefined;
  const start = at - before.length + match.index;
  const value = { start, end: start + match[0].length, reason };
  return isTelling(text, value) ? value : undefined;
}

function valueBeforeName(names: Names, text: string, start: number, end: number): Finding | undefined {
  if (!matchesAt(/(?<=(?:["'`)]|enum value) )/y, text, start)) return undefined;
  NAME_AFTER.lastIndex = end;
  const name = NAME_AFTER.exec(text)?.[1] ?? '';
  const reason = names.reasonAmong([name, name.replace(/_key$/, '')]);
  return reason && spanBefore(text, start, VALUE_BEFORE, reason);
}

const HEADER_VALUE = /(?<=Headers\.\w{3,6}: "(?:Bearer |Basic )?)(?!Bearer |Basic )[^"]*$/;

/** `fetch` quotes a header's value without its name. The usual cause is a key that was read with its line break. */
function headerValue(names: Names, text: string, start: number): Finding | undefined {
  const reason = names.reasonOf('authorization');
  const value = reason && spanBefore(text, start, HEADER_VALUE, reason);
  const [line = ''] = value ? text.slice(value.start, value.end).trim().split(/\s/, 1) : [];
  return looksGenerated(line) || looksChosen(line) ? value : undefined;
}

/** Redis repeats the arguments of a command that it does not know, such as `HELLO 3 AUTH`. */
function repeatedArguments(names: Names, text: string, start: number, end: number): Finding | undefined {
  const list = spanAt(/["'`][^\n"]{0,256}['`]/y, text, end);
  const words = list && text.slice(Math.max(0, start - 40), list.end).match(/(?<=['`])\w+(?=['`])/g);
  const reason = names.reasonAmong(words ?? []);
  return list && reason && { ...list, reason };
}

/** The ways in which a message quotes a value some words away from its name. */
const QUOTATIONS = [
  {
    triggers:
      'with_value invalid_value _value: value_was from_the_value truncated_value received received" "input" "value" _input _got (was `_(',
    find: valueAfterName,
  },
  {
    triggers: 'for_key for_column at_path for_path for_header for_field for_property for_parameter for_option',
    find: valueBeforeName,
  },
  { triggers: '"_is_an_invalid_header_value', find: headerValue },
  { triggers: 'with_args_beginning_with:_', find: repeatedArguments },
];

/** Finds the values of sensitive names in the messages of validators, databases and HTTP clients. */
export function quotedValueFinders(names: Names): Finder[] {
  return QUOTATIONS.map(({ triggers, find }) => ({
    triggers,
    find: (text, start, end) => find(names, text, start, end),
  }));
}
