import type { Lost } from '../../delivery/loss-tracker.js';
import { BATCH_BYTES, BATCH_RECORDS } from '../otlp/batch.js';

const fs = process.getBuiltinModule('node:fs');
const { join } = process.getBuiltinModule('node:path');

/** The first line of a file. docs/opentelemetry.md describes the format, which every later release must open. */
export const HEADER = '{"format":"barograph-spool","version":1}\n';
/** `<created>-<random>.<offset>.<owner>.spool` */
const NAME = /^(\d{15}-[0-9a-f]+)\.(\d+)\.([\w-]+)\.spool$/;
const ENVELOPE = /^\{"timestamp":"([^"]*)".{0,120}?"severityNumber":(\d+)/;
const LINE_FEED = 0x0a;
const FILE_MODE = 0o640;

/** Reused, or taking over a large spool would leave as much garbage as the spool is large. */
let scratch: Buffer | undefined;

/** Lines read from a file, and the offset that follows them. */
export interface LineRun {
  readonly lines: string[];
  readonly end: number;
}

/**
 * One file of a spool. Its name holds its owner and how far it has been delivered, so one atomic rename changes
 * either, and fails if another process has taken the file.
 */
export class SpoolFile {
  /** Bytes in the file, and lines after the offset. */
  size = 0;
  count = 0;
  /** No line has a lower severity number. Zero for a file that has not been read for it. */
  lowestSeverity = Infinity;
  path: string;
  private descriptor: number | undefined;

  private constructor(
    private readonly directory: string,
    /** Never changes, and sorts by age. */
    readonly id: string,
    public offset: number,
    public owner: string,
  ) {
    this.path = this.pathFor(offset, owner);
  }

  /** The files in a directory that are named as ours are, oldest first. */
  static list(directory: string): SpoolFile[] {
    const names = fs.readdirSync(directory).sort();
    return names.flatMap((name) => {
      const [, id, offset, owner] = NAME.exec(name) ?? [];
      return id && owner ? new SpoolFile(directory, id, Number(offset), owner) : [];
    });
  }

  /** A new file, which is made by the first `append`. */
  static named(directory: string, created: number, owner: string): SpoolFile {
    const random = process.getBuiltinModule('node:crypto').randomBytes(6).toString('hex');
    return new SpoolFile(directory, `${String(created).padStart(15, '0')}-${random}`, HEADER.length, owner);
  }

  /** Epoch milliseconds. */
  get created(): number {
    return Number.parseInt(this.id, 10);
  }

  /** Adds a line with its line feed. Gives false if the file was no longer ours by then, so the line may go unread. */
  append(line: string): boolean {
    const bytes = Buffer.from(this.size === 0 ? HEADER + line : line);
    this.descriptor ??= fs.openSync(this.path, 'ax', FILE_MODE);
    try {
      for (let written = 0; written < bytes.length; ) written += fs.writeSync(this.descriptor, bytes, written);
    } catch (error) {
      fs.ftruncateSync(this.descriptor, this.size);
      throw error;
    }
    if (!fs.existsSync(this.path)) return false;
    this.size += bytes.length;
    this.count++;
    return true;
  }

  /** Ends the appending. */
  seal(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }

  /** Whether the file is of our version. One that ends inside the header is: its writer was killed just then. */
  isReadable(): boolean {
    return HEADER.startsWith(this.read(0, HEADER.length).toString('latin1'));
  }

  /** Finds the size and the count of a file that another process wrote. A torn tail counts as a line. */
  measure(): void {
    let last = LINE_FEED;
    this.lowestSeverity = 0;
    this.size = this.offset;
    for (let chunk = this.read(this.size, BATCH_BYTES); chunk.length > 0; chunk = this.read(this.size, BATCH_BYTES)) {
      for (let at = chunk.indexOf(LINE_FEED); at >= 0; at = chunk.indexOf(LINE_FEED, at + 1)) this.count++;
      this.size += chunk.length;
      last = chunk.at(-1) as number;
    }
    if (last !== LINE_FEED) this.count++;
  }

  /** A batch of lines from the offset on: at least one, and else at most `bytes`. It has none if the file has been cut short. */
  nextLines(bytes: number): LineRun {
    const left = this.size - this.offset;
    let chunk = this.read(this.offset, Math.min(left, bytes));
    if (!chunk.includes(LINE_FEED)) chunk = this.read(this.offset, left);
    const lines: string[] = [];
    let start = 0;
    while (start < Math.min(chunk.length, bytes) && lines.length < BATCH_RECORDS) {
      const lineFeed = chunk.indexOf(LINE_FEED, start);
      if (lineFeed < 0 && start > 0) break;
      const end = lineFeed < 0 ? chunk.length : lineFeed;
      lines.push(chunk.toString('utf8', start, end));
      start = end + 1;
    }
    return { lines, end: this.offset + start };
  }

  /** Rewrites the file without its undelivered lines of `lowestSeverity`, in one rename, and gives those records. */
  dropLowest(): Lost[] {
    const bytes = fs.readFileSync(this.path);
    const dropped: Lost[] = [];
    let lowest = Infinity;
    const kept = bytes
      .toString('utf8', this.offset)
      .split(/(?<=\n)/)
      .filter((line) => {
        const [, timestamp = '', severity] = ENVELOPE.exec(line) ?? [];
        const severityNumber = Number(severity ?? Infinity);
        if (severityNumber > this.lowestSeverity) lowest = Math.min(lowest, severityNumber);
        else dropped.push({ time: Date.parse(timestamp) || this.created, severityNumber, gap: undefined });
        return severityNumber > this.lowestSeverity;
      });
    if (dropped.length > 0) {
      const rest = Buffer.concat([bytes.subarray(0, this.offset), Buffer.from(kept.join(''))]);
      const temporary = join(this.directory, `.${this.owner}.partial`);
      fs.writeFileSync(temporary, rest, { mode: FILE_MODE });
      fs.renameSync(temporary, this.path);
      this.size = rest.length;
      this.count -= dropped.length;
    }
    this.lowestSeverity = lowest;
    return dropped;
  }

  /** Stores a new offset or owner. */
  rename(offset: number, owner: string): void {
    const path = this.pathFor(offset, owner);
    this.offset = offset;
    fs.renameSync(this.path, path);
    this.path = path;
    this.owner = owner;
  }

  /** Renews the lease. */
  touch(): void {
    const now = new Date();
    fs.utimesSync(this.path, now, now);
  }

  private pathFor(offset: number, owner: string): string {
    return join(this.directory, `${this.id}.${offset}.${owner}.spool`);
  }

  /** The bytes are good until the next read. */
  private read(position: number, length: number): Buffer {
    const descriptor = fs.openSync(this.path, 'r');
    try {
      scratch ??= Buffer.allocUnsafe(BATCH_BYTES);
      const buffer = length <= scratch.length ? scratch : Buffer.allocUnsafe(length);
      return buffer.subarray(0, fs.readSync(descriptor, buffer, 0, length, position));
    } finally {
      fs.closeSync(descriptor);
    }
  }
}
