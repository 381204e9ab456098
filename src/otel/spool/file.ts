import type { Entry } from '../../delivery/entry.js';
import { CLOSE_OBJECT, LINE_FEED } from '../../encoding/json-text.js';
import { attempt } from '../../library/call.js';
import { ERROR } from '../../library/severity.js';
import { readRange } from '../../sinks/read-range.js';
import { BATCH_RECORDS, type Line } from '../otlp/batch.js';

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
const FILE_MODE = 0o640;
const MEASURING_BYTES = 64 * 1024;

/** Lines read from a file, and the offset that follows them. */
export interface LineRun {
  readonly file: SpoolFile;
  readonly lines: Line[];
  readonly end: number;
}

/** A record as a spool has it: its line, with a last key for the trace flags unless they are zero. */
export function storedFormOf({ bytes, length, traceFlags }: Entry): Buffer {
  if (traceFlags === 0) return bytes.subarray(0, length);
  const ending = `,"traceFlags":${traceFlags}}\n`;
  const stored = Buffer.allocUnsafe(length - 2 + ending.length);
  stored.write(ending, bytes.copy(stored, 0, 0, length - 2), 'latin1');
  return stored;
}

/**
 * A record in a file. Its time and severity are read only if it is lost. If they cannot be, the file's time is the
 * nearest known, and it may have been an error.
 */
export class StoredLine implements Line {
  readonly gap = undefined;

  constructor(
    private readonly file: SpoolFile,
    readonly bytes: Buffer = Buffer.alloc(0),
    readonly traceFlags = 0,
  ) {}

  get time(): number {
    return Date.parse(this.envelope[1] ?? '') || this.file.created;
  }

  get severityNumber(): number {
    return Number(this.envelope[2] ?? ERROR);
  }

  private get envelope(): string[] {
    return ENVELOPE.exec(this.bytes.toString('latin1', 0, ENVELOPE_BYTES)) ?? [];
  }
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
  /** Open from the first `append` until `seal`. */
  descriptor: number | undefined;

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
  append(line: Buffer, severityNumber: number): boolean {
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
    this.lowestSeverity = Math.min(this.lowestSeverity, severityNumber);
    return true;
  }

  /** Ends the appending. The descriptor is released even if closing it fails. */
  seal(): void {
    attempt(() => this.descriptor !== undefined && fs.closeSync(this.descriptor));
    this.descriptor = undefined;
  }

  /** Takes the file from another process, and finds its size and count. A torn tail counts as a line. */
  takeOver(owner: string): void {
    // A file may end inside the header, if its writer was killed just then.
    if (!HEADER.startsWith(readRange(this.path, 0, Buffer.alloc(HEADER.length)).toString('latin1'))) {
      throw new Error('it is not in version 1 of the format; a later release may open it');
    }
    this.rename(this.offset, owner);
    attempt(() => this.touch());
    this.lowestSeverity = 0;
    this.size = this.offset;
    const buffer = Buffer.allocUnsafe(MEASURING_BYTES);
    const nextChunk = (): Buffer => readRange(this.path, this.size, buffer);
    let last = LINE_FEED;
    for (let chunk = nextChunk(); chunk.length > 0; chunk = nextChunk()) {
      for (let at = chunk.indexOf(LINE_FEED); at >= 0; at = chunk.indexOf(LINE_FEED, at + 1)) this.count++;
      this.size += chunk.length;
      last = chunk.at(-1) as number;
    }
    if (last !== LINE_FEED) this.count++;
  }

  /** The lines from the offset on that fit `buffer`, but at least one, unless the file has been cut short. */
  nextLines(buffer: Buffer): LineRun {
    const left = this.size - this.offset;
    let chunk = readRange(this.path, this.offset, buffer.subarray(0, left));
    if (!chunk.includes(LINE_FEED)) chunk = readRange(this.path, this.offset, Buffer.alloc(left));
    const lines: Line[] = [];
    let length = 0;
    for (const stored of linesIn(chunk)) {
      const isCut = length > 0 && stored.at(-1) !== LINE_FEED;
      if (isCut || length >= buffer.length || lines.length === BATCH_RECORDS) break;
      lines.push(this.lineOf(stored));
      length += stored.length;
    }
    return { file: this, lines, end: this.offset + length };
  }

  /** Rewrites the file without its undelivered lines of `lowestSeverity`, in one rename, and gives those records. */
  dropLowest(): Line[] {
    this.seal();
    const bytes = fs.readFileSync(this.path);
    const kept: Buffer[] = [bytes.subarray(0, this.offset)];
    const dropped: Line[] = [];
    let lowest = Infinity;
    for (const stored of linesIn(bytes.subarray(this.offset))) {
      const line = new StoredLine(this, stored);
      const { severityNumber } = line;
      if (severityNumber <= this.lowestSeverity) dropped.push(line);
      else {
        kept.push(stored);
        lowest = Math.min(lowest, severityNumber);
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

  private lineOf(stored: Buffer): Line {
    // One invalid byte would make a receiver refuse the whole batch.
    const bytes = isUtf8(stored) ? stored : Buffer.from(stored.toString());
    // A line that ends with its attributes has no trace flags, and is spared the search.
    const tail = bytes.at(-3) === CLOSE_OBJECT ? '' : bytes.toString('latin1', bytes.length - TRACE_FLAGS_BYTES);
    const flags = TRACE_FLAGS.exec(tail);
    if (flags === null) return new StoredLine(this, bytes);
    const end = bytes.length - flags[0].length;
    return new StoredLine(this, bytes.subarray(0, end + bytes.write('}\n', end)), Number(flags[1]) & 0xff);
  }

  private pathFor(offset: number, owner: string): string {
    return join(this.directory, `${this.id}.${offset}.${owner}.spool`);
  }
}
