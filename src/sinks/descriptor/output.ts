import type { Entry } from '../../delivery/entry.js';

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
