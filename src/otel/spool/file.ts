import type { Entry } from '../../delivery/entry.js';
import type { Lost } from '../../delivery/loss-tracker.js';
import { ERROR } from '../../library/severity.js';
import { BATCH_BYTES, BATCH_RECORDS, type Line } from '../otlp/batch.js';

const fs = process.getBuiltinModule('node:fs');
const { isUtf8 } = process.getBuiltinModule('node:buffer');
const { join } = process.getBuiltinModule('node:path');

/** The first line of a file. docs/opentelemetry.md describes the format, which every later release must open. */
export const HEADER = '{"format":"barograph-spool","version":1}\n';
/** `<created>-<random>.<offset>.<owner>.spool` */
const NAME = /^(\d{15}-[0-9a-f]+)\.(\d+)\.([\w-]+)\.spool$/;
const ENVELOPE = /^\{"timestamp":"([^"]*)".{0,120}?"severityNumber":(\d+)/;
const ENVELOPE_BYTES = 192;
const TRACE_FLAGS = /,"traceFlags":(\d{1,3})\}\n?$/;
const TRACE_FLAGS_BYTES = 20;
const LINE_FEED = 0x0a;
const FILE_MODE = 0o640;

/** Reused, or taking over a large spool would leave as much garbage as the spool is large. */
let scratch: Buffer | undefined;

/** Lines read from a file, and the offset that follows them. */
export interface LineRun {
  readonly lines: Line[];
  readonly end: number;
}

/** A record as a spool has it: its line, with a last key for the trace flags unless they are zero. */
export function storedFormOf({ bytes, length, traceFlags }: Entry): Buffer {
  if (traceFlags === 0) return bytes.subarray(0, length);
  return Buffer.concat([bytes.subarray(0, length - 2), Buffer.from(`,"traceFlags":${traceFlags}}\n`)]);
}

/** The lines of a chunk, each with its line feed. The last may have none. */
function* linesIn(chunk: Buffer): Generator<Buffer> {
  for (let start = 0, end = 0; start < chunk.length; start = end) {
    end = chunk.indexOf(LINE_FEED, start) + 1 || chunk.length;
    yield chunk.subarray(start, end);
  }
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

  /** For a record that cannot be read: the file's time is the nearest known, and it may have been an error. */
  get unknownRecord(): Lost {
    return { time: this.created, severityNumber: ERROR, gap: undefined };
  }

  /** Adds a line with its line feed. Gives false if the file was no longer ours by then, so the line may go unread. */
  append(line: Buffer): boolean {
    const bytes = this.size === 0 ? Buffer.concat([Buffer.from(HEADER), line]) : line;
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
    const lines: Line[] = [];
    let length = 0;
    for (const stored of linesIn(chunk)) {
      const isCut = length > 0 && stored.at(-1) !== LINE_FEED;
      if (isCut || length >= bytes || lines.length === BATCH_RECORDS) break;
      lines.push(this.lineOf(stored));
      length += stored.length;
    }
    return { lines, end: this.offset + length };
  }

  /** Rewrites the file without its undelivered lines of `lowestSeverity`, in one rename, and gives those records. */
  dropLowest(): Lost[] {
    const bytes = fs.readFileSync(this.path);
    const kept: Buffer[] = [bytes.subarray(0, this.offset)];
    const dropped: Lost[] = [];
    let lowest = Infinity;
    for (const stored of linesIn(bytes.subarray(this.offset))) {
      const record = this.describe(stored);
      if (record.severityNumber <= this.lowestSeverity) dropped.push(record);
      else {
        kept.push(stored);
        lowest = Math.min(lowest, record.severityNumber);
      }
    }
    if (dropped.length > 0) {
      const rest = Buffer.concat(kept);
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

  private describe(stored: Buffer): Lost {
    const [, timestamp, severity] = ENVELOPE.exec(stored.toString('latin1', 0, ENVELOPE_BYTES)) ?? [];
    if (timestamp === undefined) return this.unknownRecord;
    return { time: Date.parse(timestamp) || this.created, severityNumber: Number(severity), gap: undefined };
  }

  private lineOf(stored: Buffer): Line {
    // One invalid byte would make a receiver refuse the whole batch.
    const bytes = isUtf8(stored) ? stored : Buffer.from(stored.toString());
    const [ending, flags] = TRACE_FLAGS.exec(bytes.toString('latin1', bytes.length - TRACE_FLAGS_BYTES)) ?? [];
    const end = bytes.length - (ending?.length ?? 0);
    const line = ending ? bytes.subarray(0, end + bytes.write('}\n', end)) : bytes;
    const { time, severityNumber } = this.describe(line);
    return { time, severityNumber, gap: undefined, bytes: line, traceFlags: Number(flags ?? 0) & 0xff };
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
