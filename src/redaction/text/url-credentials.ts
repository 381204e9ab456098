import type { Span } from '../rule.js';
import { looksGenerated, looksRandom, unlessStandIn } from '../values/plausibility.js';
import { matchEnd, matchesAt, repeatEnd, runStart, secretBefore, spanAt } from './reading.js';

/** Stopping at the `@` before means that no stretch of text is read for two of them. */
const isUserInfoPart = (code: number): boolean => code > 0x20 && code !== 0x40;
const URL_USER = /(?:\[REDACTED\]|[^/:?#[\]"<>\\]*)(?=:|$)/y;
const PORT = /:(?:\d{1,5}|\$\{?\w{1,40}\}?|port)(?:[/?#]|["'][,;:}\]])/y;
/** A password may hold `@` and `/` unescaped, so what follows an `@` is the host only if no other `@` comes soon. */
const MORE_PASSWORD = /@(?:[^\s@/?"'<>,]*|[^\s@/.:?"'<>,]*[/?][^\s@=:"'<>,]*[^\s@/=:"'<>,])(?=@[\w[])/y;
const DATA_SOURCE = /@(?:(?:tcp|unix)\(|[A-Za-z][\w.-]{0,128}:\d{2,5}(?![\w.])|\d{1,3}(?:\.\d{1,3}){3}:\d)/y;
/** Base64 can start like a port and a path, or end like a folder. */
const BASE64_PASSWORD = /:\/\/[\w.%-]{0,64}:(?!\d{1,5}\/[a-z]{3,}\/)(?<secret>[A-Za-z\d+/]{20,}={0,2})$/d;
/** A space in the password makes the URL invalid, and so all the more likely to turn up in an error. */
const SPACED_PASSWORD = /:\/\/[\w.%-]+:(?!\d+\b|\$|port\b)(?<secret>[^\s@/]+(?: [^\s@/]+){1,3})$/d;

/** A password in base64 before the `@` at `at`. */
export function base64Password(text: string, at: number): Span | undefined {
  const password = secretBefore(BASE64_PASSWORD, text, at, 192);
  return password && looksRandom(text.slice(password.start, at)) ? password : undefined;
}

/** The password before the `@` at `at`, in a URL or a data source name; or a token that stands for the user. */
export function urlCredentials(text: string, at: number): Span | undefined {
  if (text[at - 1] === '/') return undefined;
  const from = runStart(text, at, at, isUserInfoPart);
  const run = text.slice(from, at);
  if (!run.includes('://'))
    return (run.includes(':') && dataSourcePassword(text, from, at)) || secretBefore(SPACED_PASSWORD, text, at, 192);
  for (let scheme = run.indexOf('://'); scheme >= 0; scheme = run.indexOf('://', scheme + 3)) {
    const user = spanAt(URL_USER, run, scheme + 3);
    if (user === undefined || matchesAt(PORT, run, user.end)) continue;
    return userInfoSecret(text, { start: from + user.start, end: from + user.end }, at);
  }
  return undefined;
}

function userInfoSecret(text: string, user: Span, at: number): Span | undefined {
  const hasToken = isToken(text.slice(user.start, user.end));
  // The user may be an e-mail address, with the password after it.
  const start = user.end < at ? user.end + 1 : matchEnd(/@[\w.-]{1,128}:(?=[^\s@/]+@)/y, text, at);
  if (start < 0) return hasToken ? user : undefined;
  const end = repeatEnd(MORE_PASSWORD, text, text.indexOf('@', start));
  return hasToken ? { start: user.start, end } : unlessStandIn(text, { start, end });
}

/** `user:password@tcp(host)`, `user:password@host:5432`, and Oracle's `user/password@host`. */
function dataSourcePassword(text: string, from: number, at: number): Span | undefined {
  const run = text.slice(from, at);
  const oracleUser = /jdbc:oracle:\w+:\w+\//.exec(run);
  const user = oracleUser ?? (matchesAt(DATA_SOURCE, text, at) ? /(?<![\w.-])[\w.-]+:/.exec(run) : null);
  if (user === null || /^(?:mailto|sips?|xmpp):$/.test(user[0])) return undefined;
  return unlessStandIn(text, { start: from + user.index + user[0].length, end: at });
}

const isToken = (user: string): boolean => user.length >= 16 && !user.includes('%40') && looksGenerated(user);
