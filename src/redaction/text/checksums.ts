import { lazy } from '../../internal/lazy.js';
import type { Span, TextRule } from '../rule.js';
import { atWordStart, isAlphanumeric, isWordStart, lineBefore, matchEnd, matchesAt, textBefore } from './reading.js';

/** The ways in which a card number is written. A longer number is tried first. */
const cardLayouts = lazy((): readonly RegExp[] => [
  /\d{13,19}(?!\w|[.-]\d)/y,
  /\d{4}([ -])\d{4}\1\d{4}\1\d{4}\1\d{3}(?!\w|-\w)/y,
  /\d{4}([ .-])\d{4}\1\d{4}\1\d{1,4}(?!\w|[.-]\d)/y,
  /\d{4}([ -])\d{6}\1\d{4,5}(?!\w|-\d)/y,
]);
/** The issuers' prefixes, each with its usual lengths. No timestamp of our era starts like one. */
const ISSUED =
  /^(?:4\d{12}(?:\d{3})?|(?:5[0-8]|6[02-57]|35|2[2-6]|27[0-2](?=\d{13}$))\d{13,14}(?<=^\d{16})|3[47]\d{13}|3(?:0[0-5]|[689]\d)\d{11})$/;
/** Rarer lengths, which 64-bit ids have too: they count only in groups, or after a word for a card. */
const ISSUED_LONG = /^(?:[456]|35)\d{15,18}$/;
const CARD_WORD = /card|\bpan\b|\bcc\b|visa|maestro|unionpay/i;
const ID_LABEL =
  /(?:\b|_)(?:id|ID|ts|ns|seq|offset|size|bytes|inode|timestamp)["']?[ :=#]{1,3}["']?$|[a-z]I[dD]["']?[ :=]{1,3}["']?$/;

const GROUPS_BEFORE = /(?<![\w.])(?:\d{4} ){1,12}$/;
const GROUPS_AFTER = /^(?: \d{4}(?![\w:/-]|\.\d)){1,12}/;
const YEAR_OR_EXPIRY = /^(?:20[0-4]\d|(?:0[1-9]|1[0-2])[1-4]\d)$/;

const isCard = (digits: string): boolean => ISSUED.test(digits) && passesLuhn(digits);
/** The groups that are left after any further cards, the first of which starts at `at`: 0 or -4. */
const besideCards = (groups: string[], at: number): string[] =>
  isCard(groups.slice(at).slice(0, 4).join('')) ? besideCards(groups.toSpliced(at, 4), at) : groups;

/**
 * Whether the groups are a part of a row of measurements; one in ten of any such parts passes the Luhn check. An amount
 * or an id may stand beside a card too, so the values must be of like size, or the row must be long.
 */
function isInRow(text: string, start: number, end: number): boolean {
  if (text[start + 4] !== ' ' || /\b(?:pay|paid|charge|refund)/i.test(lineBefore(text, start).slice(-40))) return false;
  const own = text.slice(start, end).split(' ').map(Number) as [number, ...number[]];
  const before = GROUPS_BEFORE.exec(textBefore(text, start, 64))?.[0].match(/\d+/g) ?? [];
  const after = GROUPS_AFTER.exec(text.slice(end, end + 64))?.[0].match(/\d+/g) ?? [];
  const isLike = (other: number): boolean => Math.max(other, ...own) <= 1.33 * Math.min(other, ...own);
  // Cards for testing repeat a group, as in 4242 4242 4242 4242.
  const reach = own[0] === own[1] && own[1] === own[2] ? 50 : Infinity;
  if ([...before, ...after].map(Number).some((other) => isLike(other) && Math.abs(other - own[0]) < reach)) return true;
  const others = [...besideCards(before, -4), ...besideCards(after, 0)].filter((group) => !YEAR_OR_EXPIRY.test(group));
  return others.length > 2 || others.map(Number).filter(isLike).length > 1;
}

function cardNumber(text: string, start: number): Span | undefined {
  if (!isWordStart(text, start) || !matchesAt(/(?<!\d[.-])[2-6]/y, text, start)) return undefined;
  for (const layout of cardLayouts()) {
    const end = matchEnd(layout, text, start);
    const digits = text.slice(start, Math.max(start, end)).replace(/\D/g, '');
    if (end < 0 || !passesLuhn(digits)) continue;
    const before = lineBefore(text, start).slice(-40);
    if (!CARD_WORD.test(before) && isInRow(text, start, end)) return undefined;
    const isMarked = digits.length < end - start || CARD_WORD.test(before);
    if (ISSUED.test(digits) && (isMarked || !ID_LABEL.test(before))) return { start, end };
    if (isMarked && ISSUED_LONG.test(digits)) return { start, end };
  }
  return undefined;
}

function passesLuhn(digits: string): boolean {
  let sum = 0;
  for (let index = 0; index < digits.length; index++) {
    const value = Number(digits[index]) * ((digits.length - index) % 2 === 0 ? 2 : 1);
    sum += value > 9 ? value - 9 : value;
  }
  return sum % 10 === 0;
}

/** Each country's code, with the length of its IBANs. */
const IBAN_COUNTRIES = `AD24 AE23 AL28 AT20 AZ28 BA20 BE16 BG22 BH22 BI27 BR29 BY28 CH21 CR22 CY28 CZ24 DE22 DJ27 DK18
  DO28 EE20 EG29 ES24 FI18 FK18 FO18 FR27 GB22 GE22 GI23 GL18 GR27 GT28 HN28 HR21 HU28 IE22 IL23 IQ23 IS26 IT27 JO30
  KW30 KZ20 LB28 LC32 LI21 LT20 LU20 LV21 LY25 MA28 MC27 MD24 ME22 MK19 MN20 MR27 MT31 MU30 NI28 NL18 NO15 OM23 PK24
  PL28 PS29 PT25 QA29 RO24 RS22 RU33 SA24 SC31 SD18 SE24 SI19 SK24 SM27 SO23 ST25 SV28 TL23 TN24 TR26 UA29 VA22 VG24
  XK20 YE30`;

function iban(text: string, start: number): Span | undefined {
  if (!matchesAt(/\w{4}(?:[A-Za-z\d]{11}|([ -])[A-Za-z\d]{4}\1[A-Za-z\d]{4}\1)/y, text, start)) return undefined;
  const entry = IBAN_COUNTRIES.indexOf(text.slice(start, start + 2).toUpperCase());
  const length = Number(IBAN_COUNTRIES.slice(entry + 2, entry + 4));
  const end = start + length + (isAlphanumeric(text.charCodeAt(start + 4)) ? 0 : Math.floor((length - 1) / 4));
  const compact = text.slice(start, end).replace(/[ -]/g, '');
  if (compact.length !== length || !isWordStart(text, end + 1)) return undefined;
  // Some hexadecimal ids start like a country's code, and one in 97 of them has the right checksum.
  const isHexadecimal = /^[\da-f]+$/i.test(compact) && /[a-f]/i.test(compact.slice(4));
  return !isHexadecimal && passesMod97(compact.slice(4) + compact.slice(0, 4)) ? { start, end } : undefined;
}

/** ISO 7064 MOD 97-10, in which a letter counts as two digits. */
function passesMod97(characters: string): boolean {
  const digits = characters.replace(/[a-z]/gi, (letter) => String(Number.parseInt(letter, 36)));
  return /^\d+$/.test(digits) && BigInt(digits) % 97n === 1n;
}

/** Numbers that are told from other numbers by their issuer, length and checksum. */
export const CHECKSUM_RULES: readonly TextRule[] = [
  { name: 'card-number', triggers: '0000000000000 0000_0000_0000 0000_000000_0000', find: cardNumber },
  // In a trigger, the two digits of the length stand for any check digits.
  { name: 'iban', triggers: atWordStart(IBAN_COUNTRIES), find: iban },
];
