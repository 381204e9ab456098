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
const TIMESTAMP_END = '{"timestamp":"2026-02-11T12:20:43.000Z"'.length;

/** One file, open for appending, which stays the same file whatever happens to its path. */
export class OpenFile {
  readonly isRegular: boolean;
  /** Bytes in the file, as far as this process knows. */
  size: number;
  /** When the latest line was logged, in epoch milliseconds; undefined until rotation has settled that. */
  lastTime: number | undefined;
  /** For a file that had lines when it was opened: when it was last written, and its first record's timestamp. */
  readonly found: { readonly written: number; readonly firstRecord: number } | undefined;
  /** Whether someone else has been seen to append to it. */
  isShared = false;
  /** Why the file may end in part of a line: it was found so, or a write of ours was cut short. */
  maybeTorn: 'found' | 'torn' | undefined;
  private readonly fd: number;
  private readonly identity: BigIntStats;

  constructor(private readonly path: string) {
    mkdirSync(dirname(path), { recursive: true });
    this.fd = openSync(path, FLAGS, FILE_MODE);
    this.identity = fstatSync(this.fd, { bigint: true });
    this.isRegular = this.identity.isFile();
    this.size = Number(this.identity.size);
    if (this.isRegular && this.size > 0) {
      const written = Number(this.identity.mtimeMs);
      this.found = { written, firstRecord: this.firstRecordTime() ?? written };
      this.maybeTorn = 'found';
    }
  }

  /** Whether it has no name left, so that nobody could read what is written to it. */
  get isDeleted(): boolean {
    return !attempt(() => fstatSync(this.fd).nlink);
  }

  /** Looks at what the path names now, and if that is this file, learns its size. */
  locate(): 'here' | 'replaced' | 'missing' {
    const found = attempt(() => statSync(this.path, { bigint: true }));
    if (!found) return 'missing';
    if (found.ino !== this.identity.ino || found.dev !== this.identity.dev) return 'replaced';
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

  /** The file's own date is not enough: it is wrong with a `clock` option. */
  private firstRecordTime(): number | undefined {
    const [, timestamp = ''] = /^\{"timestamp":"([^"]+)"/.exec(this.textAt(0, TIMESTAMP_END) ?? '') ?? [];
    return Date.parse(timestamp) || undefined;
  }

  /** Undefined if the file may be written but not read. */
  private textAt(position: number, length: number): string | undefined {
    return attempt(() => readRange(this.path, position, length).toString('latin1')) || undefined;
  }
}
