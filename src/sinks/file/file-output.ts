import { realNow, sleep } from '../../internal/timers.js';
import { endOfAll, type Lines, type Output } from '../descriptor/output.js';
import { OpenFile } from './open-file.js';
import type { Rotation } from './rotation.js';

/** How long a file is trusted to be still at its path. The writes keep this time: a timer needs a loop that yields. */
const TRUST_MS = 100;
/** logrotate makes the new file just after it moves the old one, and fails if someone else gets there first. */
const MOVER_MS = 10;
const MOST_LINES_A_MILLISECOND = 500;

/** The file at a path: it is opened again when it has been moved or deleted, and rotated if there is a rule. */
export class FileOutput implements Output {
  private file: OpenFile | undefined;
  private trustedUntil = 0;
  private lastTime = Number.NaN;
  private linesOnTrust = 0;

  constructor(
    private readonly path: string,
    private readonly rotation: Rotation | undefined,
  ) {}

  /** The file that the path names, opened if need be. */
  current(): OpenFile {
    const now = realNow();
    if (this.file && now < this.trustedUntil) return this.file;
    const file = this.follow();
    this.trustedUntil = now + TRUST_MS;
    return file;
  }

  admit(lines: Lines): number {
    const { rotation } = this;
    let file = this.current();
    if (rotation?.wantsCheck(file, lines)) {
      file = this.follow();
      if (rotation.rotateIfDue(file, lines)) file = this.follow();
    }
    if (file.maybeTorn) file.startFreshLine();
    return rotation && file.isRegular ? rotation.admit(file, lines) : endOfAll(lines);
  }

  write(bytes: Buffer, start: number, end: number): number {
    return (this.file ?? this.current()).write(bytes, start, end);
  }

  isReady(clockTime: number): boolean {
    if (this.rotation) return false;
    const file = this.isSameMillisecond(clockTime) ? this.file : this.current();
    return file !== undefined && !file.maybeTorn;
  }

  interrupt(midLine: boolean): void {
    if (this.file && midLine) this.file.maybeTorn = 'torn';
    // Deleting the file is a usual way to make room.
    this.trustedUntil = this.linesOnTrust = 0;
  }

  async settle(): Promise<void> {
    await this.rotation?.settle();
  }

  close(): void {
    this.file?.close();
    this.file = undefined;
  }

  /**
   * Whether the file was looked at within this millisecond, going by the records' times, which saves reading the real
   * clock. A custom clock may stand still, so record times are used only just after they have advanced.
   */
  private isSameMillisecond(time: number): boolean {
    if (time === this.lastTime) return this.linesOnTrust-- > 0;
    this.linesOnTrust = time === this.lastTime + 1 ? MOST_LINES_A_MILLISECOND : 0;
    this.lastTime = time;
    return false;
  }

  private follow(): OpenFile {
    const old = this.file;
    const whereabouts = old?.locate();
    if (old && whereabouts === 'here') return old;
    if (old?.isDeleted) this.close();
    else if (whereabouts === 'missing' && !this.rotation) sleep(MOVER_MS);
    try {
      const file = new OpenFile(this.path);
      file.isShared = old?.isShared ?? false;
      this.close();
      this.file = file;
    } catch (error) {
      // Until the path can be opened again, the file that was moved is better than none.
      if (!this.file) throw error;
    }
    return this.file;
  }
}
