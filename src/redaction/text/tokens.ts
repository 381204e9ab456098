import type { Span, TextRule } from '../rule.js';
import { bareEnd, quotedSpan } from '../values/extents.js';
import { isPlainWord, looksChosen, looksRandom, unlessStandIn } from '../values/plausibility.js';
import { startsInEscape } from './escapes.js';
import { isAlphanumeric, isWordStart, matchEnd, matchesAt, repeatEnd, runStart, spanAt, textAt } from './reading.js';
import { TOKEN_FORMAT_RULES } from './token-formats.js';

/** Three or five parts; or fewer, when the text was cut, if the first is clearly a JOSE header. */
const JWT =
  /(?<![\w-])(?:eyJ|eyA|ewo)[\w-]{6}[\w-]*={0,2}\.[\w-]*={0,2}\.(?:[A-Za-z\d+/]{40,700}={1,2}|[\w-]*)(?:\.[\w-]{8}[\w-]*\.[\w-]+)?|eyJ(?:hbGci|0eXAi|raWQi)[\w-]*(?:\.[\w-]+){0,4}/y;

/** As in `Bearer realm="api"`; not a token with base64's padding. */
const PARAMETER = /[A-Za-z_]{1,40}=(?:[^\s=,;)"']|["'][^\s,;)\]}])/y;

function bearerToken(text: string, start: number, end: number): Span | undefined {
  const at = matchEnd(/(?:[ \t]{1,8}|\+)["']?/y, text, end);
  if (at < 0 || !isWordStart(text, start) || matchesAt(PARAMETER, text, at)) return undefined;
  const head = textAt(/[\w.~+/=|:-]{0,128}/y, text, at).replace(/[.:]+$/, '');
  const isWords = isPlainWord(head) && !/-.*-|secret/.test(head);
  const isOpaque = head.length >= 8 && !isWords && !/^\w+:\/|^[A-Z_]+$|^[a-z]+(?:-[a-z]+){3}/.test(head);
  if (!isOpaque && !looksChosen(head) && !looksRandom(head)) return undefined;
  return { start: at, end: bareEnd(text, at, true) };
}

function basicCredentials(text: string, start: number, end: number): Span | undefined {
  const span = spanAt(/[A-Za-z\d+/]{4}[A-Za-z\d+/]*={0,2}/y, text, matchEnd(/ {1,8}/y, text, end));
  if (span === undefined || !isWordStart(text, start)) return undefined;
  const head = text.slice(span.start, Math.min(span.end, span.start + 512));
  const isPair = !isPlainWord(head) && /^[^\0-\x1f\ufffd:]*:[^\0-\x1f]*$/.test(Buffer.from(head, 'base64').toString());
  return isPair ? span : undefined;
}

const KEY_BEGINS = /-{4,5} ?BEGIN[ +][A-Z\d +]{0,24}PRIVATE[ +]KEY(?: BLOCK)? ?-{4,5}/y;
const KEY_ENDS = /-{4,5} ?END[ +][A-Z\d +]{0,24}PRIVATE[ +]KEY(?: BLOCK)? ?-{4,5}/y;
/** A line of a key that was cut before its end: base64 or a header, after any kind of line break. */
const KEY_LINE =
  /(?:[\s"'+,]|\\{1,4}[nr]){0,96}(?:(?:Proc-Type|DEK-Info|Version|Comment): [^\r\n\\]*|[A-Za-z\d+/=]{16}[A-Za-z\d+/=]*|[A-Za-z\d+/=]+(?=\.\.\.|\u2026|\n {4}at |$)|[A-Za-z\d+/]{1,15}=+)/y;

const isDash = (code: number): boolean => code === 0x2d;

function privateKey(text: string, trigger: number): Span | undefined {
  const start = runStart(text, trigger + 1, 4, isDash);
  const body = matchEnd(KEY_BEGINS, text, start);
  if (body < 0) return undefined;
  const close = text.indexOf('----', body);
  const whole = close < 0 ? -1 : matchEnd(KEY_ENDS, text, close);
  const last = whole < 0 ? repeatEnd(KEY_LINE, text, body) : whole;
  return last > body ? { start, end: last } : undefined;
}

const isBase64Line = (code: number): boolean =>
  (code < 0x80 && isAlphanumeric(code)) || '+/=\r\n'.includes(String.fromCharCode(code));

/** The end of a key whose start was cut off. */
function privateKeyTail(text: string, start: number): Span | undefined {
  const end = matchEnd(KEY_ENDS, text, start);
  if (end < 0) return undefined;
  const from = runStart(text, start, start, isBase64Line);
  const first = text.slice(from, start).search(/[^\r\n]{16}/);
  return first < 0 || startsInEscape(text, from) ? undefined : { start: from + first, end };
}

/** `IDENTIFIED BY 'x'` in SQL. */
function identifiedBy(text: string, start: number, end: number): Span | undefined {
  const at = matchEnd(/(?: WITH \w{1,40})? (?:BY|AS) (?!PASSWORD |RANDOM )/iy, text, end);
  if (at < 0) return undefined;
  const isSql = text[start] === 'I' && text[start + 1] === 'D';
  if (!isSql && !matchesAt(/(?<=\b(?:user|grant)\b.{1,160})/iy, text, start)) return undefined;
  return unlessStandIn(text, quotedSpan(text, at) ?? (isSql ? { start: at, end: bareEnd(text, at) } : undefined));
}

/** `JSON.parse` quotes the text around a syntax error, and may start inside a value whose name is then unknown. */
const CUT_VALUE =
  /(?<=\.\.\.")(?!\s{0,20}:?\s{0,20}")[^"]{1,20}(?="\s{0,8}[,}\]][\s\S]{0,24}"(?:\.\.\.)? is not valid JSON)/y;

/** Secrets that are known by their own shape, or by the word before them. */
export const TOKEN_RULES: readonly TextRule[] = [
  ...TOKEN_FORMAT_RULES,
  { name: 'jwt', triggers: 'eyj eya ewo', find: (text, start) => spanAt(JWT, text, start) },
  { name: 'auth-scheme', triggers: 'bearer', find: bearerToken },
  { name: 'auth-scheme', triggers: 'basic', find: basicCredentials },
  { name: 'private-key', triggers: '--begin', find: privateKey },
  { name: 'private-key', triggers: '-----end', find: privateKeyTail },
  { name: 'credential', triggers: 'identified', find: identifiedBy },
  { name: 'credential', triggers: '..."', find: (text, _, end) => unlessStandIn(text, spanAt(CUT_VALUE, text, end)) },
];
