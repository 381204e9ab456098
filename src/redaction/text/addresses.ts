import type { Span, TextRule } from '../rule.js';
import { startsInEscape } from './escapes.js';
import { isAlphanumeric, isDigit, isNamePart, lineBefore, matchEnd, matchesAt, runStart, spanAt } from './reading.js';
import { base64Password, urlCredentials } from './url-credentials.js';

const SPACELESS_SCRIPTS = 0x3040;
const isLocalPart = (code: number): boolean => isNamePart(code) || code === 0x2b || code === 0x27;
const DOMAIN =
  /(?:[A-Za-z\d\xc0-\u1fff\u3040-\ud7ff][A-Za-z\d\xc0-\u1fff\u3040-\ud7ff-]{0,62}\.){1,8}(?:xn--[a-z\d]{2,24}|[A-Za-z]{2,24}(?![A-Za-z\d])|[\xc0-\u1fff\u3040-\ud7ff]{2,12})/y;
/** A version, a file, a systemd unit, or the suffix of an SSH algorithm. */
const NOT_A_DOMAIN =
  /^v?\d+\.(?:\d|x\b)|\.(?:[cm]?[jt]sx?|json|css|html|vue|map|png|jpe?g|gif|svg|webp|txt|log|conf|ya?ml|tgz|gz|patch|service|socket|timer|target|slice|mount|scope)$|^(?:openssh\.com|libssh\.org)$/;
const REMOTE_COMMAND = /\b(?:ssh|scp|sftp|rsync|ssh-copy-id)(?: -\w+(?: [^\s-]\S*)?)* $/;
/** In a URL the part before the `@` is a user, unless a password or the real host follows. */
const URL_AUTHORITY = /:\/\/[^\s/?#"',]*$/;

/** A PBS job at its server, which names the server twice or follows the kind of a dependency. `before:` alone is English. */
const JOB_ID =
  /\d+\.([\w-]{1,63})[\w.-]{0,128}@\1\.|(?<=\b(?:(?:after|before)(?:ok|notok|any)(?:array)?|syncwith|depend ?= ?(?:\S{1,256},)?(?:after|before)):(?:\d\S{0,256}:)?)\d+[.@]|(?<=\d\[\d{0,8}\]\.)/y;

function emailAddress(text: string, at: number): Span | undefined {
  // Scripts without spaces run straight into an address in another script.
  const isSpaceless = text.charCodeAt(at - 1) >= SPACELESS_SCRIPTS;
  let start = runStart(text, at, 128, (code) => isLocalPart(code) && (isSpaceless || code < SPACELESS_SCRIPTS));
  const end = start === at ? -1 : matchEnd(DOMAIN, text, at + 1);
  if (end < 0 || NOT_A_DOMAIN.test(text.slice(at + 1, end)) || startsInEscape(text, start)) return undefined;
  while (start < at && !isAlphanumeric(text.charCodeAt(start)) && text[start] !== '_') start++;
  // A user at a host, as Git and SSH write it.
  const isRemote = text.slice(start, at) === 'git' || matchesAt(/:(?:[/~]|[\w.-]{1,64}(?:\/|\.git\b))/y, text, end);
  if (start === at || isRemote || matchesAt(JOB_ID, text, start)) return undefined;
  const before = lineBefore(text, start);
  const isUrlUser = URL_AUTHORITY.test(before) && !matchesAt(/@|:[^\s@/]{1,128}@/y, text, end);
  return isUrlUser || REMOTE_COMMAND.test(before) ? undefined : { start, end };
}

const IPV4 =
  /(?<![\w.]|\d-|\bv(?:ersion)?[ :=]|[A-Z][a-z]{1,16}\/)(?:(?:25[0-5]|2[0-4]\d|1?\d?\d)\.){3}(?:25[0-5]|2[0-4]\d|1?\d?\d)(?!\w|\.\d)/y;
const isHexDigit = (code: number): boolean => isDigit(code) || ((code | 0x20) >= 0x61 && (code | 0x20) <= 0x66);

function ipv6Address(text: string, colon: number): Span | undefined {
  const start = runStart(text, colon, 4, isHexDigit);
  const span = spanAt(/(?<!\w|[\da-f:]:)[\da-f:]{2,39}(?:(?:\.\d{1,3}){3})?(?<![^:]:)(?!\w)/iy, text, start);
  const address = text.slice(start, span?.end ?? start);
  return /\d/.test(address) && process.getBuiltinModule('node:net').isIPv6(address) ? span : undefined;
}

/** The user in a home folder's path. */
const HOME_OWNER = /(?<=(?<![\w.])(?:\/home|[/\\]Users)[/\\])[^\s/\\:"'`,;()[\]]{1,64}/y;

const USER_IN_URL = /[\w.%+-]{1,64}(?=(?::[^\s/@]{0,256})?@)/y;
const USER_IN_SENTENCE = /(?<=\b(?:for|by|as|from|invalid|unknown) user |\buser ["'])\w(?:[\w.-]{0,62}\w)?(?![\w@])/iy;

const userInSentence = (text: string, _start: number, end: number): Span | undefined =>
  spanAt(USER_IN_SENTENCE, text, matchEnd(/["']?/y, text, end));

/** Credentials in URLs, and the addresses of people and machines. */
export const ADDRESS_RULES: readonly TextRule[] = [
  { name: 'url-credentials', triggers: '@', find: urlCredentials },
  { name: 'url-credentials', triggers: '@', find: base64Password },
  { name: 'email', triggers: '@', find: emailAddress },
  { name: 'ip-address', triggers: '0.0', find: (text, at) => spanAt(IPV4, text, runStart(text, at, 2, isDigit)) },
  { name: 'ip-address', triggers: ':', find: ipv6Address },
  { name: 'user-name', triggers: '/home/ /users/ \\users\\', find: (text, _, end) => spanAt(HOME_OWNER, text, end) },
  { name: 'user-name', triggers: '://', find: (text, _, end) => spanAt(USER_IN_URL, text, end) },
  { name: 'user-name', triggers: 'user_', find: userInSentence },
];
