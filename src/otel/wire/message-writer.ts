import { ByteWriter, type Fragment, fragmentOf } from '../../encoding/byte-writer.js';
import { BACKSLASH, CLOSE_LIST, CLOSE_OBJECT, COMMA, OPEN_LIST, OPEN_OBJECT, QUOTE } from '../../encoding/json-text.js';
import { type Source, UNEXPECTED } from './source.js';

/** A field of a message in OTLP's schema. */
export interface Field {
  /** Its number, shifted as in a tag. Every number in a logs request is below 16, so a tag is one byte. */
  readonly tag: number;
  /** Its name in JSON, in quotes and with the colon. */
  readonly key: Fragment;
}

export const fieldOf = (number: number, name: string): Field => ({ tag: number << 3, key: fragmentOf(`"${name}":`) });

/** Protobuf's wire types. */
const VARINT = 0;
const FIXED_64 = 1;
const DELIMITED = 2;
const FIXED_32 = 5;

/** Of four bytes, sets the high bit of the first that is a quote, a backslash or a control character, and of none before it. */
function specialBytes(word: number): number {
  const borrows = ((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101) | (word - 0x20202020);
  return borrows & ~word & 0x80808080;
}

/**
 * Writes fields in protobuf, or in OTLP's JSON, where each value is followed by a comma that a closing bracket replaces.
 * Room must have been reserved in `out`.
 */
export class MessageWriter {
  readonly out = new ByteWriter();

  constructor(readonly isJson: boolean) {}

  /** Begins a field that is a message, and gives the mark that `close` needs. */
  open(field: Field): number {
    if (this.isJson) this.out.fragment(field.key);
    return this.openItem(field);
  }

  /** The same for a message between `openList` and `closeList`. It leaves one byte for the length, as most need. */
  openItem(field: Field): number {
    const { out } = this;
    out.bytes[out.length] = this.isJson ? OPEN_OBJECT : field.tag | DELIMITED;
    out.length += this.isJson ? 1 : 2;
    return out.length;
  }

  close(mark: number): void {
    const { out } = this;
    const size = out.length - mark;
    if (this.isJson) this.closeWith(CLOSE_OBJECT);
    else if (size < 0x80) out.bytes[mark - 1] = size;
    else this.closeLong(mark, size);
  }

  openList(field: Field): void {
    if (!this.isJson) return;
    this.out.fragment(field.key);
    this.out.byte(OPEN_LIST);
  }

  closeList(): void {
    if (this.isJson) this.closeWith(CLOSE_LIST);
  }

  /** Writes the JSON string that starts at `start` of `source`, and gives its end. Throws if there is none. */
  string(field: Field, source: Source, start: number): number {
    if (source.bytes[start] !== QUOTE) throw UNEXPECTED;
    const mark = this.open(field);
    const { out } = this;
    const { bytes, view } = out;
    const offset = mark - start - 1;
    let hasEscapes = false;
    let at = start + 1;
    for (;;) {
      const word = source.view.getInt32(at, true);
      const marks = specialBytes(word);
      view.setInt32(at + offset, word, true);
      at += 4;
      if (marks === 0) continue;
      at -= 1 + (Math.clz32(marks & (~marks + 1)) >> 3);
      if (source.bytes[at] === QUOTE) break;
      if (source.bytes[at] !== BACKSLASH) throw UNEXPECTED;
      hasEscapes = true;
      bytes[at + 1 + offset] = source.bytes[at + 1] as number;
      at += 2;
    }
    out.length = at + offset;
    if (hasEscapes) this.unescape(mark, source.bytes.toString('utf8', start, at + 1));
    if (this.isJson) {
      bytes[mark - 1] = bytes[out.length++] = QUOTE;
      bytes[out.length++] = COMMA;
    } else this.close(mark);
    return at + 1;
  }

  boolean(field: Field, value: boolean): void {
    if (this.isJson) this.literal(field, value ? 'true' : 'false');
    else this.integer(field, value ? 1 : 0);
  }

  /** An int64 or an enum. Past 2^53, a number's shortest text is not its value, and may not fit though the value does. */
  integer(field: Field, value: number): void {
    if (!this.isJson) {
      this.out.byte(field.tag | VARINT);
      this.varint(value | 0, Math.floor(value / 2 ** 32) | 0);
    } else if (Number.isSafeInteger(value)) this.double(field, value);
    else this.literal(field, `"${BigInt(value)}"`);
  }

  double(field: Field, value: number): void {
    const { out } = this;
    if (this.isJson) {
      out.fragment(field.key);
      out.number(value);
      out.byte(COMMA);
    } else out.view.setFloat64(this.fixed(field.tag | FIXED_64, 8), value, true);
  }

  fixed32(field: Field, value: number): void {
    if (this.isJson) this.double(field, value);
    else this.out.view.setUint32(this.fixed(field.tag | FIXED_32, 4), value, true);
  }

  /** `quoted` is the same value in JSON. */
  fixed64(field: Field, value: bigint, quoted: string): void {
    if (this.isJson) this.literal(field, quoted);
    else this.out.view.setBigUint64(this.fixed(field.tag | FIXED_64, 8), value, true);
  }

  /** Bytes, given as hexadecimal digits. */
  id(field: Field, digits: string): void {
    if (this.isJson) this.literal(field, `"${digits}"`);
    else {
      const mark = this.open(field);
      this.out.length += this.out.bytes.write(digits, mark, 'hex');
      this.close(mark);
    }
  }

  /** JSON keeps its escapes, which parsing checks. */
  private unescape(mark: number, json: string): void {
    const text: string = JSON.parse(json);
    if (!this.isJson) this.out.length = mark + this.out.bytes.write(text, mark);
  }

  /** Writes a tag, and gives the place for so many bytes after it. */
  private fixed(tag: number, size: number): number {
    this.out.byte(tag);
    this.out.length += size;
    return this.out.length - size;
  }

  /** Takes the two halves of 64 bits. */
  private varint(low: number, high: number): void {
    const { out } = this;
    for (; high !== 0 || low >>> 7 !== 0; high >>>= 7) {
      out.bytes[out.length++] = low | 0x80;
      low = (low >>> 7) | (high << 25);
    }
    out.bytes[out.length++] = low;
  }

  private closeLong(mark: number, size: number): void {
    const { out } = this;
    out.bytes.copyWithin(mark + (((31 - Math.clz32(size)) / 7) | 0), mark, out.length);
    out.length = mark - 1;
    this.varint(size, 0);
    out.length += size;
  }

  private literal(field: Field, ascii: string): void {
    this.out.fragment(field.key);
    this.out.text(ascii);
    this.out.byte(COMMA);
  }

  private closeWith(bracket: number): void {
    const { out } = this;
    if (out.bytes[out.length - 1] === COMMA) out.length--;
    out.bytes[out.length++] = bracket;
    out.bytes[out.length++] = COMMA;
  }
}
