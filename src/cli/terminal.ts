import { Scrubber } from '../contract/scrubber.js';
import { terminalSafe } from '../formatters/terminal-text.js';

const ERASE_LINE = '\r\x1b[K';
const PROGRESS_MS = 500;

/** A count with its noun, such as `2 lines`. */
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** The command's standard output and error. */
export class Terminal {
  private lastProgress = performance.now();
  private showsProgress = false;

  constructor() {
    // The callback of each write gets the error too; without a listener it would be thrown.
    process.stdout.on('error', () => {});
    process.stderr.on('error', () => {});
  }

  /** Waits until the text is taken, so a slow reader holds up the input. False if the reader has gone, like `head`. */
  async write(text: string): Promise<boolean> {
    if (text === '') return true;
    if (process.stdout.isTTY) this.endProgress();
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
      process.stdout.write(text, done),
    );
    if (!error || error.code === 'EPIPE' || error.code === 'ECONNRESET') return !error;
    throw new Error(`cannot write the output: ${error.message}`);
  }

  /** Writes one line, which must hold no secret, to standard error. */
  note(message: string): void {
    this.endProgress();
    process.stderr.write(`barograph: ${terminalSafe(message)}\n`);
  }

  /** Shows how far a file has been read, now and then, if standard error is a terminal. */
  progress(name: string, share: number): void {
    if (!process.stderr.isTTY || performance.now() - this.lastProgress < PROGRESS_MS) return;
    this.lastProgress = performance.now();
    this.showsProgress = true;
    // A line that wraps cannot be erased.
    const tail = name.slice(-Math.max((process.stderr.columns || 80) - 16, 8));
    process.stderr.write(`${ERASE_LINE}Reading ${tail} ${Math.min(Math.floor(share * 100), 100)}%`);
  }

  endProgress(): void {
    if (this.showsProgress) process.stderr.write(ERASE_LINE);
    this.showsProgress = false;
  }
}

/** The process has one output, and all that is written to it has been through one scrubber. */
export const terminal = new Terminal();
export const scrubber = new Scrubber();
