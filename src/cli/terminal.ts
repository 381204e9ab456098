// The command's standard output and error.
import { Scrubber } from '../contract/scrubber.js';
import { terminalSafe } from '../formatters/terminal-text.js';

const ERASE_LINE = '\r\x1b[K';
const PROGRESS_MS = 500;
let lastProgress = performance.now();
let showsProgress = false;

// The callback of each write gets the error too; without a listener it would be thrown.
process.stdout.on('error', () => {});
process.stderr.on('error', () => {});

/** All that the command writes has been through this. */
export const scrubber = new Scrubber();

/** A count with its noun, such as `2 lines`. */
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Waits until the text is taken, so a slow reader holds up the input. False if the reader has gone, like `head`. */
export async function writeOutput(text: string): Promise<boolean> {
  if (text === '') return true;
  if (process.stdout.isTTY) endProgress();
  const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) => process.stdout.write(text, done));
  if (!error || error.code === 'EPIPE' || error.code === 'ECONNRESET') return !error;
  throw new Error(`cannot write the output: ${error.message}`);
}

/** Writes one line, which must hold no secret, to standard error. */
export function note(message: string): void {
  endProgress();
  process.stderr.write(`barograph: ${terminalSafe(message)}\n`);
}

/** Shows how far a file has been read, now and then, if standard error is a terminal. */
export function showProgress(name: string, share: number): void {
  if (!process.stderr.isTTY || performance.now() - lastProgress < PROGRESS_MS) return;
  lastProgress = performance.now();
  showsProgress = true;
  // A line that wraps cannot be erased.
  const tail = name.slice(-Math.max((process.stderr.columns || 80) - 16, 8));
  process.stderr.write(`${ERASE_LINE}Reading ${tail} ${Math.min(Math.floor(share * 100), 100)}%`);
}

/** Erases what `showProgress` wrote. */
export function endProgress(): void {
  if (showsProgress) process.stderr.write(ERASE_LINE);
  showsProgress = false;
}
