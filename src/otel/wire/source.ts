/** What is thrown for a line that is not as the encoder writes it. It is made once: a stack costs more than a line. */
export const UNEXPECTED = new SyntaxError('The line is not a record in compact JSON');

/** JSON in UTF-8. It is read a word at a time, so at least three more bytes must follow each string. */
export class Source {
  readonly bytes: Buffer;
  readonly view: DataView;

  constructor(readonly buffer: ArrayBufferLike) {
    this.bytes = Buffer.from(buffer);
    this.view = new DataView(buffer);
  }
}

/** A source that starts with this text. */
export const sourceOf = (text: string): Source => new Source(Buffer.alloc(Buffer.byteLength(text) + 3, text).buffer);

/** Eight or more bytes that are likely to come again, and are compared eight at a time. */
export class Repeated {
  private readonly words: number[] = [];

  constructor(
    { view }: Source,
    start: number,
    readonly length: number,
  ) {
    for (let at = 0; at < length; at += 8) this.words.push(view.getFloat64(start + Math.min(at, length - 8), true));
  }

  isAt({ view }: Source, start: number): boolean {
    const { words, length } = this;
    if (start + length > view.byteLength) return false;
    for (let index = 0; index < words.length; index++) {
      if (view.getFloat64(start + Math.min(index * 8, length - 8), true) !== words[index]) return false;
    }
    return true;
  }
}

export const repeatedOf = (text: string): Repeated => new Repeated(sourceOf(text), 0, Buffer.byteLength(text));
