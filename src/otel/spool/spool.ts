import type { Entry } from '../../delivery/entry.js';
import type { LossTracker } from '../../delivery/loss-tracker.js';
import { codeOf } from '../../internal/error-code.js';
import { clearTimeout, setTimeout, type Timer } from '../../internal/timers.js';
import { attempt } from '../../library/call.js';
import { BATCH_BYTES, type Line } from '../otlp/batch.js';
import { HEADER, type LineRun, SpoolFile, StoredLine, storedFormOf } from './file.js';
import { hasLeft, LEASE_MS, NOBODY, ownName } from './owner.js';

const fs = process.getBuiltinModule('node:fs');

const DEFAULT_BYTES = 256 * 1024 * 1024;
/** Space is freed a file at a time, so a file is a small share of the spool. */
const LARGEST_FILE_BYTES = 1024 * 1024;
const FEWEST_FILES = 8;
const DIRECTORY_MODE = 0o750;
const MAINTENANCE_MS = LEASE_MS / 6;

/** A queue on disk, in a directory that other processes may use too. Each appends only to files of its own. */
export class Spool {
  private readonly directory: string;
  /** Ours, oldest first. */
  private files: SpoolFile[] = [];
  /** The newest that we made. It takes records until it is sealed. */
  private writing: SpoolFile | undefined;
  /** The batch that is on its way. The offsets in its file must stay as they are. */
  private lent: LineRun | undefined;
  private readonly batchBuffer = Buffer.allocUnsafe(BATCH_BYTES);
  private maintenance: Timer | undefined;
  /** What the directory's files take up: ours as they are, the others' as they were at the last survey. */
  private usedBytes = 0;
  private readonly self = ownName();
  private readonly fileBytes: number;
  /** The ids of files that could not be taken over. They take none of our room, since we could never free it. */
  private readonly leftAlone = new Set<string>();

  /** Throws if the directory cannot be used. */
  constructor(
    private readonly tracker: LossTracker,
    directory: string,
    private readonly maxBytes = DEFAULT_BYTES,
  ) {
    this.directory = process.getBuiltinModule('node:path').resolve(directory);
    this.fileBytes = Math.min(LARGEST_FILE_BYTES, maxBytes / FEWEST_FILES);
    try {
      this.makeDirectory();
      fs.accessSync(directory, fs.constants.R_OK | fs.constants.W_OK | fs.constants.X_OK);
    } catch (cause) {
      const fix = 'give it a directory that this user can write to';
      throw new Error(`otlpSink cannot use spool.directory "${this.directory}" (${codeOf(cause)}); ${fix}`, { cause });
    }
  }

  get length(): number {
    return this.files.reduce((sum, file) => sum + file.count, 0);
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
    if (this.writing && this.writing.size + bytes > this.fileBytes) this.writing.seal();
    if (this.writing?.descriptor !== undefined && this.append(this.writing, line, severityNumber)) return true;
    this.makeDirectory();
    this.survey();
    if (!hasRoom()) return false;
    const created = Math.max(Date.now(), (this.files.at(-1)?.created ?? 0) + 1);
    this.writing = SpoolFile.named(this.directory, created, this.self);
    this.files.push(this.writing);
    if (this.append(this.writing, line, severityNumber)) return true;
    throw new Error(`a new file in "${this.directory}" was removed at once`);
  }

  /** The oldest records. Throws if the disk fails. */
  lend(bytes: number): readonly Line[] {
    const file = this.files[0] as SpoolFile;
    try {
      this.lent = file.nextLines(this.batchBuffer.subarray(0, bytes));
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
      this.miss(file);
    }
    return this.lent?.lines ?? [];
  }

  /** Leaves those records for another try, or takes them out for good. */
  endLoan(isKept: boolean): void {
    const { lent } = this;
    this.lent = undefined;
    if (isKept || lent === undefined || !this.files.includes(lent.file)) return;
    const { file, lines, end } = lent;
    file.count -= lines.length;
    if (lines.length > 0 && end < file.size) this.tryTo(() => file.rename(end, this.self));
    else this.remove(file, 'spool_corrupt');
  }

  /** From now on, renews our leases and takes over the files whose owners have left, telling the number of their records. */
  watch(onAdopted: (count: number) => void): void {
    for (const file of this.files) this.tryTo(() => file.touch());
    this.tryTo(() => {
      for (const { file, touched } of this.survey()) {
        if (hasLeft(file.owner, touched, this.self) && this.adopt(file)) onAdopted(file.count);
      }
      if (this.leftAlone.size > 0) this.survey();
    });
    this.maintenance = setTimeout(() => this.watch(onAdopted), MAINTENANCE_MS).unref();
  }

  /** Lets the next process take our files at once, wherever it runs. They stay in our count. */
  release(): void {
    clearTimeout(this.maintenance);
    this.writing?.seal();
    for (const file of this.files) this.tryTo(() => file.rename(file.offset, NOBODY));
  }

  /** Drops the records of the lowest severity from one file, the newest that has any; tells whether there was one. */
  private shedBelow(severityNumber: number): boolean {
    let file: SpoolFile | undefined;
    for (const other of this.files) {
      const highest = file?.lowestSeverity ?? severityNumber - 1;
      if (other !== this.lent?.file && other.lowestSeverity <= highest) file = other;
    }
    if (file === undefined) return false;
    const { size } = file;
    const dropped = file.dropLowest();
    this.usedBytes -= size - file.size;
    if (file.count === 0) this.remove(file);
    for (const record of dropped) this.tracker.lose(record, 'spool_full');
    return true;
  }

  private makeDirectory(): void {
    fs.mkdirSync(this.directory, { recursive: true, mode: DIRECTORY_MODE });
  }

  private append(file: SpoolFile, line: Buffer, severityNumber: number): boolean {
    const { size } = file;
    try {
      const isOurs = file.append(line, severityNumber);
      if (isOurs) this.usedBytes += file.size - size;
      else this.miss(file);
      return isOurs;
    } catch (error) {
      if (file.count === 0) this.remove(file);
      else file.seal();
      throw error;
    }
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

  /** Tells whether that has brought us records. */
  private adopt(file: SpoolFile): boolean {
    try {
      file.takeOver(this.self);
    } catch (cause) {
      // ENOENT: another process was quicker.
      if (codeOf(cause) === 'ENOENT' || this.leftAlone.has(file.id)) return false;
      this.leftAlone.add(file.id);
      const message = `Left spool file "${file.path}" alone: ${(cause as Error).message}`;
      this.tracker.reporter.failed(new Error(message, { cause }));
      return false;
    }
    this.leftAlone.delete(file.id);
    if (file.count === 0) this.remove(file);
    else this.files.splice(this.files.findLastIndex(({ id }) => id < file.id) + 1, 0, file);
    return file.count > 0;
  }

  /** A file of ours is gone. Unless it is there under another owner, nothing shows that its records are safe. */
  private miss(file: SpoolFile): void {
    const isHandedOver = attempt(() => SpoolFile.list(this.directory))?.some(({ id }) => id === file.id);
    this.forget(file, isHandedOver ? undefined : 'spool_missing');
  }

  private remove(file: SpoolFile, reason?: string): void {
    this.forget(file, reason);
    this.tryTo(() => fs.unlinkSync(file.path));
  }

  /** With a `reason`, the records that the file still has are counted as lost. */
  private forget(file: SpoolFile, reason?: string): void {
    file.seal();
    this.files = this.files.filter((other) => other !== file);
    this.usedBytes -= file.size;
    if (reason && file.count > 0) this.tracker.lose(new StoredLine(file), reason, file.count);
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
