import type { Name, NameKind } from '../names/name-kind.js';
import type { Span } from '../rule.js';
import { lineBefore, matchEnd, matchesAt, spanAt, textAt } from '../text/reading.js';
import { bareEnd, blockSpan, bracketEnd, digitGroupsEnd, quotedSpan, VALUE_ENDS } from './extents.js';
import { isProseWord, isStandIn } from './plausibility.js';
import { isCode, isProse } from './prose.js';
import { isInQuery } from './queries.js';

/** What is read elsewhere: under an escape or a colour, or by the rule for private keys. */
const READ_ELSEWHERE = /\\+(?:["'n]|u00|x1b)|\x1b|%2[27]|&(?:quot|apos|#\d+);|-----BEGIN |\$\(/iy;
const YAML_BLOCK = /[|>][+-]?\d?(?=[ \t]{0,80}\r?\n)|(?=\r?\n[ \t]{1,80}(?:- )?[^\s:#]{1,512}\r?(?:\n|$))/y;
const SCHEME =
  /(?:Bearer|Basic|Digest|Token|Negotiate|NTLM|OAuth|Api-?Key|EmailKey|DPoP|Bot|Hawk|AWS4-HMAC-SHA256)(?: {1,8}|$)/iy;
/** A list, a tuple, an object or an inspected buffer; not a password that happens to start with a bracket. */
const STRUCTURE = /[[{](?=[\s"'[{]|\\"|[\w$]{1,64}[:,]|[^\s\]}]{0,200}[\]}](?:[\s,;)\]}"']|$))|\((?=["'])|<Buffer /y;
const SHORT_STRUCTURE = /\[[^\]]{0,80}\](?:\[truncated\])?|\{\{[^{}]{0,80}\}\}|\{[^{}]{0,80}\}/y;
/** Kubernetes's reference to a secret, which holds nothing but its name. */
const SECRET_REFERENCE =
  /\[?\s{0,40}\{\s{0,40}["']?(?:secretName|name)["']?: ?["'][\w.-]{1,253}["'](?:,\s{0,40}["']?(?:namespace|optional|defaultMode)["']?: ?["']?[\w-]{1,63}["']?){0,3}\s{0,40}\}(?!,\s{0,40}\{)/y;
const CODE_BLOCK = /\{\s{0,80}(?:\/[/*]|(?:const|let|if|return) )|\{\w+ ?\|/y;
/** A slot in a usage line or a template, or a tag. */
const SLOT = /^(?:<[A-Za-z][A-Za-z |_-]{0,40}(?:>|=")|\$?\{\{)/;
/** Harmless values are short, so this much of a value decides, and a long one is read only once. */
const HEAD = 96;

/** The secret in the value at `at`, if any. `mayBeProse` is for `name: value`, which sentences and code have too. */
export function valueSpan(text: string, name: Name, at: number, mayBeProse = false): Span | undefined {
  const quoted = quotedSpan(text, at);
  if (quoted !== undefined) return closesString(text, name, at) ? undefined : secretIn(text, name.kind, quoted);
  if (matchesAt(READ_ELSEWHERE, text, at)) return undefined;
  const block = matchEnd(YAML_BLOCK, text, at);
  if (block >= 0) {
    const lines = name.kind.weak ? undefined : blockSpan(text, block, lineBefore(text, name.start).search(/[^\s-]|$/));
    return lines && secretIn(text, name.kind, lines);
  }
  return matchesAt(STRUCTURE, text, at) ? structureSecret(text, name, at) : bareSecret(text, name, at, mayBeProse);
}

/** The secret in a value whose ends are known. A scheme such as `Bearer` stays. */
export function secretIn(text: string, kind: NameKind, { start, end }: Span): Span | undefined {
  const from = Math.min(afterScheme(text, kind, start), end);
  return isHarmless(kind, text.slice(from, end)) ? undefined : { start: from, end };
}

function isHarmless({ weak, shape, unless }: NameKind, value: string): boolean {
  if (isStandIn(value) || unless?.(value)) return true;
  const isSmallNumber = value.length < 6 && /^-?\d\d?(?:\.\d+)?$/.test(value);
  return weak ? isSmallNumber || isProseWord(value) : isSmallNumber && (shape === 'word' || shape === 'cookies');
}

function afterScheme(text: string, { shape }: NameKind, at: number): number {
  return shape === 'header' || shape === 'word' ? Math.max(at, matchEnd(SCHEME, text, at)) : at;
}

/** In `'password: ' + input`, the quote after the name ends a string. */
function closesString(text: string, name: Name, at: number): boolean {
  if (!matchesAt(/["'`](?:[\s,;)\]}+>]|$)/y, text, at)) return false;
  if (text[name.end] === text[at] || matchesAt(/=. \w+["' ]/y, text, at - 1)) return false;
  const before = lineBefore(text, name.start) + text.slice(name.end, at);
  return before.split(text[at] as string).length % 2 === 0;
}

function structureSecret(text: string, { kind }: Name, at: number): Span | undefined {
  if (matchesAt(SECRET_REFERENCE, text, at)) return undefined;
  if (text[at] === '<') return spanAt(/<Buffer [\w .]*>?/y, text, at);
  const short = textAt(SHORT_STRUCTURE, text, at);
  if (short !== '' && (isStandIn(short) || short.startsWith('[Function'))) return undefined;
  // A header's one value in a list keeps its brackets and quotes.
  const onlyItem = matchEnd(/\[ ?(?=["'][^"'\\]{0,4096}["'] ?\])/y, text, at);
  if (onlyItem > 0) return secretIn(text, kind, quotedSpan(text, onlyItem) as Span);
  const isWhole = kind.verdict === 'hide' || (text[at] !== '{' && !matchesAt(/\[\s{0,80}[[{]/y, text, at));
  return isWhole && !matchesAt(CODE_BLOCK, text, at)
    ? { start: at, end: bareEnd(text, bracketEnd(text, at)) }
    : undefined;
}

function bareSecret(text: string, name: Name, at: number, mayBeProse: boolean): Span | undefined {
  const { kind } = name;
  const start = credentialStart(text, kind, at);
  if (start < 0) return undefined;
  const head = text.slice(start, start + HEAD);
  const isQuery = kind.shape !== 'password' && isInQuery(text, name);
  const word = head.slice(0, bareEnd(head, 0, isQuery));
  // The 06 of a telephone number is no small number.
  const isFirstGroup = kind.shape === 'digits' && /^\d+$/.test(word) && digitGroupsEnd(head, word.length) > 5;
  if ((!isFirstGroup && isHarmless(kind, word)) || SLOT.test(head)) return undefined;
  if (mayBeProse && (isProse(text, name, word, start + word.length) || isCode(text, name, head))) return undefined;
  const end = bareEnd(text, start, isQuery);
  return { start, end: isQuery ? end : Math.max(end, VALUE_ENDS[kind.shape](text, name, { start, end })) };
}

/** Where the value starts once a scheme is passed; -1 if the scheme has no credential after it. */
function credentialStart(text: string, kind: NameKind, at: number): number {
  const start = afterScheme(text, kind, at);
  if (start === at) return at;
  // In `auth=basic retries=2`, the scheme is all of the value.
  if ((kind.weak || kind.shape === 'word') && matchesAt(/\w{1,40}=[^=]|[a-z]{1,12}\b|$/y, text, start)) return at;
  const isAbsent =
    matchesAt(READ_ELSEWHERE, text, start) || matchesAt(/(?:tokens?|auth|scheme)(?:[\s.,]|$)/y, text, start);
  return isAbsent ? -1 : start;
}
