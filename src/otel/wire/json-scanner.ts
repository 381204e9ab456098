export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const OPEN_LIST = 0x5b;
export const CLOSE_LIST = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
const BACKSLASH = 0x5c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const EXPONENT = 0x65;
/** This many digits fit a double exactly, so one division by a power of ten rounds as `JSON.parse` does. */
const EXACT_DIGITS = 15;
const NUMBER = /^-?[\d.]+(?:e[+-]?\d+)?/i;
/** No double is written with more characters. */
const LONGEST_NUMBER = 32;

/** Up to this many bytes, a loop compares or copies more quickly than a native call. */
export const LONGEST_LOOP = 48;

/** What a scanner throws. It is made once, since a stack costs more than reading a line. */
export const UNEXPECTED = new SyntaxError('The line is not a record in compact JSON');

/** A number in JSON text, or a string without its quotes. */
export interface Token {
  readonly bytes: Buffer;
  readonly start: number;
  readonly end: number;
  /** The value of a string that has escapes. Any other is its own UTF-8. */
  readonly unescaped: string | undefined;
}

/** The token of a string that needs no escapes. */
export function tokenOf(text: string): Token {
  const bytes = Buffer.from(text);
  return { bytes, start: 0, end: bytes.length, unescaped: undefined };
}

/** A string token's value. */
export const textOf = ({ bytes, start, end, unescaped }: Token): string =>
  unescaped ?? bytes.toString('utf8', start, end);

/** Whether two tokens have the same bytes. */
export function isSameToken(one: Token, other: Token): boolean {
  const length = one.end - one.start;
  if (length !== other.end - other.start) return false;
  for (let index = 0; index < length; index++) {
    if (one.bytes[one.start + index] !== other.bytes[other.start + index]) return false;
  }
  return true;
}

/** Reads JSON that has no spaces, straight from its bytes, and throws on all else. It is itself the last token read. */
export class JsonScanner implements Token {
  start = 0;
  end = 0;
  unescaped: string | undefined = undefined;
  /** The index of the next byte. */
  at = 0;

  constructor(public bytes: Buffer) {}

  /** The last token, to keep while the scanner goes on. */
  token(): Token {
    return { bytes: this.bytes, start: this.start, end: this.end, unescaped: this.unescaped };
  }

  /** Steps over these bytes, if they come next. */
  skip(expected: Buffer): boolean {
    const { bytes, at } = this;
    const { length } = expected;
    if (length > LONGEST_LOOP) {
      if (at + length > bytes.length || expected.compare(bytes, at, at + length) !== 0) return false;
    } else for (let index = 0; index < length; index++) if (bytes[at + index] !== expected[index]) return false;
    this.at = at + length;
    return true;
  }

  expect(expected: Buffer): void {
    if (!this.skip(expected)) throw UNEXPECTED;
  }

  skipByte(expected: number): boolean {
    if (this.bytes[this.at] !== expected) return false;
    this.at++;
    return true;
  }

  expectByte(expected: number): void {
    if (!this.skipByte(expected)) throw UNEXPECTED;
  }

  /** After an item or a member: steps over the comma or the closing bracket, and tells whether it was the comma. */
  hasMore(bracket: number): boolean {
    if (this.skipByte(bracket)) return false;
    this.expectByte(COMMA);
    return true;
  }

  get isAtString(): boolean {
    return this.bytes[this.at] === QUOTE;
  }

  string(): this {
    this.expectByte(QUOTE);
    const { bytes, at: start } = this;
    let end = start;
    let hasEscapes = false;
    for (let byte = bytes[end] as number; byte !== QUOTE; byte = bytes[++end] as number) {
      if (byte === BACKSLASH) {
        hasEscapes = true;
        end++;
      } else if (!(byte >= 0x20)) throw UNEXPECTED;
    }
    this.unescaped = hasEscapes ? JSON.parse(bytes.toString('utf8', start - 1, end + 1)) : undefined;
    this.start = start;
    this.end = end;
    this.at = end + 1;
    return this;
  }

  number(): number {
    const { bytes } = this;
    this.start = this.at;
    const sign = this.skipByte(MINUS) ? -1 : 1;
    const first = this.at;
    let digits = 0;
    let scale = 0;
    let end = first;
    for (let byte = bytes[end] as number; ; byte = bytes[++end] as number) {
      if (byte >= ZERO && byte <= ZERO + 9) {
        digits = digits * 10 + byte - ZERO;
        scale *= 10;
      } else if (byte === POINT && scale === 0 && end > first) scale = 1;
      else break;
    }
    const hasLeadingZero = bytes[first] === ZERO && end > first + 1 && bytes[first + 1] !== POINT;
    if (end === first || scale === 1 || hasLeadingZero) throw UNEXPECTED;
    this.at = this.end = end;
    if (end - first <= EXACT_DIGITS && bytes[end] !== EXPONENT) return (sign * digits) / (scale || 1);
    const text = NUMBER.exec(bytes.toString('latin1', this.start, this.start + LONGEST_NUMBER))?.[0] ?? '';
    this.at = this.end = this.start + text.length;
    return JSON.parse(text);
  }
}
