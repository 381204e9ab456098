import type { Entry } from '../../delivery/entry.js';
import { type LossTracker, reasonOf } from '../../delivery/loss-tracker.js';
import { codeOf } from '../../internal/error-code.js';

/** A file descriptor, with its rotation or reopening. `admit` and `write` throw the system's errors, `EAGAIN` among them. */
export interface Output {
  /** Gets ready for a write that starts with this line. `isJustLogged` says that the line has not been waiting. */
  admit(line: Entry, isJustLogged: boolean): void;
  /** Whether a further line may join that write, and so make it `bytes` long. By default any may. */
  accepts?(line: Entry, bytes: number): boolean;
  /** Writes once, and gives the number of bytes taken. */
  write(bytes: Buffer, start: number, end: number): number;
  /** Says that a write failed, and whether it left part of a line behind. */
  interrupt(midLine: boolean): void;
  /** Resolves when the output's work in the background has ended. */
  settle?(): Promise<unknown>;
  /** Releases the descriptor; a later write takes it again. */
  close(): void;
}

/** How much a buffered sink gathers before it writes: the capacity of a Linux pipe. */
export const GATHERED_BYTES = 64 * 1024;
/** With room for the line that passes that mark, unless it is a very long one. */
const BUFFER_BYTES = 2 * GATHERED_BYTES;

/** Lines on their way to an output, in one reused buffer. After a partial write it knows exactly which have arrived. */
export class LineBuffer {
  /** Bytes added since the buffer was last empty, and bytes that it has ever written. */
  length = 0;
  written = 0;
  private readonly entries: Entry[] = [];
  /** The first line that is not wholly written, the byte at which it starts, and the first byte that is not written. */
  private next = 0;
  private start = 0;
  private sent = 0;
  private readonly usualBuffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private buffer = this.usualBuffer;

  /** No write is longer than `mostBytes`, unless one line is. */
  constructor(
    private readonly output: Output,
    private readonly tracker: LossTracker,
    private readonly mostBytes: number,
  ) {}

  /** Lines that are not wholly written. */
  get queued(): number {
    return this.entries.length - this.next;
  }

  add(entry: Entry): void {
    const end = this.length + entry.length;
    if (end > this.buffer.length) this.buffer = Buffer.concat([this.buffer.subarray(0, this.length)], end);
    this.buffer.set(entry.bytes, this.length);
    this.length = end;
    this.entries.push(entry);
  }

  /** Writes a line from its own bytes, which saves copying it. If that gives false, what is left has been added. */
  writeAtOnce(entry: Entry): boolean {
    let sent = 0;
    try {
      if (this.length === 0) {
        this.output.admit(entry, true);
        sent = this.output.write(entry.bytes, 0, entry.length);
      }
    } catch {
      // `send` meets the same fault, and handles it.
    }
    if (sent === entry.length) {
      this.tracker.fault = undefined;
      return true;
    }
    this.add(entry);
    this.sent += sent;
    return false;
  }

  /** Writes what the output takes now. Gives false if it is full; else the lines are gone, delivered or counted lost. */
  send(): boolean {
    try {
      while (this.sent < this.length) this.advance(this.output.write(this.buffer, this.sent, this.admit()));
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') return false;
      this.abandon(reasonOf(error));
      this.tracker.fail(error);
      return true;
    }
    this.clear();
    this.tracker.fault = undefined;
    return true;
  }

  /** Counts the unwritten lines as lost. */
  abandon(reason: string): void {
    const midLine = this.sent > this.start;
    // A line that lacks only its line feed can be read, and gets one before the next line.
    const first = midLine && this.endOfNext() === this.sent + 1 ? this.next + 1 : this.next;
    const lost = this.entries.slice(first);
    this.clear();
    this.output.interrupt(midLine);
    for (const entry of lost) this.tracker.lose(entry, reason);
  }

  /** Gets the output ready, and gives the byte at which the next write ends. */
  private admit(): number {
    const { entries, output, start } = this;
    let end = this.endOfNext();
    if (this.sent > start) return end;
    output.admit(entries[this.next] as Entry, false);
    if (output.accepts === undefined && this.length - start <= this.mostBytes) return this.length;
    for (let index = this.next + 1; index < entries.length; index++) {
      const line = entries[index] as Entry;
      const bytes = end + line.length - start;
      if (bytes > this.mostBytes || output.accepts?.(line, bytes) === false) break;
      end += line.length;
    }
    return end;
  }

  private advance(taken: number): void {
    this.sent += taken;
    this.written += taken;
    if (this.sent === this.length) return;
    for (; this.endOfNext() <= this.sent; this.next++) this.start = this.endOfNext();
  }

  private endOfNext(): number {
    return this.start + (this.entries[this.next] as Entry).length;
  }

  private clear(): void {
    this.next = this.start = this.length = this.sent = 0;
    this.buffer = this.usualBuffer;
    this.entries.length = 0;
  }
}
