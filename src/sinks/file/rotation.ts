import { Backoff } from '../../delivery/backoff.js';
import type { Entry } from '../../delivery/entry.js';
import { checkChoice, checkOptions, checkType, checkWholeNumber } from '../../internal/option-checks.js';
import type { Archive } from './archive.js';
import { FileOutput } from './file-output.js';
import type { OpenFile } from './open-file.js';

/** When a file is set aside for a new one, and what becomes of it. Give `maxBytes`, `every`, or both. */
export interface RotateOptions {
  /** Rotates before a line would take the file past this size. */
  readonly maxBytes?: number | undefined;
  /** Rotates at the first record of each hour or day, in UTC. */
  readonly every?: 'hour' | 'day' | undefined;
  /** How many rotated files to keep. By default none is deleted. */
  readonly keep?: number | undefined;
  /** Compresses rotated files in the background. */
  readonly gzip?: boolean | undefined;
}

const PERIODS_MS = { hour: 3_600_000, day: 86_400_000 };
/** How many times in the life of a file its size is read, which is how other writers are noticed. */
const CHECKS_PER_FILE = 8;
const RETRY_MS = 1000;
/** A clock that steps back over a boundary by less than this causes no second rotation there. */
const SMALL_STEP_MS = 10 * 60_000;
/** A line that was logged just before a boundary may be written just after it. */
const WRITE_DELAY_MS = 1000;
const TIMESTAMP_END = '{"timestamp":"2026-02-11T12:20:43.000Z"'.length;

/** Throws on options that make no sense. */
export function checkRotateOptions(options: RotateOptions): void {
  checkOptions('fileSink rotate', options, ['maxBytes', 'every', 'keep', 'gzip']);
  checkWholeNumber('fileSink rotate.maxBytes', options.maxBytes, 1);
  checkChoice('fileSink rotate.every', options.every, Object.keys(PERIODS_MS));
  checkWholeNumber('fileSink rotate.keep', options.keep, 0);
  checkType('fileSink rotate.gzip', options.gzip, 'boolean');
  if (options.maxBytes === undefined && options.every === undefined) {
    throw new TypeError("fileSink rotate does not say when; give maxBytes, or every: 'hour' or 'day'");
  }
}

/** A file that is moved to its archive when the next line does not belong in it. */
export class RotatingOutput extends FileOutput {
  private readonly maxBytes: number;
  private readonly periodMs: number;
  private sizeAtCheck = 0;
  /** After a failure, the file just grows until the next try. */
  private readonly backoff = new Backoff(RETRY_MS, RETRY_MS);

  constructor(
    path: string,
    options: RotateOptions,
    private readonly archive: Archive,
  ) {
    super(path, 0);
    this.maxBytes = options.maxBytes ?? Infinity;
    this.periodMs = options.every ? PERIODS_MS[options.every] : Infinity;
  }

  override admit(line: Entry): void {
    const { clockTime } = line;
    let file = this.current();
    // A lone writer knows the file's size, and so seldom checks it on disk.
    if (file.isShared || file.size - this.sizeAtCheck > this.maxBytes / CHECKS_PER_FILE || this.isDue(file, line)) {
      file = this.follow();
      if (this.isDue(file, line)) file = this.rotate(file, clockTime);
      this.sizeAtCheck = file.size;
    }
    file.lastTime = file.size === 0 ? clockTime : Math.max(this.lastTimeOf(file, clockTime), clockTime);
    if (file.maybeTorn) file.startFreshLine();
  }

  accepts({ clockTime }: Entry, bytes: number): boolean {
    return this.backoff.failures > 0 || this.belongs(this.file as OpenFile, bytes, clockTime);
  }

  settle(): Promise<unknown> {
    return this.archive.progress.drain();
  }

  /** Gives the file to go on with. */
  private rotate(file: OpenFile, now: number): OpenFile {
    try {
      this.archive.add(Math.min(file.lastTime ?? Infinity, now), () => file.locate() === 'here');
    } catch (error) {
      if (this.backoff.failures === 0) this.archive.report(error);
      this.backoff.fail();
      return file;
    }
    this.backoff.reset();
    return this.follow();
  }

  private isDue(file: OpenFile, { length, clockTime }: Entry): boolean {
    return file.size > 0 && !this.belongs(file, length, clockTime) && this.backoff.isDue;
  }

  private belongs(file: OpenFile, bytes: number, time: number): boolean {
    const last = this.lastTimeOf(file, time);
    const isInPeriod = this.isSamePeriod(last, time) || (time < last && last - time < SMALL_STEP_MS);
    return !file.isRegular || (isInPeriod && file.size + bytes <= this.maxBytes);
  }

  /** A file that had lines is current if its date or its first timestamp is: a `clock` option makes the two differ. */
  private lastTimeOf(file: OpenFile, now: number): number {
    if (file.lastTime === undefined && file.isRegular && file.statsAtOpen.size > 0) {
      const written = Number(file.statsAtOpen.mtimeMs);
      const [, timestamp = ''] = /^\{"timestamp":"([^"]+)"/.exec(file.textAt(0, TIMESTAMP_END) ?? '') ?? [];
      const firstRecord = Date.parse(timestamp) || written;
      const isCurrent = this.isSamePeriod(firstRecord, now) || this.isSamePeriod(written - WRITE_DELAY_MS, now);
      file.lastTime = isCurrent ? now : Math.min(written, firstRecord);
    }
    return file.lastTime ?? now;
  }

  private isSamePeriod(first: number, second: number): boolean {
    return Math.floor(first / this.periodMs) === Math.floor(second / this.periodMs);
  }
}
