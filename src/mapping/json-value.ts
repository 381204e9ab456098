import type { Fields } from '../contract/fields.js';

/** Deeper JSON is taken as text. That keeps every later recursion well within the stack. */
export const DEEPEST = 200;

/** A JSON object with nothing lost: a number that a double would change is a string of its digits. */
export interface ExactObject {
  readonly fields: Fields;
  /** Each value that a later key of the same name displaced, alone under its path, in the order of the text. */
  readonly displaced: readonly Fields[];
  /** The text was not valid JSON: it had a bare `NaN` or `Infinity`, as Python writes them. They are strings now. */
  readonly hasBareNumbers?: true;
}

/** The source of a regular expression for a string in double quotes. Being lazy, it needs no stack for long ones. */
export const QUOTED = String.raw`"[^]*?(?<!\\)(?:\\\\)*"`;

const TOKEN = new RegExp(String.raw`${QUOTED}|[{}[\]]|[^\s,:\]}]+`, 'g');
/** A string, closed or not, is matched too, so that the words in it are passed over. */
const BARE_NUMBER = new RegExp(`${QUOTED}|"[^]*|(NaN|-?Infinity)`, 'g');
const NONE: readonly Fields[] = [];
/** 18 digits round a point. A search that starts at the point spares nearly all text the slower one. */
const MANY_DIGITS = /\.\d*(?!\d)(?<=[\d.]{19})/;
const LONG_NUMBER = /[:,[\s](-?[\d.]{19,})/g;

/** Whether a number's text has digits that would not come back. Up to 17 are just a double, spelled out. */
function isLossy(text: string): boolean {
  const number = Number(text);
  if (Number.isSafeInteger(number) && /^-?\d+$/.test(text)) return false;
  if (String(number) === text) return false;
  const digits = text.replace(/e.*|\D/gi, '').replace(/^0+/, '');
  return /^-?\d+$/.test(text) || !Number.isFinite(number) || digits.search(/[1-9]0*$/) >= 17;
}

function hasLossyFraction(text: string): boolean {
  return MANY_DIGITS.test(text) && [...text.matchAll(LONG_NUMBER)].some(([, number = '']) => isLossy(number));
}

/** At least the number of keys in JSON text: only a string that looks like JSON itself adds to it. */
function keysAtMost(text: string): number {
  let count = 0;
  for (let colon = text.indexOf(':'); colon >= 0; colon = text.indexOf(':', colon + 1)) {
    const before = text.charCodeAt(colon - 1);
    if (before === 0x22 || before <= 0x20) count++;
  }
  return count;
}

/** Counts the keys in what `JSON.parse` gave, and notes its kinds of numbers. */
class ValueCounter {
  keys = 0;
  /** Numbers of these two kinds may have been rounded. */
  hasLarge = false;
  hasFraction = false;

  add(value: unknown, depth: number): void {
    if (typeof value === 'number') {
      if (Math.abs(value) > Number.MAX_SAFE_INTEGER) this.hasLarge = true;
      else if (!Number.isInteger(value)) this.hasFraction = true;
    } else if (typeof value === 'object' && value !== null) {
      if (depth > DEEPEST) throw new RangeError('too deep');
      if (Array.isArray(value)) for (const item of value) this.add(item, depth + 1);
      else
        for (const key in value) {
          const member = (value as Fields)[key];
          this.keys++;
          if (typeof member !== 'string') this.add(member, depth + 1);
        }
    }
  }
}

/** Reads text that is known to be valid JSON, keeping what `JSON.parse` drops. */
function readExactly(text: string): ExactObject {
  const tokens = (text.match(TOKEN) as string[]).values();
  const next = (): string => tokens.next().value as string;
  const displaced: Fields[] = [];
  const path: string[] = [];
  function read(token: string, depth: number): unknown {
    if (depth > DEEPEST + 1) throw new RangeError('too deep');
    if (token === '[') {
      const items: unknown[] = [];
      for (let item = next(); item !== ']'; item = next()) items.push(read(item, depth + 1));
      return items;
    }
    if (token !== '{') return /^[-\d]/.test(token) && isLossy(token) ? token : JSON.parse(token);
    const members = new Map<string, unknown>();
    for (let name = next(); name !== '}'; name = next()) {
      const key: string = JSON.parse(name);
      path.push(key);
      if (members.has(key))
        displaced.push(path.reduceRight((inner, name) => ({ [name]: inner }), members.get(key)) as Fields);
      members.set(key, read(next(), depth + 1));
      path.pop();
    }
    return Object.fromEntries(members);
  }
  return { fields: read(next(), 0) as Fields, displaced };
}

/**
 * `JSON.parse` does the work, and the slower exact reading follows only where a count of the keys, or a number's size,
 * shows that something may have been lost.
 */
function parseValid(text: string): ExactObject | undefined {
  try {
    const fields: Fields = JSON.parse(text);
    const counter = new ValueCounter();
    counter.add(fields, 0);
    const isRounded = counter.hasFraction && hasLossyFraction(text);
    const isExact = !counter.hasLarge && !isRounded && counter.keys === keysAtMost(text);
    return isExact ? { fields, displaced: NONE } : readExactly(text);
  } catch {
    return undefined;
  }
}

/** Reads text that starts with `{`; nothing if it is not one JSON object. */
export function parseObject(text: string): ExactObject | undefined {
  const valid = parseValid(text);
  if (valid || !/NaN|Infinity/.test(text)) return valid;
  const quoted = parseValid(text.replace(BARE_NUMBER, (match, number) => (number ? `"${number}"` : match)));
  return quoted && { ...quoted, hasBareNumbers: true };
}
