/** Room after the last byte, so that bytes can be read and written four at a time. */
const PADDING = 8;

/** Some bytes of a buffer: a number in JSON text, a string without its quotes, or a fixed part of a line. */
export interface Token {
  readonly bytes: Buffer;
  /** Of the same bytes, which have room after `end`. */
  readonly view: DataView;
  readonly start: number;
  readonly end: number;
  /** The value of a string that has escapes. Any other is its own UTF-8. */
  readonly unescaped: string | undefined;
}

/** A token of this many bytes, which are not yet written. */
export function allocate(size: number, unescaped?: string): Token {
  const bytes = Buffer.allocUnsafe(size + PADDING);
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), start: 0, end: size, unescaped };
}

/** The token of a text, as it is. */
export function tokenOf(text: string): Token {
  const token = allocate(Buffer.byteLength(text));
  token.bytes.write(text);
  return token;
}

/** A token with bytes of its own. */
export function keptToken({ bytes, start, end, unescaped }: Token): Token {
  const token = allocate(end - start, unescaped);
  bytes.copy(token.bytes, 0, start, end);
  return token;
}

/** A string token's value. */
export const textOfToken = ({ bytes, start, end, unescaped }: Token): string =>
  unescaped ?? bytes.toString('utf8', start, end);

/** Whether a view has a token's bytes at this index. */
export function hasToken(view: DataView, at: number, token: Token): boolean {
  const { view: own, end } = token;
  let { start } = token;
  for (; start + 4 <= end; start += 4, at += 4) if (view.getInt32(at, true) !== own.getInt32(start, true)) return false;
  const restMask = (1 << (8 * (end - start))) - 1;
  return ((view.getInt32(at, true) ^ own.getInt32(start, true)) & restMask) === 0;
}

export const isSameToken = (one: Token, other: Token): boolean =>
  one.end - one.start === other.end - other.start && hasToken(one.view, one.start, other);
