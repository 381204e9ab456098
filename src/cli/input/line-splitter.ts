import { isUtf8 } from 'node:buffer';
import { LINE_FEED } from '../../encoding/json-text.js';
import { type Line, LONGEST_LINE, type Notify, TOO_LONG } from './line.js';

const CR = 0x0d;
/** A byte-order mark, also where files were joined, and the zeros that logrotate's `copytruncate` leaves. */
const LEADING_NOISE = /^[\ufeff\0]+/;
const NOT_UTF8 = 'the text is not UTF-8, so some characters are lost; name its encoding, as in --encoding windows-1252';

/** Cuts UTF-8 into lines. It never holds more than `LONGEST_LINE`. */
export class LineSplitter {
  /** The number of the line being read. */
  number = 1;
  /** The parts of the line being read; nothing if it is too long, and is being skipped. */
  private held: Buffer[] | undefined = [];
  private heldBytes = 0;
  private hasMisread = false;
  /** Whether a lone CR ends a line: only in input whose first ending is one, since progress bars write them too. */
  private endsWithCr: boolean | undefined;
  private lastByte: number | undefined;

  constructor(
    private readonly emit: (line: Line) => void,
    private readonly notify: Notify,
  ) {}

  push(given: Buffer): void {
    const chunk = this.withLineFeeds(given);
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, start)) {
      if (this.heldBytes === 0 && end - start <= LONGEST_LINE) this.decode(chunk, start, end, false);
      else {
        this.hold(chunk.subarray(start, end));
        this.release(false);
      }
      this.number++;
      start = end + 1;
    }
    this.hold(chunk.subarray(start));
  }

  end(): void {
    if (this.heldBytes > 0) this.release(true);
  }

  private withLineFeeds(chunk: Buffer): Buffer {
    if (this.endsWithCr === undefined) {
      if (chunk.includes(LINE_FEED)) this.endsWithCr = false;
      else if (/\r[^\r]/.test(chunk.toString('latin1'))) this.endsWithCr = true;
    }
    if (!this.endsWithCr || chunk.length === 0) return chunk;
    const text = chunk.toString('latin1', this.lastByte === CR && chunk[0] === LINE_FEED ? 1 : 0);
    this.lastByte = chunk.at(-1);
    return Buffer.from(text.replace(/\r\n?/g, '\n'), 'latin1');
  }

  private hold(part: Buffer): void {
    if (!this.held || part.length === 0) return;
    this.held.push(part);
    this.heldBytes += part.length;
    if (this.heldBytes - Number(part.at(-1) === CR) <= LONGEST_LINE) return;
    this.held = undefined;
    this.notify(this.number, TOO_LONG);
  }

  private release(isUnended: boolean): void {
    if (this.held) this.decode(Buffer.concat(this.held), 0, this.heldBytes, isUnended);
    this.held = [];
    this.heldBytes = 0;
  }

  /** Each line is decoded alone, so that a string that is kept never keeps its whole chunk alive. */
  private decode(bytes: Buffer, start: number, lineEnd: number, isUnended: boolean): void {
    let end = lineEnd;
    while (end > start && bytes[end - 1] === CR) end--;
    const text = bytes.toString('utf8', start, end);
    const first = text.charCodeAt(0);
    if (!this.hasMisread && text.includes('\ufffd') && !isUtf8(bytes.subarray(start, end))) {
      // A torn line may stop inside its last character.
      this.hasMisread = !isUnended || text.indexOf('\ufffd') < text.length - 1;
      if (this.hasMisread) this.notify(this.number, NOT_UTF8);
    }
    const isNoisy = first === 0 || first === 0xfeff;
    const hadCr = end < lineEnd || this.endsWithCr;
    const stripped = isNoisy ? 'a byte-order mark or zeros' : hadCr ? 'a carriage return' : undefined;
    this.emit({ text: isNoisy ? text.replace(LEADING_NOISE, '') : text, number: this.number, isUnended, stripped });
  }
}
