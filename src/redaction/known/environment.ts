import { percentDecoded } from '../../internal/percent-decoding.js';
import type { Variables } from '../../record/resource.js';
import { isStandIn, looksGenerated, looksRandom, readsAsWords } from '../values/plausibility.js';

const SHORTEST = 8;
/** From this length, words alone are taken for a passphrase. */
const PASSPHRASE = 20;
/** Under other sensitive names, such as `SORT_KEY` or `SESSION`, only a generated value is a secret. */
const SURELY_SECRET = /pass|_pwd|secret|token|credential|(?:api|access|private|encryption|signing|master)[_-]?key/i;
const SCHEME = /^(?:Bearer|Basic|Token) +/i;
/** The password ends at the first `@` that a host follows. */
const URL_USER = /:\/\/([^\s:/]*)(?::(?!\d+\/)(\S*?))?@(?=[\w.[\]:%-]*(?:[/?,;(\s]|$))/g;
/** A parameter of a URL or a connection string, or a header in a list. */
const PARAMETER = /(?:^|[?&;, ])([\w.-]{2,40})=((?:Bearer |Basic |Token )?[^&;,\s]+)/g;
/** Such a key may start with a slash, as a path does. */
const BASE64_KEY = /^(?=.*[A-Z].*[A-Z].*[A-Z])(?=.*[A-Za-z\d+]{12})[A-Za-z\d+/]{24,}={0,2}$/;

/** Values that could stand in a log for what they are, and so must never be hidden everywhere. */
const ORDINARY: readonly RegExp[] = [
  // A URL, or a path.
  /^[a-z][\w+.:-]*:\/\//i,
  /^(?:~?\/[^/]+\/|\/[a-z]+$|[~.]{1,2}\/|[A-Z]:[\\/]|\\\\)/,
  // A host or a file.
  /^(?:[a-z\d_-]{1,24}[./])+[a-z]{2,8}(?::\d+)?$|^[a-z][a-z\d.-]*:\d{2,5}$/,
  // A number, a duration, a date, a version or an IP address.
  /^(?:v?\d{1,15}(?:[.:-]\d{1,5})*(?:T[\d:.]+Z?| ?(?:ms|[smhd]|[kmg]i?b|(?:second|minute|hour|day)s?))?)$/,
  // An algorithm.
  /^(?:scram|sha|aes|argon|pbkdf|oauth|hmac|ed|rsa|chacha|bcrypt|base)[_-]?(?:sha[_-]?)?\d+(?:[_-]?[a-z]+\d*){0,2}$/i,
  // The name of a secret, as Kubernetes has them.
  /^[a-z]+-(?:credentials|secrets?|token|tls)$/,
];
/** Text, since a pattern with Unicode's classes is slow to make, and is seldom needed. */
const WORDS =
  '^\\p{Lu}?\\p{Ll}+(?:(?:[ _.,:-]\\p{Lu}?|\\p{Lu})\\p{Ll}{2,})*(?:SQL|DB|MQ)?$|^\\p{Lu}+(?:[ _,-]\\p{Lu}+)*$';
const UNPRONOUNCEABLE = /[b-df-hj-np-tv-xz]{7}/i;

function isOrdinary(value: string): boolean {
  if (value.length < SHORTEST || isStandIn(value)) return true;
  if (value.length < PASSPHRASE && RegExp(WORDS, 'u').test(value) && !UNPRONOUNCEABLE.test(value)) return true;
  const isKey = value.startsWith('/') ? BASE64_KEY.test(value) && !readsAsWords(value) : looksRandom(value);
  return !isKey && ORDINARY.some((pattern) => pattern.test(value));
}

/** The values in a variable, each with the name that it has there. */
function* namedValues(name: string, value: string): Generator<[name: string, value: string]> {
  yield [name, value];
  if (value.includes(',')) for (const item of value.split(',').filter(looksRandom)) yield [name, item];
  if (value.includes('@')) {
    for (const [, user = '', password] of value.matchAll(URL_USER)) {
      if (password === undefined) yield ['auth', user];
      else if (password !== user) yield ['password', percentDecoded(password)];
    }
  }
  if (value.includes('='))
    for (const [, key = '', part = ''] of value.matchAll(PARAMETER)) yield [key, percentDecoded(part)];
}

/** The secrets among environment variables, and in the URLs and connection strings that they hold. */
export function secretsIn(variables: Variables, isSensitive: (name: string) => boolean): string[] {
  const entries = Object.entries(variables) as [string, string][];
  const secrets = new Set<string>();
  for (const [variable, text] of entries) {
    // Leaving out the usual paths first saves start-up time. `PWD` has a sensitive name, and is always a path.
    if (!(text?.length >= SHORTEST) || /^(?:OLD)?PWD$/.test(variable) || /^\/(?:usr|home|etc|opt|var|bin)\//.test(text))
      continue;
    for (const [name, given] of namedValues(variable, text)) {
      const value = given
        .trim()
        .replace(/^(["'])(.*)\1$/s, '$2')
        .replace(SCHEME, '');
      // The cheap tests come first: judging every name would be a fifth of start-up.
      const isCandidate = value.length >= SHORTEST && (SURELY_SECRET.test(name) || looksGenerated(value));
      if (!isCandidate || !isSensitive(name) || isOrdinary(value)) continue;
      // A password that is also the name of the user or of the database is in the logs as that.
      const isAlsoPublic = entries.some(([other, same]) => same === value && !isSensitive(other));
      if (!isAlsoPublic || looksGenerated(value)) secrets.add(value);
    }
  }
  return [...secrets];
}
