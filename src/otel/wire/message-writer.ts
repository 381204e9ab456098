import { LONGEST_LOOP, type Token } from './json-scanner.js';

/** Above this size, a buffer that one huge record needed is not kept. */
const KEPT_BYTES = 4 * 1024 * 1024;

/** A field of a message in OTLP's schema. */
export interface Field {
  readonly number: number;
  /** Its name in JSON, in quotes and with the colon. */
  readonly key: Buffer;
}

export const fieldOf = (number: number, name: string): Field => ({ number, key: Buffer.from(`"${name}":`) });

/** Writes the fields of one message, in one of OTLP's two encodings, into a buffer that it reuses. */
export abstract class MessageWriter {
  /** The bytes written. Set it back to take back what came after. */
  length = 0;
  protected bytes = Buffer.allocUnsafeSlow(0);

  /** Makes room. The other methods count on it, and so check nothing. */
  reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(2 * this.length + count);
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }

  clear(): void {
    this.length = 0;
    if (this.bytes.length > KEPT_BYTES) this.bytes = Buffer.allocUnsafeSlow(0);
  }

  /** Adds the fields that another writer holds. */
  append(other: MessageWriter): void {
    this.copy(other.bytes, 0, other.length);
  }

  protected copy(source: Buffer, start: number, end: number): void {
    const { bytes } = this;
    let { length } = this;
    if (end - start > LONGEST_LOOP) length += source.copy(bytes, length, start, end);
    else for (let at = start; at < end; at++) bytes[length++] = source[at] as number;
    this.length = length;
  }

  /** The whole message, in a buffer of its own. */
  abstract finish(): Buffer;
  /** Begins a field that is a message, and gives the mark that `close` needs. */
  abstract open(field: Field): number;
  /** The same for a message of a repeated field, between `openList` and `closeList`. */
  abstract openItem(field: Field): number;
  abstract close(mark: number): void;
  abstract openList(field: Field): void;
  abstract closeList(): void;
  abstract string(field: Field, value: Token): void;
  abstract boolean(field: Field, value: boolean): void;
  /** An int64 or an enum. */
  abstract integer(field: Field, value: number): void;
  /** `text` is the same number in JSON. */
  abstract double(field: Field, value: number, text: Token): void;
  abstract fixed32(field: Field, value: number): void;
  abstract fixed64(field: Field, value: bigint): void;
  /** Bytes, given as lower-case hexadecimal digits. */
  abstract id(field: Field, digits: Token): void;
}
