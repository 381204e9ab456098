import { type BigIntStats, closeSync, constants, fstatSync, mkdirSync, openSync, statSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { sleep } from '../../internal/timers.js';
import { attempt } from '../../library/call.js';
import { readRange } from '../read-range.js';

/** For the owner to write and the group, such as a collector's, to read. */
export const FILE_MODE = 0o640;
/** Non-blocking means nothing to a file, but lets a named pipe be opened and written without hanging. */
const FLAGS = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | constants.O_NONBLOCK;
/** Long enough for another process to finish a write that it has begun. */
const OTHER_WRITER_MS = 10;

/** One file, open for appending, which stays the same file whatever happens to its path. */
export class OpenFile {
  readonly isRegular: boolean;
  /** Bytes in the file, as far as this process knows. */
  size: number;
  /** When the latest line was logged, in epoch milliseconds; undefined until rotation has needed it. */
  lastTime: number | undefined;
  /** Whether someone else has been seen to append to it. */
  isShared = false;
  /** Why the file may end in part of a line: it was found so, or a write of ours was cut short. */
  maybeTorn: 'found' | 'torn' | undefined;
  private readonly fd: number;
  readonly statsAtOpen: BigIntStats;

  constructor(private readonly path: string) {
    mkdirSync(dirname(path), { recursive: true });
    this.fd = openSync(path, FLAGS, FILE_MODE);
    this.statsAtOpen = fstatSync(this.fd, { bigint: true });
    this.isRegular = this.statsAtOpen.isFile();
    this.size = Number(this.statsAtOpen.size);
    if (this.isRegular && this.size > 0) this.maybeTorn = 'found';
  }

  /** Whether it has no name left, so that nobody could read what is written to it. */
  get isDeleted(): boolean {
    return !attempt(() => fstatSync(this.fd).nlink);
  }

  /** Looks at what the path names now, and if that is this file, learns its size. */
  locate(): 'here' | 'replaced' | 'missing' {
    const found = attempt(() => statSync(this.path, { bigint: true }));
    if (!found) return 'missing';
    if (found.ino !== this.statsAtOpen.ino || found.dev !== this.statsAtOpen.dev) return 'replaced';
    this.isShared ||= found.size > this.size;
    this.size = Number(found.size);
    return 'here';
  }

  write(bytes: Buffer, start: number, end: number): number {
    const written = writeSync(this.fd, bytes, start, end - start);
    this.size += written;
    return written;
  }

  /** Ends a torn last line, so that it spoils no other. */
  startFreshLine(): void {
    if (this.isRegular ? this.endsMidLine() : this.maybeTorn === 'torn') this.write(Buffer.from('\n'), 0, 1);
    this.maybeTorn = undefined;
  }

  close(): void {
    // The descriptor is released even if this fails.
    attempt(() => closeSync(this.fd));
  }

  private endsMidLine(): boolean {
    const { size } = fstatSync(this.fd);
    if (size === 0) return false;
    const last = this.textAt(size - 1, 1);
    if (last === '\n') return false;
    if (this.maybeTorn === 'torn') return true;
    if (last === undefined) return false;
    // What looks torn may be a line that another process is in the middle of writing.
    sleep(OTHER_WRITER_MS);
    return fstatSync(this.fd).size === size;
  }

  /** Undefined at the end of the file, and if the file may be written but not read. */
  textAt(position: number, length: number): string | undefined {
    return attempt(() => readRange(this.path, position, Buffer.alloc(length)).toString('latin1')) || undefined;
  }
}
