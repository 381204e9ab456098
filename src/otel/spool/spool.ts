import type { Entry } from '../../delivery/entry.js';
import type { LossTracker } from '../../delivery/loss-tracker.js';
import { codeOf } from '../../internal/error-code.js';
import type { Batch } from '../otlp/batch.js';
import { HEADER, type LineRun, SpoolFile, storedFormOf } from './file.js';
import { hasLeft, NOBODY, ownName } from './owner.js';

const fs = process.getBuiltinModule('node:fs');

/** Space is freed a file at a time, so a file is a small share of the spool. */
const LARGEST_FILE_BYTES = 1024 * 1024;
const FEWEST_FILES = 8;
const DIRECTORY_MODE = 0o750;
const NO_BATCH: Batch = { lines: [], remove() {}, keep() {} };

/** A queue on disk, in a directory that other processes may use too. Each appends only to files of its own. */
export class Spool {
  length = 0;
  /** Ours, oldest first. */
  private files: SpoolFile[] = [];
  private writing: SpoolFile | undefined;
  /** The file of the batch that is on its way, whose offsets must stay as they are. */
  private sending: SpoolFile | undefined;
  /** What the directory's files take up: ours as they are, the others' as they were at the last survey. */
  private usedBytes = 0;
  private newest = 0;
  private readonly self = ownName();
  private readonly fileBytes: number;
  /** The ids of files that could not be taken over. They take none of our room, since we could never free it. */
  private readonly leftAlone = new Set<string>();

  /** Throws if the directory cannot be used. */
  constructor(
    private readonly directory: string,
    private readonly maxBytes: number,
    private readonly tracker: LossTracker,
  ) {
    this.fileBytes = Math.min(LARGEST_FILE_BYTES, maxBytes / FEWEST_FILES);
    try {
      this.makeDirectory();
      fs.accessSync(directory, fs.constants.R_OK | fs.constants.W_OK | fs.constants.X_OK);
    } catch (cause) {
      const fix = 'give it a directory that this user can write to';
      throw new Error(`otlpSink cannot use spool.directory "${directory}" (${codeOf(cause)}); ${fix}`, { cause });
    }
  }

  get bytes(): number {
    return this.files.reduce((sum, file) => sum + file.size - file.offset, 0);
  }

  /** Throws if the disk fails. */
  push(entry: Entry): boolean {
    const { severityNumber, gap } = entry;
    const line = storedFormOf(entry);
    const bytes = line.length;
    const hasRoom = (): boolean => this.usedBytes + HEADER.length + bytes <= this.maxBytes;
    // A gap record would open the next gap by pushing records out.
    while (!hasRoom()) if (gap || bytes > this.maxBytes / 2 || !this.shedBelow(severityNumber)) return false;
    if (this.writing && this.writing.size + bytes > this.fileBytes) this.seal();
    if (this.writing && this.append(this.writing, line, severityNumber)) return true;
    this.makeDirectory();
    this.survey();
    if (!hasRoom()) return false;
    this.writing = SpoolFile.named(this.directory, Math.max(Date.now(), this.newest + 1), this.self);
    this.keep(this.writing);
    if (this.append(this.writing, line, severityNumber)) return true;
    throw new Error(`a new file in "${this.directory}" was removed at once`);
  }

  /** Throws if the disk fails. */
  peek(bytes: number): Batch {
    const [file] = this.files;
    if (file === undefined) return NO_BATCH;
    try {
      const run = file.nextLines(bytes);
      this.sending = file;
      return { lines: run.lines, remove: () => this.advance(file, run), keep: () => this.endSending() };
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
      this.miss(file);
      return NO_BATCH;
    }
  }

  /** Renews our leases, and takes over the files whose owners have left. Gives the number of records in those. */
  maintain(): number {
    const { length } = this;
    for (const file of this.files) this.tryTo(() => file.touch());
    this.tryTo(() => {
      for (const { file, touched } of this.survey()) if (hasLeft(file.owner, touched, this.self)) this.adopt(file);
      if (this.leftAlone.size > 0) this.survey();
    });
    return this.length - length;
  }

  /** Lets the next process take our files at once, wherever it runs. They stay in our count. */
  release(): void {
    this.seal();
    for (const file of this.files) this.tryTo(() => file.rename(file.offset, NOBODY));
  }

  /** Drops the records of the lowest severity from one file, the newest that has any; tells whether there was one. */
  private shedBelow(severityNumber: number): boolean {
    let file: SpoolFile | undefined;
    for (const other of this.files) {
      if (other !== this.sending && other.lowestSeverity <= (file?.lowestSeverity ?? severityNumber - 1)) file = other;
    }
    if (file === undefined) return false;
    if (file === this.writing) this.seal();
    const { size } = file;
    const dropped = file.dropLowest();
    this.usedBytes -= size - file.size;
    this.length -= dropped.length;
    if (file.count === 0) this.discard(file);
    for (const record of dropped) this.tracker.lose(record, 'spool_full');
    return true;
  }

  private endSending(): void {
    this.sending = undefined;
  }

  private makeDirectory(): void {
    fs.mkdirSync(this.directory, { recursive: true, mode: DIRECTORY_MODE });
  }

  private append(file: SpoolFile, line: Buffer, severityNumber: number): boolean {
    const { size } = file;
    try {
      if (!file.append(line)) {
        this.miss(file);
        return false;
      }
    } catch (error) {
      if (file.count === 0) this.discard(file);
      else this.seal();
      throw error;
    }
    this.usedBytes += file.size - size;
    file.lowestSeverity = Math.min(file.lowestSeverity, severityNumber);
    this.length++;
    return true;
  }

  private advance(file: SpoolFile, { lines, end }: LineRun): void {
    this.endSending();
    if (!this.files.includes(file)) return;
    file.count -= lines.length;
    this.length -= lines.length;
    if (lines.length > 0 && end < file.size) {
      this.tryTo(() => file.rename(end, this.self));
      return;
    }
    this.lose(file, 'spool_corrupt');
    this.discard(file);
  }

  /** Brings `usedBytes` up to date, and gives the files that are not ours. */
  private survey(): { file: SpoolFile; touched: number }[] {
    const ours = new Set(this.files.map((file) => file.id));
    const others = SpoolFile.list(this.directory).flatMap((file) => {
      const stats = ours.has(file.id) ? undefined : fs.statSync(file.path, { throwIfNoEntry: false });
      return stats ? { file, size: stats.size, touched: stats.mtimeMs } : [];
    });
    const counted = others.filter(({ file }) => !this.leftAlone.has(file.id));
    this.usedBytes = [...this.files, ...counted].reduce((sum, { size }) => sum + size, 0);
    return others;
  }

  private adopt(file: SpoolFile): void {
    try {
      if (!file.isReadable()) throw new Error('it is not in version 1 of the format; a later release may open it');
      file.rename(file.offset, this.self);
      this.tryTo(() => file.touch());
      file.measure();
    } catch (cause) {
      // ENOENT: another process was quicker.
      if (codeOf(cause) === 'ENOENT' || this.leftAlone.has(file.id)) return;
      this.leftAlone.add(file.id);
      this.tracker.reporter.failed(
        new Error(`Left spool file "${file.path}" alone: ${(cause as Error).message}`, { cause }),
      );
      return;
    }
    this.leftAlone.delete(file.id);
    this.keep(file);
    this.length += file.count;
    if (file.count === 0) this.discard(file);
  }

  private keep(file: SpoolFile): void {
    this.files = this.files.toSpliced(this.files.findLastIndex(({ id }) => id < file.id) + 1, 0, file);
    this.newest = Math.max(this.newest, file.created);
  }

  /** A file of ours is gone. Unless it is there under another owner, nothing shows that its records are safe. */
  private miss(file: SpoolFile): void {
    let isHandedOver = false;
    this.tryTo(() => {
      isHandedOver = SpoolFile.list(this.directory).some(({ id }) => id === file.id);
    });
    if (!isHandedOver) this.lose(file, 'spool_missing');
    this.forget(file);
  }

  private lose(file: SpoolFile, reason: string): void {
    if (file.count > 0) this.tracker.lose(file.unknownRecord, reason, file.count);
  }

  private discard(file: SpoolFile): void {
    this.forget(file);
    this.tryTo(() => fs.unlinkSync(file.path));
  }

  private forget(file: SpoolFile): void {
    if (file === this.writing) this.seal();
    this.files = this.files.filter((other) => other !== file);
    this.length -= file.count;
    this.usedBytes -= file.size;
  }

  private seal(): void {
    const { writing } = this;
    this.writing = undefined;
    this.tryTo(() => writing?.seal());
  }

  /** Does work whose failure loses nothing. A file that is gone is dealt with when it is next read or written. */
  private tryTo(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') this.tracker.fail(error);
    }
  }
}
