// V8 turns a number into a string on the heap, which then has to be copied. Everyday numbers are written here instead,
// with the same digits: the fewest that read back as the same double, and of those the nearest. The processor cannot
// predict digits, so comparisons of them are added up, as 0 or 1, where a branch would be slow.

/** The most that `writeNumber` touches. */
export const NUMBER_BYTES = 40;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const ZEROS = 0x30303030;
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
/** Rounding errors below are far smaller than this. A closer decision is left to V8. */
const MARGIN = 1e-6;

/** Writes a number as JSON, and gives the end of it; or gives 0 for one that is too large, too small or in doubt. */
export function writeNumber(view: DataView, start: number, number: number): number {
  const size = Math.abs(number);
  if (!(size < 1e9)) return 0;
  const whole = size | 0;
  let at = start;
  if (number < 0) view.setUint8(at++, MINUS);
  let count = 1 + +(whole >= 10) + +(whole >= 100) + +(whole >= 1000);
  for (let power = 1e4; power <= whole; power *= 10) count++;
  at = writeDigits(view, at, whole, count);
  if (whole === size) return at;
  view.setUint8(at++, POINT);
  const fourPlaces = ((size - whole) * 1e4 + 0.5) | 0;
  // No two numbers of up to 15 digits are the same double, so if these read back the same they are the fewest.
  const isShort = (whole * 1e4 + fourPlaces) / 1e4 === size;
  at = isShort ? writeDigits(view, at, fourPlaces, 4) : writeLongFraction(view, at, size, whole === 0 ? 0 : count);
  // The last zeros go, up to four at a time.
  for (let zeros = 4; at > 0 && zeros === 4; at -= zeros) zeros = Math.clz32(view.getInt32(at - 4, true) ^ ZEROS) >> 3;
  return at;
}

/** Writes a whole number as `count` digits, nine at most, and up to three bytes of no meaning after them. */
function writeDigits(view: DataView, start: number, whole: number, count: number): number {
  let at = start;
  let rest = whole | 0;
  if (count > 8) {
    view.setUint8(at++, ZERO + ((rest / 1e8) | 0));
    rest %= 1e8;
  }
  if (count > 4) {
    const upper = (rest / 1e4) | 0;
    view.setUint32(at, fourDigits(upper) >>> (Math.max(8 - count, 0) * 8), true);
    view.setUint32(start + count - 4, fourDigits(rest - upper * 1e4), true);
  } else view.setUint32(at, fourDigits(rest) >>> ((4 - count) * 8), true);
  return start + count;
}

/** The characters of a number below 10,000, the first in the lowest byte. Both pairs are divided by ten at once. */
export function fourDigits(whole: number): number {
  const hundreds = (whole * 5243) >>> 19;
  const pairs = hundreds | ((whole - hundreds * 100) << 16);
  const tens = (Math.imul(pairs, 103) >>> 10) & 0x000f000f;
  return tens | ((pairs - tens * 10) << 8) | ZEROS;
}

/** Scales the fraction to 17 significant digits, and rounds it to 15, 16 or 17: the first that reads back the same. */
function writeLongFraction(view: DataView, start: number, size: number, wholeDigits: number): number {
  let places = 17 - wholeDigits;
  while (places < POWERS.length && size * (POWERS[places] as number) < 1e16) places++;
  const powerOfTwo = size < 1 ? highestBit(size * 2 ** 20) * 2 ** -20 : highestBit(size);
  // Below a power of two the doubles are closer together than above it.
  if (places === POWERS.length || size === powerOfTwo) return 0;
  const scale = POWERS[places] as number;
  const halfGap = powerOfTwo * 2 ** -53 * scale;
  const fraction = size - (size | 0);
  const scaled = fraction * scale;
  // The last eight digits, and the others. Borrowing a little keeps the rounding error from making `lower` negative.
  const upper = ((scaled - 50) * 1e-8) | 0;
  const lower = scaled - upper * 1e8 + productError(fraction, scale, scaled);
  const hundreds = ((lower * 0.01 + 0.5) | 0) * 100;
  const tens = ((lower * 0.1 + 0.5) | 0) * 10;
  const ones = (lower + 0.5) | 0;
  const toHundreds = Math.abs(hundreds - lower);
  const toTens = Math.abs(tens - lower);
  const rounded = ones + (tens - ones) * +(toTens < halfGap) + (hundreds - tens) * +(toHundreds < halfGap);
  const isAtEdge = Math.abs(toHundreds - halfGap) < MARGIN || Math.abs(toTens - halfGap) < MARGIN;
  const isTie = toTens > 5 - MARGIN || Math.abs(ones - lower) > 0.5 - MARGIN;
  if (isAtEdge || isTie || lower < 0 || rounded >= 1e8 || upper >= 1e9) return 0;
  let at = start;
  for (; places > 17; places--) view.setUint8(at++, ZERO);
  return writeDigits(view, places > 8 ? writeDigits(view, at, upper, places - 8) : at, rounded | 0, 8);
}

const highestBit = (number: number): number => 1 << (31 - Math.clz32(number));

/** What rounding took from `product`, exactly. Dekker's method: halves of 26 bits multiply without error. */
function productError(one: number, other: number, product: number): number {
  const oneHigh = upperHalf(one);
  const otherHigh = upperHalf(other);
  const oneLow = one - oneHigh;
  const otherLow = other - otherHigh;
  return oneHigh * otherHigh - product + oneHigh * otherLow + oneLow * otherHigh + oneLow * otherLow;
}

function upperHalf(number: number): number {
  const spread = number * (2 ** 27 + 1);
  return spread - (spread - number);
}
