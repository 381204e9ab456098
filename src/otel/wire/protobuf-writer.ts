import { type Field, MessageWriter } from './message-writer.js';
import type { Token } from './token.js';

/** The wire types. */
const VARINT = 0;
const FIXED_64 = 1;
const DELIMITED = 2;
const FIXED_32 = 5;
const TWO_TO_32 = 2 ** 32;

/** Of a lower-case hexadecimal digit. */
const digitValue = (byte: number): number => (byte & 0xf) + 9 * (byte >> 6);

/** Writes binary protobuf. Every field number in a logs request is below 16, so a tag is one byte. */
export class ProtobufWriter extends MessageWriter {
  finish(): Buffer {
    return Buffer.from(this.bytes.subarray(0, this.length));
  }

  /** Leaves one byte for the length, which is enough for most. */
  open(field: Field): number {
    this.tag(field, DELIMITED);
    return ++this.length;
  }

  openItem(field: Field): number {
    return this.open(field);
  }

  close(mark: number): void {
    const size = this.length - mark;
    if (size < 0x80) {
      this.bytes[mark - 1] = size;
      return;
    }
    const shift = ((31 - Math.clz32(size)) / 7) | 0;
    this.bytes.copyWithin(mark + shift, mark, this.length);
    this.length = mark - 1;
    this.varint(size, 0);
    this.length += size;
  }

  openList(): void {}

  closeList(): void {}

  string(field: Field, value: Token): void {
    const mark = this.open(field);
    if (value.unescaped === undefined) this.copy(value);
    else this.length += this.bytes.write(value.unescaped, mark);
    this.close(mark);
  }

  boolean(field: Field, value: boolean): void {
    this.integer(field, value ? 1 : 0);
  }

  integer(field: Field, value: number): void {
    this.tag(field, VARINT);
    this.varint(value | 0, Math.floor(value / TWO_TO_32) | 0);
  }

  double(field: Field, value: number): void {
    this.tag(field, FIXED_64);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  fixed32(field: Field, value: number): void {
    this.tag(field, FIXED_32);
    this.view.setUint32(this.length, value, true);
    this.length += 4;
  }

  fixed64(field: Field, value: bigint): void {
    this.tag(field, FIXED_64);
    this.view.setBigUint64(this.length, value, true);
    this.length += 8;
  }

  id(field: Field, { bytes, start, end }: Token): void {
    const mark = this.open(field);
    for (let at = start; at < end; at += 2) {
      this.bytes[this.length++] = 16 * digitValue(bytes[at] as number) + digitValue(bytes[at + 1] as number);
    }
    this.close(mark);
  }

  private tag(field: Field, wireType: number): void {
    this.bytes[this.length++] = (field.number << 3) | wireType;
  }

  /** Takes the two halves of 64 bits. */
  private varint(low: number, high: number): void {
    for (; high !== 0 || low >>> 7 !== 0; high >>>= 7) {
      this.bytes[this.length++] = low | 0x80;
      low = (low >>> 7) | (high << 25);
    }
    this.bytes[this.length++] = low;
  }
}
