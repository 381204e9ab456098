import { readTime, type WrittenTime } from '../contract/time.js';

/** The orders of the day, month and year in a date such as `11/02/2026`. */
export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
/** One of those. */
export type DateOrder = (typeof DATE_ORDERS)[number];

/** The named groups of a match, such as the parts of a time. */
export type Groups = Readonly<Record<string, string | undefined>>;

/** A time that names no single date. */
export interface PartialTime {
  readonly lacks: 'no_year' | 'no_date' | 'date_order';
  readonly text: string;
  readonly parts: Groups;
}

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
/** Offsets from UTC. Names with several meanings, such as BST, CST and IST, are left to `--timezone`. */
const ZONE_NAMES: Readonly<Record<string, string>> = {
  GMT: '+00',
  UTC: '+00',
  WET: '+00',
  WEST: '+01',
  CET: '+01',
  CEST: '+02',
  EET: '+02',
  EEST: '+03',
  JST: '+09',
  EDT: '-04',
  EST: '-05',
  MDT: '-06',
  MST: '-07',
  PDT: '-07',
  PST: '-08',
};

const WEEKDAY = '(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?';
const MONTH = '(?<month>Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sept?|Oct|Nov|Dec)';
const DAY = String.raw`(?<day>\d\d?)`;
const YEAR = String.raw`(?<year>\d{4})`;
const OFFSET = String.raw`[+-]\d\d:?\d\d`;
/** An offset may have a name before it, as JavaScript writes it, or after it, as Go does. */
const ZONE = String.raw`(?: ?(?:GMT|UTC)?(?<offset>Z|${OFFSET}|(?<! )[+-]\d\d)(?: UTC| \([A-Z][A-Za-z ]+ Time\))?| (?<zone>${Object.keys(ZONE_NAMES).join('|')}))?`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d):(?<second>\d\d)(?:[.,:](?<decimals>\d+))?(?:[ \u202f](?<half>[AP]M))?${ZONE}`;

/** The ways in which loggers write a time. Of two that start alike, the longer comes first. */
const SPELLINGS: readonly string[] = [
  // ISO 8601 and its near forms: 2026-02-11 06:00:01,123 and 2026/02/11 06:00:01
  String.raw`${YEAR}[-/.](?<month>\d\d?)[-/.]${DAY}(?:[T_:-]|,? {1,2}| - )${CLOCK}`,
  // The same to the minute
  String.raw`${YEAR}-(?<month>\d\d)-${DAY}[T ](?<hour>\d\d):(?<minute>\d\d)(?!:\d)${ZONE}`,
  // MARS: 20260211.060001
  String.raw`(?<year>(?:19|20)\d\d)(?<month>\d\d)(?<day>\d\d)[-.T_ ]?(?<hour>\d\d):?(?<minute>\d\d):?(?<second>\d\d)(?:[.,](?<decimals>\d+))?${ZONE}`,
  // Access logs, Tomcat and mail: 11/Feb/2026:06:00:01 +0000
  `${WEEKDAY}${DAY}[-/ ]${MONTH}[-/ ]${YEAR}[: ]${CLOCK}`,
  // java.util.logging and JavaScript: Feb 11, 2026 6:00:01 AM
  `${WEEKDAY}${MONTH} ${DAY},? ${YEAR},? ${CLOCK}`,
  // C's ctime, and BSD syslog, which has no year: Wed Feb 11 06:00:01 2026
  `${WEEKDAY}${MONTH} {1,2}${DAY} ${CLOCK}(?: (?<year>(?:19|20)\\d\\d)(?=[\\]\\s:]|$))?`,
  // With dots, the day always comes first: 11.02.2026 06:00:01
  String.raw`${DAY}\.(?<month>\d\d?)\.${YEAR},? ${CLOCK}`,
  // In any order: 11/02/2026 06:00:01 and 26/02/11 06:00:01
  String.raw`(?<first>\d\d?)[-/.](?<middle>\d\d?)[-/.](?<last>\d{4}|\d\d),? ${CLOCK}`,
  // ecFlow, and a clock alone: 06:00:01 11.2.2026
  String.raw`${CLOCK}(?: ${DAY}\.(?<month>\d\d?)\.${YEAR})?`,
  // glog, which has no year: 0211 06:00:01.123456
  String.raw`(?<month>[01]\d)(?<day>[0-3]\d) ${CLOCK}`,
];

/** The source of a regular expression, without groups, that finds a time in any spelling. */
export const ANY_TIME = `(?:${SPELLINGS.join('|').replace(/\(\?<[a-z]+>/g, '(?:')})`;

let patterns: RegExp[] | undefined;

const twoDigits = (value: string | number | undefined): string => String(value).padStart(2, '0');

/** The time that these parts make, if they make a real one. */
export function timeFromParts(parts: Groups): WrittenTime | undefined {
  const { year, month = '', day, hour, minute, second = '00', decimals, half, offset, zone } = parts;
  const monthNumber = MONTHS.indexOf(month.slice(0, 3).toLowerCase()) + 1 || month;
  const hours = half && Number(hour) <= 12 ? (Number(hour) % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : hour;
  const clock = `${twoDigits(hours)}:${minute}:${second}${decimals ? `.${decimals}` : ''}`;
  const suffix = offset ?? (zone ? ZONE_NAMES[zone.toUpperCase()] : '');
  return readTime(`${year}-${twoDigits(monthNumber)}-${twoDigits(day)}T${clock}${suffix}`);
}

/** The time that a date of three numbers gives in one order. A year of two digits is from 1969 to 2068, as in POSIX. */
export function timeInOrder(parts: Groups, order: DateOrder): WrittenTime | undefined {
  const numbers = [parts.first, parts.middle, parts.last];
  const [day, month, year = ''] = [...'dmy'].map((letter) => numbers[order.indexOf(letter)]);
  const century = year.length === 2 ? (Number(year) < 69 ? '20' : '19') : '';
  return timeFromParts({ ...parts, day, month, year: century + year });
}

function fromNumbers(text: string, parts: Groups): WrittenTime | PartialTime | undefined {
  const [time, ...others] = DATE_ORDERS.flatMap((order) => timeInOrder(parts, order) ?? []);
  return others.every(({ minute }) => minute === time?.minute) ? time : { lacks: 'date_order', text, parts };
}

/** Reads a time in any of the spellings. */
export function spelledTime(text: string): WrittenTime | PartialTime | undefined {
  patterns ??= SPELLINGS.map((spelling) => new RegExp(`^${spelling}$`, 'i'));
  for (const pattern of patterns) {
    const parts = pattern.exec(text)?.groups;
    if (!parts) continue;
    if (parts.first) return fromNumbers(text, parts);
    if (parts.year) return timeFromParts(parts);
    const inLeapYear = timeFromParts({ ...parts, year: '2024', month: parts.month ?? '1', day: parts.day ?? '1' });
    return inLeapYear && { lacks: parts.day ? 'no_year' : 'no_date', text, parts };
  }
  return undefined;
}
