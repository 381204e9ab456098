import { allocate, hasToken, type Token } from './token.js';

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

/** What a scanner throws. It is made once, since a stack costs more than reading a line. */
export const UNEXPECTED = new SyntaxError('The line is not a record in compact JSON');

/** Has the top bit set in the first of four bytes that is a quote, a backslash or a control character, if any is. */
function specialsIn(word: number): number {
  // This swaps the quote with the space, which is next to the controls.
  const swapped = word ^ 0x02020202;
  const backslashes = word ^ 0x5c5c5c5c;
  return (((swapped - 0x21212121) & ~swapped) | ((backslashes - 0x01010101) & ~backslashes)) & 0x80808080;
}

/** Reads JSON that has no spaces, straight from its bytes, and throws on all else. It is itself the last token read. */
export class JsonScanner implements Token {
  bytes: Buffer;
  view: DataView;
  start = 0;
  end = 0;
  unescaped: string | undefined = undefined;
  /** The index of the next byte, and that of the end of the text. */
  at = 0;
  length = 0;
  private capacity = 0;

  constructor() {
    ({ bytes: this.bytes, view: this.view } = allocate(0));
  }

  /** Starts on a copy of this text, whose end it marks with bytes that no token has. */
  load(text: Buffer): void {
    this.at = 0;
    this.length = text.length;
    if (this.length > this.capacity) {
      ({ bytes: this.bytes, view: this.view, end: this.capacity } = allocate(2 * this.length));
    }
    this.bytes.set(text);
    this.view.setInt32(this.length, 0);
  }

  /** The last token, which is good until the next `load`. */
  token(): Token {
    return { bytes: this.bytes, view: this.view, start: this.start, end: this.end, unescaped: this.unescaped };
  }

  /** Steps over these bytes, if they come next. */
  skip(expected: Token): boolean {
    if (!hasToken(this.view, this.at, expected)) return false;
    this.at += expected.end - expected.start;
    return true;
  }

  expect(expected: Token): void {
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
    const { bytes, view, at: start } = this;
    let end = start;
    let hasEscapes = false;
    for (;;) {
      const specials = specialsIn(view.getInt32(end, true));
      end += specials === 0 ? 4 : (31 - Math.clz32(specials & -specials)) >> 3;
      if (specials === 0) continue;
      if (bytes[end] === QUOTE) break;
      if (bytes[end] !== BACKSLASH) throw UNEXPECTED;
      hasEscapes = true;
      end += 2;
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
