import { NUMBER_BYTES, writeNumber } from './numbers.js';

/**
 * JSON that is encoded once and written many times, in one or more pairs of eight-byte numbers. No eight bytes of our JSON
 * are a NaN, whose bits could change: that would take a raw DEL or the byte 0xff.
 */
export interface Fragment {
  readonly words: readonly number[];
  readonly length: number;
}

const USUAL_BYTES = 16 * 1024;
const MOST_SPARES = 4;
const WORD_BYTES = 8;
/** Words are copied in pairs, so that most keys take one step. */
const PAIR_BYTES = 2 * WORD_BYTES;
const MOST_KEPT_VIEW_BYTES = 1000;
/** Zeros would make a subnormal number, which some processors copy slowly, or as zero. */
const SPACES = Buffer.alloc(WORD_BYTES, ' ').readDoubleLE();

/** Several are in use at once: a record's, its context's, a new key's, and those of records logged meanwhile. */
const spares: ByteWriter[] = [];

/** Appends UTF-8 to a buffer that is reused. Only its first `length` bytes mean anything, or may be shown to anyone. */
export class ByteWriter {
  length = 0;
  bytes: Buffer = Buffer.allocUnsafeSlow(USUAL_BYTES);
  view = new DataView(this.bytes.buffer);
  private capacity = USUAL_BYTES - PAIR_BYTES;
  /** Views of the buffer's start, by length. To make one costs as much as to copy a line. */
  private views: Buffer[] = [];

  /** An empty writer. A record that is made while another is being written or delivered gets one of its own. */
  static take(): ByteWriter {
    const writer = spares.pop() ?? new ByteWriter();
    writer.length = 0;
    return writer;
  }

  /** Offers the writer for reuse, unless a huge record has made it grow. */
  release(): void {
    if (this.capacity < 8 * USUAL_BYTES && spares.length < MOST_SPARES) spares.push(this);
  }

  /** Makes room for so many more bytes, and for a pair of words that reaches past them. It may replace `bytes` and `view`. */
  reserve(count: number): void {
    if (this.length + count > this.capacity) this.grow(this.length + count);
  }

  byte(code: number): void {
    this.reserve(1);
    this.bytes[this.length++] = code;
  }

  text(text: string): void {
    this.reserve(text.length * 3);
    this.length += this.bytes.write(text, this.length);
  }

  fragment({ words, length: count }: Fragment): void {
    this.reserve(count);
    const { view, length } = this;
    this.length = length + count;
    let index = 0;
    do {
      const at = (length + (index << 3)) | 0;
      // Read first, since V8 checks every object again after a write to a `DataView`.
      const second = words[index + 1] as number;
      view.setFloat64(at, words[index] as number, true);
      view.setFloat64((at + WORD_BYTES) | 0, second, true);
      index = (index + 2) | 0;
    } while (index << 3 < count);
  }

  /** For long JSON that serves many records: a native copy beats a fragment's from about 100 bytes on. */
  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** A number as JSON; as a string if JSON has no such number. */
  number(number: number): void {
    this.reserve(NUMBER_BYTES);
    const end = writeNumber(this.view, this.length, number);
    if (end > 0) this.length = end;
    else this.text(Number.isFinite(number) ? String(number) : `"${number}"`);
  }

  /** Replaces what was written from `start` to `end` by what `change` makes of it. */
  rewrite(start: number, end: number, change: (text: string) => string): void {
    const text = change(this.bytes.toString('utf8', start, end)) + this.bytes.toString('utf8', end, this.length);
    this.length = start;
    this.text(text);
  }

  /** All that was written, and no more. It is valid until the writer is released. */
  written(): Buffer {
    const { length } = this;
    if (length > MOST_KEPT_VIEW_BYTES) return this.bytes.subarray(0, length);
    this.views[length] ??= this.bytes.subarray(0, length);
    return this.views[length];
  }

  /** Releases the writer, and gives all that was written as text. */
  endAsText(): string {
    this.release();
    return this.bytes.toString('utf8', 0, this.length);
  }

  /** Releases the writer, and gives all that was written as the words of a fragment. */
  endAsWords(): number[] {
    this.release();
    const { view, length } = this;
    // The last words must not keep what an earlier record left in the buffer.
    view.setFloat64(length, SPACES);
    view.setFloat64(length + WORD_BYTES, SPACES);
    const words = new Array<number>(2 * ((length >> 4) + 1));
    for (let index = 0; index < words.length; index++) words[index] = view.getFloat64(index * WORD_BYTES, true);
    return words;
  }

  private grow(needed: number): void {
    const bytes = Buffer.allocUnsafeSlow(Math.max(needed, this.capacity * 2) + PAIR_BYTES);
    this.bytes.copy(bytes);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
    this.capacity = bytes.length - PAIR_BYTES;
    this.views = [];
  }
}

export function fragmentOf(json: string): Fragment {
  const out = ByteWriter.take();
  out.text(json);
  return { words: out.endAsWords(), length: out.length };
}

export function textIn(fragment: Fragment): string {
  const out = ByteWriter.take();
  out.fragment(fragment);
  return out.endAsText();
}
