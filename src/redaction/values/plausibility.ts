import { withoutReasons } from '../markers.js';
import { isCommonWord } from '../names/vocabulary.js';
import type { Span } from '../rule.js';

/** Our marker, whole or cut short by a limit, and the marks that the serializer writes. */
const OUR_MARK = /^(?:\[REDACTED\]|\[[A-Z]{0,8})?(?:\[truncated\])?$/;
/** A mask, a variable, a template's slot, an inspected stand-in, a literal for nothing, or a version range. */
const STAND_IN =
  /^(?:[*\u2022.\u2026?\s-]+|(?:\$\{[\w.()]+\}:?){1,2}|\$\{?\{[^{}]*\}\}|\{\{[^{}]*\}\}|\$(?:[A-Z_]+|\d)|%[sdjo](?::%s)?|%[A-Z_]+%|\{(?:\d?|\w*(?:password|token|secret|key))\}|<[A-Za-z _-]+>|\[(?:Object|Array|Getter|Circular|Function|FILTERED|[Rr]edacted|[Hh]idden)?\]|null|\(null\)|undefined|NaN|[Nn]one|nil|yes|no|on|off|include|omit|same-origin|[Tt]rue|[Ff]alse|(?:(?:[~^<]|>=)\d+(?:\.[\dx]+){0,2}(?: \|\| | |$))+|\d\d?\.\d\d?\.\d\d?)$/;
/** Where a secret is kept is no secret. */
const FILE_PATH =
  /^(?:\/(?:etc|run|var|home|Users|opt|srv|tmp|mnt|root|usr|app)\/|~\/|\.\.?\/)[\w./-]*$|^[\w./-]+\.(?:pem|crt|p12|pfx|json)$/;
/** The address of a secret in a store: AWS, Google Cloud, Azure Key Vault or 1Password. */
const REFERENCE =
  /^(?:arn:aws[\w-]*:(?:secretsmanager|ssm|kms):[\w:/+=.@!-]+|projects\/[\w-]+\/secrets\/[\w/-]+|https:\/\/[\w-]+\.vault\.azure\.net\/[\w/-]+|op:\/\/[\w /.-]+)$/;
/** A variable or a statement's parameter that is named as a secret is: `$password`, `:apiKey`. */
const NAMED_VARIABLE =
  /^[$:](?:(?:api|access|auth|refresh|client|user|db|new|old|current|hashed)_?)?(?:[pP]assword|[tT]oken|[sS]ecret|[kK]ey|[eE]mail)$/;
const LONGEST_STAND_IN = 80;

/** Whether the value tells where a secret is kept. */
export const isReference = (value: string): boolean => value.length < 256 && REFERENCE.test(value);

/** Whether the value only stands where a secret would. */
export function isStandIn(value: string): boolean {
  if (isReference(value)) return true;
  if (value.length > LONGEST_STAND_IN) return false;
  if ((value[0] === '$' || value[0] === ':') && NAMED_VARIABLE.test(value)) return true;
  if (value[0] === '[' && OUR_MARK.test(withoutReasons(value))) return true;
  return value === '' || STAND_IN.test(value) || FILE_PATH.test(value);
}

/** The span, unless what it holds only stands where a secret would. */
export const unlessStandIn = (text: string, span: Span | undefined): Span | undefined =>
  span && isStandIn(text.slice(span.start, span.end)) ? undefined : span;

/** Whether the value is one of the common words that follow a sensitive name in a sentence or in code. */
export const isProseWord = (value: string): boolean => value.length < 16 && isCommonWord(value.toLowerCase());

/** Punctuation, or the name that a lexer gives to a kind of token: `Identifier`, `T_STRING`, `CloseBraceToken`. */
const SYNTAX_TOKEN =
  /^(?:[^\w\s\x80-\uffff]{1,4}|<?EO[FL]>?|(?:T|TK|TOK)_[A-Z_]+|(?:[A-Z][a-z]+){1,4}(?:Keyword|Literal|Trivia)|(?:(?:Open|Close)(?:Brace|Paren|Bracket)|Semicolon|Comma|Colon|Dot|Equals|Plus|Minus|Asterisk|Slash|Question|LessThan|GreaterThan|EndOfFile)+Token)$/;
const SYNTAX_WORD =
  /^(?:(?:left|right|open|close|[lr])[_-]?)?(?:ident(?:ifier)?|keyword|punc(?:t|tuator|tuation)?|operator|literal|numeric|name|comma|(?:semi)?colon|paren|brace|bracket|newline|indent|dedent|whitespace|comment|template|regexp?|symbol|eof)$/i;

/** Whether the value is what a parser calls a token. */
export const isSyntaxToken = (value: string): boolean =>
  value.length < 48 && (SYNTAX_TOKEN.test(value) || SYNTAX_WORD.test(value));

/** Whether the value could be a word of a sentence. */
export const isPlainWord = (value: string): boolean => /^[A-Za-z][a-z]{0,15}(?:[-'][a-z]{1,12}){0,2}$/.test(value);

/** A path, a URL, a file's name, a date, a version, an algorithm, a pair or a call. */
const TECHNICAL =
  /^[./~<([{$-]|:\/\/|\.[a-z]{1,5}(?::\d+)*$|^\d{4}-\d\d-|^v?\d+\.\d|^(?:sha|md|base|utf|aes|argon|pbkdf|oauth|x|[rhe]s|rfc|ed|pkcs)[-#]?\d|^\d+-?[a-z]{1,10}$|^[\w.-]+=[^=]|\w\(/i;
const SAMPLE = 128;

/** Whether a word in a sentence is more likely a password than a word: it has digits or symbols among its letters. */
export function looksChosen(value: string): boolean {
  const sample = value.slice(0, SAMPLE);
  return sample.length >= 6 && /\d|[!@#$%^&*]./.test(sample) && !TECHNICAL.test(sample);
}

const PIECE = /[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g;
const PRONOUNCEABLE = /^(?=.*[aeiouy])(?!.*(?:[^aeiouy]{5}|q[^ul]))[a-z]{2,20}$/i;

/** Whether the text is words and numbers, joined in any style: `getUserV2`, `prod-db-2026`, `ERA5_SINGLE_LEVELS`. */
export function readsAsWords(value: string): boolean {
  const sample = value.slice(0, SAMPLE);
  if (/[A-Z\d]{20}|[a-z\d]{24}/.test(sample)) return false;
  const pieces = sample.match(PIECE) ?? [];
  const words = pieces.filter((piece) => !/^\d/.test(piece));
  const letters = words.join('');
  const odd = words.filter((word) => !PRONOUNCEABLE.test(word)).length;
  const vowels = letters.match(/[aeiou]/gi)?.length ?? 0;
  return odd * 4 <= words.length && letters.length >= words.length * 4 && vowels * 3.6 >= letters.length;
}

const RANDOM_ALPHABET = /^[\w+/~-]{16,}={0,2}$/;
const HEXADECIMAL = /^(?=.*[a-f])(?=.*\d)(?:[\da-f]{16,}|[\da-f]{8}(?:-[\da-f]{4}){4}[\da-f]{8})$/i;
const PATH = /^\/?(?:[a-z][a-z\d]{2,}\/){2}|^\/(?:[a-z]{3,}|Users)\//;

/** Whether the value is 16 or more random characters: hexadecimal, base32 or base64 of either kind. */
export function looksRandom(value: string): boolean {
  const sample = value.slice(0, SAMPLE);
  if (!RANDOM_ALPHABET.test(sample)) return false;
  if (HEXADECIMAL.test(sample)) return true;
  // With separators, one case alone is a name such as `run-t2m-fc-00z`.
  const isMixed = /[a-z]/.test(sample) && /[A-Z]/.test(sample);
  if (!isMixed && !/^(?=.*[a-z])[a-z\d]+=*$/i.test(sample)) return false;
  return !readsAsWords(sample) && !(PATH.test(sample) && !/[+=]/.test(sample));
}

/** Whether a word looks made by a machine: it is random, or keeps changing between letters and digits. */
export function looksGenerated(value: string): boolean {
  const sample = value.slice(0, SAMPLE);
  if (sample.length < 8) return false;
  if (looksRandom(sample)) return true;
  if (TECHNICAL.test(sample)) return false;
  const changes = sample.match(/[A-Za-z](?=\d)|\d(?=[A-Za-z])/g)?.length ?? 0;
  if (changes >= 3 || (changes > 0 && /[A-Za-z\d]{12}/.test(sample) && /\d\d|[A-Z]{2}/.test(sample))) return true;
  return sample.length >= 16 && (sample.match(/[a-z][A-Z](?![a-z]{2})/g)?.length ?? 0) >= 3;
}

/** Whatever looks generated or random matches this, and little else: so start-up need not compile the patterns above. */
export const MAY_BE_GENERATED =
  /^(?=.*\d).*[A-Za-z\d]{12}|[a-z]{16}|(?=[\w+/~-]{0,127}[A-Z])[\w+/~-]{16}|(?:(?:[A-Za-z](?=\d)|\d(?=[A-Za-z])|[a-z](?=[A-Z])).*?){3}/s;
