import { anyOf } from '../redaction/text/reading.js';
import { wordsOf } from './standard-names.js';

const isIdWord = anyOf('id ids uuid guid ulid identifier');
/** What a deployment has only a fixed few of, so that their ids are bounded: `cluster_id`, `shard_id`. */
const isFixedThing = anyOf(`cluster node host server instance replica shard partition broker worker queue pool region
  zone az datacenter dc site rack cpu core gpu disk service app application component model param parameter rule
  version build`);
/** Labels that are unbounded whatever comes before them: `client_ip`, `user_email`. */
const isUnboundedEnding = anyOf(`email username ip url timestamp datetime password traceparent stacktrace useragent
  ip_address email_address remote_addr remote_address client_address user_name user_agent api_key access_token
  session_token error_message stack_trace query_string raw_path created_at updated_at started_at`);
const isUnboundedName = anyOf('user session token time ts');
const JOINED_ID = /^(?:request|req|user|session|trace|span|job|order|customer|account|correlation|transaction)id$/;

/** Whether a label's name says that it holds an identifier, or something else without bound. */
export function isIdentifierLabel(label: string): boolean {
  const words = wordsOf(label);
  const [last = '', before = ''] = words.toReversed();
  if (isIdWord(last)) return !isFixedThing(before);
  if (JOINED_ID.test(last) || isUnboundedName(words.join('_'))) return true;
  return isUnboundedEnding(last) || isUnboundedEnding(`${before}_${last}`);
}

/** Labels whose values look like identifiers or dates, yet change only with a deployment. */
const FIXED_LABELS =
  /(?:^|_)(?:version|revision|commit|sha|build|release|digest|checksum|mountpoint|le|quantile)(?:_|$)/;

const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/i;
const LONG_HEX = /(?<![a-z\d])(?=[a-f]{0,64}\d)[\da-f]{16,}(?![a-z\d])/i;
const ULID = /(?<![A-Z\d])0[\dA-HJKMNP-TV-Z]{25}(?![A-Z\d])/;

/** The shapes of values that are plainly unbounded (§5.5), each under the words that name it. */
const UNBOUNDED_VALUES: readonly (readonly [kind: string, shape: RegExp])[] = [
  ['a UUID', UUID],
  ['a timestamp', /(?<!\d)(?:19|20)\d\d-[01]\d-[0-3]\d(?:$|[T ]\d\d)/],
  ['a timestamp', /(?<!\d)20\d\d[01]\d[0-3]\dT?[0-2]\d[0-5]\d/],
  ['a timestamp', /\b20\d\d,? \d\d:\d\d:\d\d/],
  // Epoch seconds to nanoseconds, from 2014 on. A round number is a size or a limit.
  ['a timestamp', /(?<![\d.])(?!\d\d0{8})(?:1[4-9]|20)\d{8}(?:\d{3}){0,3}(?!\d)/],
  ['a generated identifier', LONG_HEX],
  ['a generated identifier', ULID],
  ['a raw URL', /\/\d{4,}(?:[/?#]|$)/],
  ['a raw URL', /\/[^\s/?]*\?[\w.%[\]-]+=/],
];

/** A segment that stands for a parameter, as routers write it: `/:id`, `/{id}`, `/[id]`, `/*`. */
const PLACEHOLDER = /\/(?:[:{[][a-z_.[]|\*)/i;

/** Whether a label is bounded by what it names, whatever its values look like: `git_commit`, `cluster_id`. */
function isFixedLabel(label: string): boolean {
  const [last = '', before = ''] = wordsOf(label).toReversed();
  return FIXED_LABELS.test(label) || (isIdWord(last) && isFixedThing(before));
}

/** What kind of plainly unbounded value this is, such as `a UUID`; nothing if it may be bounded. */
export function unboundedKind(label: string, value: string): string | undefined {
  // The digits in a route's template are fixed: `/api/2024/items/:id`.
  if (PLACEHOLDER.test(value) && !UUID.test(value) && !value.includes('=')) return undefined;
  const kind = UNBOUNDED_VALUES.find(([, shape]) => shape.test(value))?.[0];
  return kind && !isFixedLabel(label) ? kind : undefined;
}

const PARAMETER_SHAPES = [/^\d+$/, /^\d{4}-\d\d-\d\d/, /@|%40/, UUID, LONG_HEX, ULID];

/**
 * A path or URL as a route template (§5.5): no origin, query or fragment, and `{id}` for each segment that is a number,
 * a date, an address or a generated identifier. It cannot tell a name from a fixed word: prefer the router's template.
 *
 * @example
 * routeTemplate('/api/v1/items/123456?full=1'); // '/api/v1/items/{id}'
 */
export function routeTemplate(url: string | undefined): string {
  const path = String(url ?? '').replace(/^[a-z][a-z\d+.-]*:\/\/[^/?#]*|[?#].*/gis, '');
  const segments = path.split('/').map((part) => (PARAMETER_SHAPES.some((shape) => shape.test(part)) ? '{id}' : part));
  return segments.join('/').replace(/\/$/, '') || '/';
}

/** The class of an HTTP status code. */
export type StatusClass = '1xx' | '2xx' | '3xx' | '4xx' | '5xx' | 'unknown';

/** A status code's class (§5.5): `statusClass(404)` is `'4xx'`. What is no status code gives `'unknown'`. */
export function statusClass(status: number | undefined): StatusClass {
  const code = String(status);
  return /^[1-5]\d\d$/.test(code) ? (`${code[0]}xx` as StatusClass) : 'unknown';
}
