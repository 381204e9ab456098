import type { Entry } from '../../delivery/entry.js';
import { type LossTracker, reasonOf } from '../../delivery/loss-tracker.js';
import { codeOf } from '../../internal/error-code.js';
import { endOfRun, type Lines, type Output, startOfNext } from './output.js';

/** How much a buffered sink gathers before it writes: the capacity of a Linux pipe. */
export const GATHERED_BYTES = 64 * 1024;
/** With room for the line that passes that mark, unless it is a very long one. */
const BUFFER_BYTES = 2 * GATHERED_BYTES;

/** Lines on their way to an output, in one reused buffer. After a partial write it knows exactly which have arrived. */
export class LineBuffer implements Lines {
  readonly ends: number[] = [];
  readonly entries: Entry[] = [];
  next = 0;
  count = 0;
  /** Bytes added since the buffer was last empty, and bytes that it has ever written. */
  length = 0;
  written = 0;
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
    return this.count - this.next;
  }

  add(entry: Entry): void {
    const end = this.length + entry.length;
    if (end > this.buffer.length) this.buffer = Buffer.concat([this.buffer.subarray(0, this.length)], end);
    entry.bytes.copy(this.buffer, this.length, 0, entry.length);
    this.length = this.ends[this.count] = end;
    this.entries[this.count++] = entry;
  }

  /** Writes a line from its own bytes, which saves copying it. If that gives false, what is left has been added. */
  writeAtOnce(entry: Entry): boolean {
    let sent = 0;
    try {
      if (this.count === 0 && this.output.isReady(entry.clockTime))
        sent = this.output.write(entry.bytes, 0, entry.length);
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
      while (this.sent < this.length) {
        const end = this.isMidLine() ? (this.ends[this.next] as number) : this.admit();
        const taken = this.output.write(this.buffer, this.sent, end);
        this.sent += taken;
        this.written += taken;
        while (this.next < this.count && (this.ends[this.next] as number) <= this.sent) this.next++;
      }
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
    const midLine = this.isMidLine();
    // A line that lacks only its line feed can be read, and gets one before the next line.
    const first = midLine && this.ends[this.next] === this.sent + 1 ? this.next + 1 : this.next;
    const lost = this.entries.slice(first);
    this.clear();
    this.output.interrupt(midLine);
    for (const entry of lost) this.tracker.lose(entry, reason);
  }

  private admit(): number {
    const end = this.output.admit(this);
    return end - this.sent <= this.mostBytes ? end : endOfRun(this, (bytes) => bytes <= this.mostBytes);
  }

  private isMidLine(): boolean {
    return this.sent > startOfNext(this);
  }

  private clear(): void {
    this.next = this.count = this.length = this.sent = 0;
    this.buffer = this.usualBuffer;
    this.entries.length = 0;
  }
}
