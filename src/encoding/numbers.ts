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
  if (number < 0) view.setUint8(start, MINUS);
  const first = number < 0 ? start + 1 : start;
  const point = writeWhole(view, first, whole);
  if (whole === size) return point;
  const fourPlaces = ((size - whole) * 1e4 + 0.5) | 0;
  // No two numbers of up to 15 digits are the same double, so if these read back the same they are the fewest.
  const isShort = (whole * 1e4 + fourPlaces) / 1e4 === size;
  const wholeDigits = whole === 0 ? 0 : point - first;
  let at = isShort ? writeFour(view, point + 1, fourPlaces) : writeLongFraction(view, point, number, wholeDigits);
  view.setUint8(point, POINT);
  // The last zeros go, up to four at a time.
  for (let zeros = 4; at > 0 && zeros === 4; at -= zeros) zeros = Math.clz32(view.getInt32(at - 4, true) ^ ZEROS) >> 3;
  return at;
}

/** Writes a whole number below 2^31, and up to three bytes of no meaning after it. */
function writeWhole(view: DataView, start: number, whole: number): number {
  const upper = (whole / 1e4) | 0;
  const top = (whole / 1e8) | 0;
  const leading = top || upper || whole;
  const zeros = +(leading < 10) + +(leading < 100) + +(leading < 1000);
  view.setInt32(start, fourDigits(leading) >> (zeros << 3), true);
  let at = start + 4 - zeros;
  if (top > 0) at = writeFour(view, at, upper - top * 1e4);
  return upper > 0 ? writeFour(view, at, whole - upper * 1e4) : at;
}

const writeFour = (view: DataView, at: number, whole: number): number => {
  view.setInt32(at, fourDigits(whole), true);
  return at + 4;
};

/** The characters of a number below 10,000, the first in the lowest byte. Both pairs are divided by ten at once. */
export function fourDigits(whole: number): number {
  const hundreds = (whole * 5243) >>> 19;
  const pairs = hundreds | ((whole - hundreds * 100) << 16);
  const tens = (Math.imul(pairs, 103) >>> 10) & 0x000f000f;
  return tens | ((pairs - tens * 10) << 8) | ZEROS;
}

/** Scales the fraction to 17 significant digits, and rounds it to 15, 16 or 17: the first that reads back the same. */
function writeLongFraction(view: DataView, point: number, number: number, wholeDigits: number): number {
  const size = Math.abs(number);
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
  // A leading 1 keeps the zeros after it. It is overwritten by a zero below, or by the caller's point.
  const zeros = Math.max(places - 17, 0);
  const at = writeWhole(view, point + zeros, ((POWERS[places - zeros - 8] as number) + upper) | 0);
  for (let zero = 1; zero <= zeros; zero++) view.setUint8(point + zero, ZERO);
  const middle = ((rounded | 0) / 1e4) | 0;
  return writeFour(view, writeFour(view, at, middle), (rounded | 0) - middle * 1e4);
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
