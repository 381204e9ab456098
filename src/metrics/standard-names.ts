import { anyOf } from '../redaction/text/reading.js';

/** The metric types of §5.3. */
export type MetricType = 'counter' | 'gauge' | 'histogram' | 'summary';

/** Each base unit, with the spellings that it replaces. */
const REPLACED_UNITS: Readonly<Record<string, (word: string) => boolean>> = {
  seconds: anyOf(`nanoseconds nanos nsec microseconds micros usec usecs milliseconds millisecond millis ms msec msecs
    sec secs mins minutes hrs hours days weeks`),
  bytes: anyOf(`bits kilobits megabits gigabits kbit mbit gbit kb mb gb tb pb kib mib gib tib kbytes mbytes kilobytes
    megabytes gigabytes terabytes petabytes kibibytes mebibytes gibibytes tebibytes`),
  ratio: anyOf('percent percentage pct'),
  meters: anyOf('km kilometers kilometres millimeters millimetres centimeters centimetres miles inches'),
  celsius: anyOf('fahrenheit'),
};
const BASE_UNITS = new Set(Object.keys(REPLACED_UNITS));

/** Units of time only after a word for a time: `wait_us` has one, `sales_us` and `temperature_min` have none. */
const isAmbiguousTimeUnit = anyOf('ns us s second min minute h hr hour d day');
const isDuration = anyOf('duration durations latency latencies elapsed time uptime');
/** Times, unless a counter counts them: `connect_timeout_total`. */
const isTimeOrEvent = anyOf('age delay timeout timestamp wait interval ttl');
/** What has its size in bytes. The size of a batch, a queue or a pool is a count. */
const isSized = anyOf('request response payload body file message object packet upload download heap memory disk');
const isStore = anyOf('memory heap disk');
const isAmount = anyOf('usage used free available');
const isEvent = anyOf('errors requests failures exceptions hits misses retries calls');
const isSeriesSuffix = anyOf('count sum bucket');

/** The lower-case words of a name in any style: `HTTPRequests` and `http.requests` give `http` and `requests`. */
export function wordsOf(name: string): string[] {
  const parted = name.replace(/([a-z\d])([A-Z])/g, '$1_$2').replace(/([A-Z])(?=[A-Z][a-z]{2})/g, '$1_');
  return parted.toLowerCase().match(/[a-z\d]+/g) ?? [];
}

/** Whether a name is lower-case snake_case. */
export const isSnakeCase = (name: string): boolean => /^[a-z][a-z\d]*(?:_[a-z\d]+)*$/.test(name);

/** A name's words, without a last `total`. */
function stemOf(name: string): string[] {
  const words = wordsOf(name);
  return words.length > 1 && words.at(-1) === 'total' ? words.slice(0, -1) : words;
}

const isTime = (word = ''): boolean => isDuration(word) || isTimeOrEvent(word);

/** The base unit that should stand in place of this word, if the word is another unit. */
function baseUnitAt(words: readonly string[], at: number): string | undefined {
  const word = words[at] as string;
  const before = words[at - 1];
  // `ms_teams_…` starts with a product; `per_sec` and `last_5_minutes` say over what a value is taken.
  if (before === undefined || before === 'per' || /^\d+$/.test(before)) return undefined;
  if (BASE_UNITS.has(words.at(-1) as string)) return undefined;
  if (isAmbiguousTimeUnit(word)) {
    return at === words.length - 1 && (word === 's' || isTime(before)) ? 'seconds' : undefined;
  }
  return [...BASE_UNITS].find((base) => REPLACED_UNITS[base]?.(word));
}

/** The first word of a name that is a unit, but not a base unit. */
export function nonBaseUnit(name: string): string | undefined {
  return stemOf(name).find((_word, at, words) => baseUnitAt(words, at));
}

/** The unit that a name plainly needs and lacks. */
export function missingUnit(name: string, type: MetricType | undefined): string | undefined {
  const words = stemOf(name);
  if (nonBaseUnit(name) || words.some((word) => BASE_UNITS.has(word))) return undefined;
  const [last = '', before = ''] = words.toReversed();
  if (type === 'counter' ? isDuration(last) : isTime(last)) return 'seconds';
  const isSize = last === 'size' ? isSized(before) : isAmount(last) && isStore(before);
  return isSize ? 'bytes' : undefined;
}

/** The last word of a name, if it is one that Prometheus keeps for another type. */
export function foreignSuffix(name: string, type: MetricType | undefined): string | undefined {
  const words = wordsOf(name);
  const last = words.at(-1) as string;
  if (words.length < 2 || type === undefined || type === 'counter') return undefined;
  return last === 'total' || (type === 'gauge' && isSeriesSuffix(last)) ? last : undefined;
}

/** Whether a name is one bare word for events, such as `errors`. */
export const isBareEvent = (name: string): boolean => isEvent(name.toLowerCase());

/** The name as §5.3 and §5.4 would have it, if its words allow one. */
export function compliantName(name: string, type: MetricType | undefined): string | undefined {
  if (type !== 'counter' && isBareEvent(stemOf(name).join('_'))) return compliantName(name, 'counter');
  const stem = foreignSuffix(name, type) ? wordsOf(name).slice(0, -1) : stemOf(name);
  const words = stem.map((word, at) => baseUnitAt(stem, at) ?? word);
  const unit = missingUnit(words.join('_'), type);
  if (unit) words.push(unit);
  const seemsCounter = wordsOf(name).at(-1) === 'total' || isEvent(words.at(-1) as string);
  if (type === 'counter' || (type === undefined && seemsCounter)) words.push('total');
  const spelling = words.join('_');
  if (stem.length === 0 || !isSnakeCase(spelling)) return undefined;
  // One fix can reveal another fault, as in `wait_count_total`.
  return spelling === name ? name : compliantName(spelling, type);
}
