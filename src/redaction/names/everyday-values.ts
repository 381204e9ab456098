import { lazy } from '../../internal/lazy.js';
import { read, readKeys } from '../../internal/safe-read.js';
import type { ValueTest } from '../redactor.js';
import { isProseWord, isReference, isStandIn, looksRandom, readsAsWords } from '../values/plausibility.js';
import { isCredential, type NameKind } from './name-kind.js';
import { lastPart, spell } from './spelling.js';
import { isComplaintWord, isFlagWord, isMessageWord } from './vocabulary.js';

const matching =
  (pattern: RegExp): ValueTest =>
  (value) =>
    typeof value === 'string' && value.length <= 128 && pattern.test(value);

const isCount: ValueTest = (value) => typeof value === 'number' && Math.abs(value) < 100;
/** A validator's complaint, such as "Invalid format" or "must not be empty". */
const isComplaint = matching(/^(?:invalid|must|is|not)(?: [a-z]{1,12}){1,8}$/i);
const isWord: ValueTest = (value) => (typeof value === 'string' && isProseWord(value)) || isComplaint(value);

const FLAG = /^(?:[01yn]|yes|no|on|off|true|false|enabled|disabled)$/i;
const SETTING = /^(?:yes|no|on|off|trace|debug|info|warn|warning|error|fatal|silent|verbose)$/i;
/** Words and small numbers. */
const isSentence = matching(
  /^(?:(?:["'`(]?[A-Za-z][A-Za-z_'./-]*["`]?|[<>=]{0,2}\d\d?|\d{3}(?= char))(?:\(s\))?[,.:!)]{0,2}(?: |$)){2,}$/,
);

/** "First name is required". It may hold no word but those of such messages, so no passphrase or name can be in it. */
function isMessageAbout(field: readonly string[], value: string): boolean {
  if (!value.includes(' ') || !isSentence(value)) return false;
  const words = spell(value.replaceAll("n't", 'nt').replace(/\d+|^(?:the|your) /gi, '')).words as [string];
  const isDemand = /^(?:must|should) /i.test(value) || (field.includes(words[0]) && /must|should|not|been/.test(value));
  const isKnown = (word: string): boolean => isComplaintWord(word) || isMessageWord(word) || isProseWord(word);
  return (isDemand || words.some(isComplaintWord)) && words.every((word) => isKnown(word) || field.includes(word));
}

/** A passphrase can be made of a message's words too. This is how validators write, and people who choose one do not. */
const VALIDATORS_STYLE =
  /^[A-Z].*\.$|^(?![Tt]h(?:e|is|at) |(?:[Mm]y|[Yy]our|[Aa]) )(?:[A-Z"'`]|is |.*\b(?:must|should|cannot|can't|required)\b)/;

/** A process's id, alone or after its host, which is what a session's id is to PBS and Slurm. */
const isProcessId = (value: string): boolean =>
  /^(?:[\w.()-]{1,64}:)?\d{1,7}$/.test(value) && !looksRandom(value.replace(/:.*/, ''));

/** The kind, with the values that this very name makes harmless: a message about it, a switch, a level or a process. */
export function withOwnValues(name: string, kind: NameKind): NameKind {
  const { words } = spell(lastPart(name));
  const isChosen = kind.shape === 'password' || isCredential(kind);
  const isProcess = /\b(?:session_id|Sid)$/.test(name);
  const isFlag = words.some(isFlagWord);
  // People choose a password or a name, which can therefore be any word.
  const isSetting = /^(?:word|header|cookies)$/.test(kind.shape) || /level|logger|_(?:secret|password)s$/i.test(name);
  const unless = (value: string): boolean =>
    kind.unless?.(value) ||
    (isFlag && FLAG.test(value)) ||
    (isSetting && SETTING.test(value)) ||
    (isProcess && isProcessId(value)) ||
    (isMessageAbout(words, value) && (!isChosen || VALIDATORS_STYLE.test(value)));
  return { ...kind, unless };
}

const isVersionRange = matching(/^(?:[~^]|>= ?)\d+\.[\dx]+(?:\.[\dx]+)?(?:-[a-z]+\.?\d*)?$/);
/** A template's slot, a mask or a flag. */
const isPlaceholder = matching(
  /^(?:\$?\{\{ ?[A-Za-z_][\w.-]* ?\}\}|\$\{[A-Z_][A-Z\d_]*\}|<[A-Za-z][A-Za-z _-]+>|\*{3,}|true|false)$/,
);
/** What npm takes as the version of a dependency. */
const isVersion = matching(
  /^(?:(?:[~^<>=v ]{0,3}\d{1,4}(?:\.[\dx*]{1,4}){1,2}(?:-[a-z\d.]+)?|[~^<>=]{1,2} ?\d{1,3})(?: \|\| | - | |$))+$|^(?:\d{1,2}|\*|latest|next)$|^(?:workspace|catalog|npm|file|link|github):[^\s:]*$/,
);

const isRequirement = matching(
  /^(?:[a-z]+ )?[a-z-]*(?:password|name|number|address|mail|phone|token|key) (?:must|should|cannot|can only|does not|has been)(?! not be \w+$)(?: [a-z-]+,?| \d\d?)+\.?$/i,
);
const isKeyword: ValueTest = (value) =>
  typeof value === 'string' && /^(?!.*(?:secret|pass))[a-z_.-]{3,40}$/i.test(value) && readsAsWords(value);

const MOST_ITEMS = 1000;

/** Unlike `every`, this visits the holes of a sparse list. */
const isListOf = (items: readonly unknown[], test: ValueTest): boolean =>
  items.length <= MOST_ITEMS && items.findIndex((item) => !test(item)) < 0;

/** The test for an object, or a list of them, with a key that matches. The keys in it are then judged one by one. */
function recordWith(key: RegExp): ValueTest {
  const isRecord: ValueTest = (item) =>
    typeof item === 'object' && item !== null && readKeys(item).some((name, index) => index < 64 && key.test(name));
  return (value) => (Array.isArray(value) ? isListOf(value, isRecord) : isRecord(value));
}

/** A field's path below a validator's errors. */
export const AMONG_ERRORS = /(?:errors?|violations|issues|validation|messages)\./i;
const isRuleName = matching(/^[a-z]{2,12}(?:[A-Z._][a-z]{2,12}){0,2}$/);

/** `{ message, type }`, and nothing that could be the field's value. React Hook Form adds `ref: { name }`. */
function isFieldError(value: unknown, isMessage: ValueTest): boolean {
  if (typeof value !== 'object' || value === null || !isMessage(read(value, 'message'))) return false;
  const isLabel = (key: string, member: unknown): boolean =>
    key === 'ref'
      ? readKeys(Object(member)).join() === 'name'
      : /^(?:type|kind|code|rule)$/.test(key) && isRuleName(member);
  return readKeys(value).every((key) => key === 'message' || isLabel(key, read(value, key)));
}

/** For the keys whose dotted path matches, the values that are no secret. */
const valuesByPath = lazy((): readonly (readonly [path: RegExp, isHarmless: ValueTest])[] => [
  // The option of `fetch`, and the CORS header.
  [/(?:^|\.)(?:access-control-allow-)?credentials$/i, matching(/^(?:include|omit|same-origin)$/)],
  [/(?:^|\.)pwd$/i, (value) => typeof value === 'string' && value[0] === '/' && isStandIn(value)],
  // Packages that are named as secrets are.
  [/(?:dependencies|requires|overrides|resolutions|versions|deps)\.[^.]+$/i, isVersion],
  [/(?:cookie|token|jwt|auth|passport|session|signature)$/, matching(/^\d\d?\.\d\d?\.\d\d?$/)],
  [/dependencies(?:Meta)?\.[^.]+$/i, recordWith(/^(?:version|optional)$/)],
  [/(?:permissions|scopes)\.[^.]+$/i, matching(/^(?:read|write|admin|none)$/)],
  // Among errors, one word is a message too, and a requirement may have any words.
  [/(?:errors?|violations|messages)\.(?:[^.]+\.)?[^.]+$/i, matching(/^(?:required|invalid|missing|taken|blank)\.?$/i)],
  [/errors\./i, isRequirement],
  [/(?:^|\.)(?:max|min|num|total)[A-Z_-][^.]*$|(?:secrets|keys|cookies|numbers)$/i, isCount],
  // The `key` that names a thing: `role: { key: 'admin' }`.
  [/(?:application|app|account|service|user|role|integration|functions)\.key$/i, isKeyword],
  // A reference to a secret, or a store's record of one.
  [/(?:secrets?|secret_?list|keys?)$/i, recordWith(/^(?:secret_?)?(?:name|arn|ref)$|^(?:fingerprint|label)$/i)],
  [/bank_?accounts?$/i, recordWith(/^id$/)],
]);

/** The test for the values that a sensitive key, given as its dotted path, has in its everyday uses. */
export function everydayValues(path: string, { weak, verdict, shape, unless }: NameKind): ValueTest {
  const tests = valuesByPath()
    .filter(([pattern]) => pattern.test(path))
    .map(([, test]) => test);
  if (weak && verdict === 'hide-scalar') tests.push(isCount, isWord);
  if (shape !== 'password' && shape !== 'phrase') tests.push(isVersionRange);
  if (unless) tests.push((value) => ['string', 'number', 'boolean'].includes(typeof value) && unless(String(value)));
  const field = AMONG_ERRORS.test(path) ? spell(lastPart(path)).words : undefined;
  if (field) tests.push((value) => typeof value === 'string' && isMessageAbout(field, value));
  const isHarmless: ValueTest = (value) =>
    (typeof value === 'string' && (isPlaceholder(value) || isReference(value))) || tests.some((test) => test(value));
  const isText: ValueTest = (item) => typeof item === 'string' && isHarmless(item);
  const isMessage: ValueTest = (item) => isText(item) || (field !== undefined && isFieldError(item, isText));
  // A field may have several messages.
  const isMessages: ValueTest = (value) =>
    Array.isArray(value) ? value.length > 0 && isListOf(value, isMessage) : isMessage(value);
  return (value) => isHarmless(value) || (typeof value === 'object' && isMessages(value));
}
