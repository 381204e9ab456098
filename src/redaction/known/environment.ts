import { lazy } from '../../internal/lazy.js';
import { percentDecoded } from '../../internal/percent-decoding.js';
import type { Variables } from '../../record/resource.js';
import type { Names } from '../names/names.js';
import { isStandIn, looksGenerated, looksRandom, MAY_BE_GENERATED, readsAsWords } from '../values/plausibility.js';

const SHORTEST = 8;
/** From this length, words alone are taken for a passphrase. */
const PASSPHRASE = 20;
/** Under other sensitive names, such as `SORT_KEY` or `SESSION`, only a generated value is a secret. */
const SURELY_SECRET = /pass|_pwd|secret|token|credential|(?:api|access|private|encryption|signing|master)[_-]?key/i;
const USUAL_PATH = /^\/(?:usr|home|etc|opt|var|bin)\//;
const QUOTED = /^(["'])(.*)\1$/s;
const SCHEME = /^(?:Bearer|Basic|Token) +/i;
/** The password ends at the first `@` that a host follows. */
const URL_USER = /:\/\/([^\s:/]*)(?::(?!\d+\/)(\S*?))?@(?=[\w.[\]:%-]*(?:[/?,;(\s]|$))/g;
/** A parameter of a URL or a connection string, or a header in a list. */
const PARAMETER = /(?:^|[?&;, ])([\w.-]{2,40})=((?:Bearer |Basic |Token )?[^&;,\s]+)/g;
/** Such a key may start with a slash, as a path does. */
const BASE64_KEY = /^(?=.*[A-Z].*[A-Z].*[A-Z])(?=.*[A-Za-z\d+]{12})[A-Za-z\d+/]{24,}={0,2}$/;

/** Values that could stand in a log for what they are, and so must never be hidden everywhere. */
const ordinaryForms = lazy((): readonly RegExp[] => [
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
]);
/** Text, since a pattern with Unicode's classes is slow to make, and is seldom needed. */
const WORDS =
  '^\\p{Lu}?\\p{Ll}+(?:(?:[ _.,:-]\\p{Lu}?|\\p{Lu})\\p{Ll}{2,})*(?:SQL|DB|MQ)?$|^\\p{Lu}+(?:[ _,-]\\p{Lu}+)*$';
/** A digit, or more consonants in a row than can be spoken. */
const NO_WORDS = /\d|[b-df-hj-np-tv-xz]{7}/i;

function isOrdinary(value: string): boolean {
  if (isStandIn(value)) return true;
  if (value.length < PASSPHRASE && !NO_WORDS.test(value) && RegExp(WORDS, 'u').test(value)) return true;
  const isKey = value.startsWith('/') ? BASE64_KEY.test(value) && !readsAsWords(value) : looksRandom(value);
  return !isKey && ordinaryForms().some((pattern) => pattern.test(value));
}

/** The values in a variable, each with the name that it has there. */
function namedValues(name: string, text: string): [name: string, value: string][] {
  const values: [string, string][] = [[name, text]];
  for (const item of text.includes(',') ? text.split(',') : []) {
    if (MAY_BE_GENERATED.test(item) && looksRandom(item)) values.push([name, item]);
  }
  for (const [, user = '', password] of text.includes('@') ? text.matchAll(URL_USER) : []) {
    if (password === undefined) values.push(['auth', user]);
    else if (password !== user) values.push(['password', percentDecoded(password)]);
  }
  for (const [, key = '', part = ''] of text.includes('=') ? text.matchAll(PARAMETER) : []) {
    values.push([key, percentDecoded(part)]);
  }
  return values;
}

/** The secrets among environment variables, and in the URLs and connection strings that they hold. */
export function secretsIn(variables: Variables, names: Names): string[] {
  const isSensitive = (name: string): boolean => names.verdict(name).startsWith('hide');
  const entries = Object.entries(variables) as [string, string][];
  const secrets = new Set<string>();
  for (const [variable, text] of entries) {
    // `PWD` has a sensitive name, and is always a path.
    if (!(text?.length >= SHORTEST) || variable === 'PWD' || variable === 'OLDPWD' || USUAL_PATH.test(text)) continue;
    for (const [name, given] of namedValues(variable, text)) {
      // Each pattern is compiled by its first use, so the tests are in the order that lets start-up use fewest.
      const isSurely = SURELY_SECRET.test(name);
      if (!(isSurely || (MAY_BE_GENERATED.test(given) && names.mayBeName(name)))) continue;
      const value = given.trim().replace(QUOTED, '$2').replace(SCHEME, '');
      const isCandidate = value.length >= SHORTEST && (isSurely || looksGenerated(value));
      if (!isCandidate || !isSensitive(name) || isOrdinary(value)) continue;
      // A password that is also the name of the user or of the database is in the logs as that.
      const isAlsoPublic = entries.some(([other, same]) => same === value && !isSensitive(other));
      if (!isAlsoPublic || looksGenerated(value)) secrets.add(value);
    }
  }
  return [...secrets];
}
