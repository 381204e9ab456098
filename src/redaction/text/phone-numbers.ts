import type { Span, TextRule } from '../rule.js';
import { matchesAt, textAt } from './reading.js';

/** Groups of digits after a `+` that does not continue a word, a number or an expression. */
const GROUPS = /(?<![\w+)\]}/.])\+\(?[1-9]\d{0,14}\)?(?:(?! -\d)[ ./-]{0,2}\(?\d{1,12}(?:\)(?=[ .-]?\d))?){0,7}/y;
/** Country codes, each with the number of digits that may follow it (ITU-T E.164). */
const INTERNATIONAL =
  /^(?:1[2-9]\d{9}|7\d{10}|4[39]\d{6,13}|(?:29[89]|352|37[68])\d{6,9}|(?:50|6[789])\d{8,9}|(?:2[07]|3[0-469]|4[014-8]|5[1-8]|6[0-6]|8[1246]|9[0-58])\d{8,11}|(?:2[1-69]|3[578]|42|59|8[58]|9[679])\d{8,11})$/;
/** What shows a number to be a part of something else, or an amount. */
const GOES_ON = /\w|[.,:]\d|%|\u00b0| ?(?:bytes?|[kKMG]i?B|[mn\u00b5]s|rows|items|points)\b/y;

/** A change in a quantity, or a forecast's step. */
const AFTER_QUANTITY =
  /(?<=\b(?:size|diff|delta|change|heap|rss|memory|bytes|count|counter|total|balance|offset|step|forecast|lead)[:=]? ?)/iy;
/** An offset and then a date, or an amount with two decimals after its thousands. */
const OTHER_NUMBER = /\+\d{1,3} (?:19|20)\d\d-\d\d-\d\d|\+\d{1,3}(?: \d{3})+[.,]\d\d\b/y;

/** More groups of one width than any telephone number has, or other numbers of a row before them. */
const ROW =
  /\+(?:\d{1,4}(?:(?: \d\d){6}|(?: \d\d?){7}|(?: \d{3}){6}|(?: \d{4}){4})|\d{3}(?: \d{3}){5}|\d{4}(?: \d{4}){3})(?![\w:/-]|\.\d)|(?<=(?<!\S)[+-]\d{1,3}(?:\.\d+)? )\+\d{1,3} |(?<=(?<!\S)\d\d? \d\d? )\+\d\d(?: \d\d){4}/y;
const NUMBERS = /\+\d+(?: (?!0\d)\d{1,4}(?![\w:/-]|\.\d)){0,15}/y;
/** ntpq marks a server with `+`, before its address or a host name that is made of it. */
const ADDRESS =
  /\+(?:(?:25[0-5]|2[0-4]\d|1?\d?\d)\.){3}(?:25[0-5]|2[0-4]\d|1?\d?\d)(?![.-]?\d)|\+(?:\d{1,3}-){3}\d{1,3}[.-][a-z]/y;
/** An address that starts with the code of a country whose numbers are as short, and has no port or ntpq column after it. */
const DIALLED =
  /\+(?:27|3[1-469]|4[0135-9]|5[1368]|6[0-2456]|8[24]|9[345]|2[1-5]\d(?=[\d.]{11}))\.(?![\d.]+(?::\d|\s+(?:\.\w+\.|\d+\.\d+\.\d|\S+ +\d+ [a-z-] )))/y;

/** Other numbers may follow a telephone number too, so a row must be very long, or its values of like size. */
function isRow(text: string, start: number): boolean {
  if (!matchesAt(ROW, text, start)) return false;
  const groups = textAt(NUMBERS, text, start).slice(1).split(' ');
  const spread = Math.max(...groups.map(Number)) - Math.min(...groups.map(Number));
  return groups.length > 13 || (groups.length > 3 && spread < 0.3 * 10 ** Math.max(2, groups[0]?.length ?? 0));
}

function phoneNumber(text: string, start: number): Span | undefined {
  if (matchesAt(AFTER_QUANTITY, text, start) || matchesAt(OTHER_NUMBER, text, start)) return undefined;
  if (isRow(text, start) || (matchesAt(ADDRESS, text, start) && !matchesAt(DIALLED, text, start))) return undefined;
  const written = textAt(GROUPS, text, start);
  // A bracket that the number did not open ends it.
  const groups = /^[^(]*\)/.test(written) ? written.slice(0, written.indexOf(')')) : written;
  // A number that follows in the sentence is matched too, so groups are dropped from the end until the rest fits.
  for (let number = groups; number.length > 8; number = number.replace(/\D*\d+\)?$/, '')) {
    const end = start + number.length;
    const isDecimal = /^\+\d+\.\d+(?:$|[ /-])/.test(number);
    const digits = number.replace('(0)', '').replace(/\D/g, '');
    if (!isDecimal && INTERNATIONAL.test(digits) && !matchesAt(GOES_ON, text, end)) return { start, end };
  }
  return undefined;
}

/** Telephone numbers in international form: `+44 20 7946 0958`. */
export const PHONE_RULE: TextRule = { name: 'phone', triggers: '+000 +00_ +00( +0_ +0( +(0', find: phoneNumber };
