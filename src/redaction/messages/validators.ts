import type { Names } from '../names/names.js';
import type { Finder, Finding, Reason, Span } from '../rule.js';
import { lineBefore, matchEnd, matchesAt, secretBefore, spanAt, textBefore } from '../text/reading.js';
import { bracketEnd, quotedSpan } from '../values/extents.js';
import { isProseWord, isStandIn, isSyntaxToken, looksChosen, looksGenerated } from '../values/plausibility.js';

/** A validator's message is read this far for the other half of a name and its value. */
const REACH = 1024;

/** What a message is about: a name in quotes, or one before "must", "should", a dash or a colon. */
const SUBJECT =
  /["'`]\$?([\w .[\]-]{1,64})["'`](?= [a-z(]|[,:;.])|(?<![\w.[\]-])([\w.[\]-]{1,64})(?= must| should| to be| --|:)/g;
/** The field of a validator's issue that was printed as JSON, as in zod's messages: a name, or the end of a path. */
const ISSUE_PATH = /"(?:path|property|field|param)": ?(?:\[[^\]]{0,512}?"(?=[^"]*"[\s\d,]{0,64}\])|")([^"\]/]{1,64})"/;

/** A key with a value of its own, which therefore says nothing about a value in another object. */
const SETTLED_KEY = /[\w"'-]{1,64}: ?(?=["'\d]|null|false)/g;
/** A string among members or items, in which a bracket is only text. */
const STRING = /(?<=[:,[] ?)(["'])(?:(?!\1)[^\\]|\\.)*\1(?= ?[,}\]])/g;

/** The line without the members that were complete before the object that holds its end was opened. */
function withoutEarlierMembers(line: string): string {
  if (line.indexOf('{') === line.lastIndexOf('{') && !line.includes('}')) return line;
  let [kept, depth, isOutside] = ['', 0, false];
  const structure = line.replace(STRING, (string) => string.replace(/[{}]|\[(?!\d+\])|(?<!\[\d+)\]/g, ' '));
  for (const piece of structure.split(/([}\]]|(?:[\w"'-]{1,64}: ?)?[{[])/).reverse()) {
    if (piece === '}' || piece === ']') depth++;
    if (!isOutside) kept = piece + kept;
    else if (depth === 0) kept = piece.replace(SETTLED_KEY, '') + kept;
    if (/[{[]$/.test(piece) && depth-- === 0) [depth, isOutside] = [0, isOutside || piece.endsWith('{')];
  }
  return kept;
}

/** The reason of the sensitive name that the sentence up to `at`, or the issue that holds it, is about. */
function sensitiveSubject(names: Names, text: string, at: number): Reason | undefined {
  const sentences = withoutEarlierMembers(lineBefore(text, at + 3)).split(/\. (?=["'`]|[\w.]+ must )/);
  const sentence = sentences.at(-1) as string;
  const subjects = Array.from(sentence.matchAll(SUBJECT), ({ 0: match, 1: quoted, 2: bare, index }) => {
    // In `auth: no answer, got "503"`, a name with everyday uses is the component that speaks.
    const isSpeaker = bare && names.kindOf(bare)?.weak && matchesAt(/:(?! must)/y, sentence, index + match.length);
    return isSpeaker ? undefined : (quoted ?? bare);
  });
  if (matchesAt(/(?<="(?:input|received|value|message)": ?[^\n]{0,160})/y, text, at + 12)) {
    const earlier = textBefore(text, at, REACH).split(/\{\s*"/);
    const [after] = text.slice(at, at + REACH).split(/\}(?:,\s*\{|\s*\])/, 1);
    subjects.push(ISSUE_PATH.exec(`${earlier.at(-1)}${after}`)?.[1]);
  }
  return names.reasonAmong(subjects.map((name = '') => name.replace(/^input\.|\[\d+\]$/g, '')));
}

/** The quoted text with the reason, if it could be a secret rather than a type, a token of a grammar or a stand-in. */
function findingIn(text: string, span: Span | undefined, reason: Reason): Finding | undefined {
  const value = span ? text.slice(span.start, span.end) : '';
  return !span || isStandIn(value) || isProseWord(value) || isSyntaxToken(value) ? undefined : { ...span, reason };
}

/** From a trigger to the value: yup puts a string's quotes inside backticks, and Node names the type first. */
const TO_VALUE = /(?:(?<=[(])|(?:: ?| )(?:type \w{1,16} \()?)(?:`(?="))?/y;
/** Where a number can only be the value that was given, rather than a limit or a count. */
const NUMBER = /(?<=\(|value was:? |input": )\d{4,32}\b|(?<=[a-z] value:? )-?\d[\d.]{1,32}\d\b/y;
const STRUCTURE = /(?<=(?:invalid value|(?:string|integer|numeric|represent) value:) )[[{]/y;

function valueAfterName(names: Names, text: string, start: number, end: number): Finding | undefined {
  const at = matchEnd(TO_VALUE, text, end);
  if (at < 0 || ![/["'`]/y, NUMBER, STRUCTURE].some((form) => matchesAt(form, text, at))) return undefined;
  const reason = sensitiveSubject(names, text, start);
  if (reason === undefined) return undefined;
  // Joi does not escape the quotes in a value.
  const joi = spanAt(/(?<=with value ")[\s\S]{0,1024}?(?=" (?:fails to match|matches) the )/y, text, at + 1);
  const value = joi ?? quotedSpan(text, at) ?? spanAt(NUMBER, text, at) ?? { start: at, end: bracketEnd(text, at) };
  return findingIn(text, value, reason);
}

/** The path after "for key", "at" and the like, without what marks it as an index or an item. */
const NAME_AFTER =
  / ?["'`$/]{0,2}((?:[\w[\]-]{1,64}["'`]?[./]["'`]?){0,8}[\w-]{1,64}?)(?:_(?:unique|uniq|uq|uk|idx|index|\d{1,2}))?(?![\w-]|(?:\[\d+\])?["'`]?[./]["'`]?\w)/iy;
/** The value in the messages of MySQL, Mongoose, GraphQL and Node, and in those about Mongoose's enumerations. */
const VALUE_BEFORE =
  /(?<=\b(?:entry|[vV]alue:?|received|got) (["'`]))(?:(?!\b(?:entry|[vV]alue:?|received|got) \1)[\s\S])*(?=\1(?: \(type \w+\))? $)|(?<=\b[vV]alue:? )(?:-?\d[\d.]+\d|[[{](?:(?! value )[^\n])*[\]}])(?=(?: \(type \w+\))? $)|(?<=`)[^`]*(?=` is not a valid enum value $)/d;

function valueBeforeName(names: Names, text: string, trigger: number, end: number): Finding | undefined {
  const start = text[trigger + 1] === ' ' ? trigger + 2 : trigger;
  if (!matchesAt(/(?<=(?:["'`)\]}\d]|enum value) )/y, text, start)) return undefined;
  NAME_AFTER.lastIndex = end;
  const path = NAME_AFTER.exec(text)?.[1]?.replace(/["'`]/g, '') ?? '';
  const name = path.slice(path.search(/[\w-]*$/));
  const reason = names.reasonAmong([name, name.replace(/_key$/, ''), path]);
  return reason && findingIn(text, secretBefore(VALUE_BEFORE, text, start, REACH), reason);
}

const HEADER_VALUE = /(?<=Headers\.\w{3,6}: "(?:Bearer |Basic )?)(?!Bearer |Basic )[^"]*$/d;

/** `fetch` quotes a header's value without its name. The usual cause is a key that was read with its line break. */
function headerValue(names: Names, text: string, start: number): Finding | undefined {
  const reason = names.reasonAmong(['authorization']);
  const value = reason && findingIn(text, secretBefore(HEADER_VALUE, text, start, REACH), reason);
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

/** Triggers for a value that its name follows. Bare "at" and "for" are common, so they count only between quotes. */
const BEFORE_NAME = `for_key for_column at_path for_path for_header for_field for_property for_parameter for_option
  "_at_" 0_at_" ]_at_" }_at_" '_at_" '_at_' "_for_" 0_for_" '_for_" '_for_'`;
const BEFORE_VALUE = `with_value invalid_value _value: ;_value value_was from_the_value truncated_value received received"
  "input" "value" _input _got (was \`_(`;

/** Finds the values of sensitive names in the messages of validators, databases and HTTP clients. */
export const quotedValueFinders = (names: Names): Finder[] => [
  { triggers: BEFORE_VALUE, find: (text, start, end) => valueAfterName(names, text, start, end) },
  { triggers: BEFORE_NAME, find: (text, start, end) => valueBeforeName(names, text, start, end) },
  { triggers: '"_is_an_invalid_header_value', find: (text, start) => headerValue(names, text, start) },
  { triggers: 'with_args_beginning_with:_', find: (text, start, end) => repeatedArguments(names, text, start, end) },
];
