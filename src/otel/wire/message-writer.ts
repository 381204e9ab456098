import { allocate, type Token, tokenOf } from './token.js';

/** Above this size, a buffer that one huge record needed is not kept. */
const KEPT_BYTES = 4 * 1024 * 1024;

/** Up to this many bytes, a loop copies more quickly than a native call. */
const LONGEST_LOOP = 512;
const EMPTY = allocate(0);

/** A field of a message in OTLP's schema. */
export interface Field {
  readonly number: number;
  /** Its name in JSON, in quotes and with the colon. */
  readonly key: Token;
}

export const fieldOf = (number: number, name: string): Field => ({ number, key: tokenOf(`"${name}":`) });

/** Writes the fields of one message, in one of OTLP's two encodings, into a buffer that it reuses. */
export abstract class MessageWriter {
  /** The bytes written. Set it back to take back what came after. */
  length = 0;
  protected bytes = EMPTY.bytes;
  protected view = EMPTY.view;
  private capacity = 0;

  /** Makes room. The other methods count on it, and so check nothing. */
  reserve(count: number): void {
    if (this.length + count > this.capacity) this.resize(2 * this.length + count);
  }

  clear(): void {
    this.length = 0;
    if (this.capacity > KEPT_BYTES) this.resize(0);
  }

  /** Adds the fields that another writer holds. */
  append({ bytes, view, length }: MessageWriter): void {
    this.copy({ bytes, view, start: 0, end: length, unescaped: undefined });
  }

  protected copy({ bytes, view: source, start, end }: Token): void {
    const { view, length } = this;
    if (end - start > LONGEST_LOOP) bytes.copy(this.bytes, length, start, end);
    else
      for (let from = start, to = length; from < end; from += 4, to += 4)
        view.setInt32(to, source.getInt32(from, true), true);
    this.length = length + end - start;
  }

  private resize(capacity: number): void {
    const { bytes, view } = allocate(capacity);
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
    this.view = view;
    this.capacity = capacity;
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
