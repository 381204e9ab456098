import type { RecordFacts } from '../../delivery/entry.js';

/** What a sink does when its reader is too slow: make the caller wait, or queue and then drop. */
export type WhenFull = 'wait' | 'drop';

/** Lines encoded one after another: line `i` ends at byte `ends[i]`. Those from `next` to `count` are still to go. */
export interface Lines {
  readonly ends: readonly number[];
  readonly entries: readonly RecordFacts[];
  readonly next: number;
  readonly count: number;
}

/** The byte at which the next line starts. */
export const startOfNext = ({ ends, next }: Lines): number => (next === 0 ? 0 : (ends[next - 1] as number));

/** The clock's time when a line was logged; by default, the next. */
export const clockTimeOf = (lines: Lines, line = lines.next): number => (lines.entries[line] as RecordFacts).clockTime;

/** The byte at which the last line ends. */
export const endOfAll = ({ ends, count }: Lines): number => ends[count - 1] as number;

/** The end of the longest run of lines from `next` that all pass a test. The first line is always in it. */
export function endOfRun(lines: Lines, passes: (bytes: number, time: number) => boolean): number {
  const { ends, next, count } = lines;
  const start = startOfNext(lines);
  let last = next;
  while (last + 1 < count && passes((ends[last + 1] as number) - start, clockTimeOf(lines, last + 1))) last++;
  return ends[last] as number;
}

/** A file descriptor, with its rotation or reopening. `admit` and `write` throw the system's errors, `EAGAIN` among them. */
export interface Output {
  /** Gets ready for the next line, and gives the byte up to which lines may be written before it is asked again. */
  admit(lines: Lines): number;
  /** Writes once, and gives the number of bytes taken. */
  write(bytes: Buffer, start: number, end: number): number;
  /** Whether a line that was logged at this time may be written without asking `admit`. */
  isReady(clockTime: number): boolean;
  /** Says that a write failed, and whether it left part of a line behind. */
  interrupt(midLine: boolean): void;
  /** Resolves when the output's work in the background has ended. */
  settle?(): Promise<void>;
  /** Releases the descriptor; a later write takes it again. */
  close(): void;
}
