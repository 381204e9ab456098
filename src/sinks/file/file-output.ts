import type { Entry } from '../../delivery/entry.js';
import { realNow, sleep } from '../../internal/timers.js';
import type { Output } from '../descriptor/line-buffer.js';
import { OpenFile } from './open-file.js';

/** How long a file is assumed to be still at its path. Writes check this, since a busy loop would hold up a timer. */
const TRUST_MS = 100;
/** logrotate makes the new file just after it moves the old one, and fails if someone else gets there first. */
const MOVER_MS = 10;
const MOST_LINES_A_MILLISECOND = 500;

/** The file at a path: it is opened again when it has been moved or deleted. */
export class FileOutput implements Output {
  protected file: OpenFile | undefined;
  private trustedUntil = 0;
  private lastTime = Number.NaN;
  private linesOnTrust = 0;

  /** `moverMs` is how long whoever has moved the file gets to make the new one. */
  constructor(
    private readonly path: string,
    private readonly moverMs = MOVER_MS,
  ) {}

  /** The file that the path names, opened if need be. */
  current(): OpenFile {
    const now = realNow();
    if (this.file && now < this.trustedUntil) return this.file;
    const file = this.follow();
    this.trustedUntil = now + TRUST_MS;
    return file;
  }

  admit(line: Entry, isJustLogged: boolean): void {
    const known = isJustLogged && this.isSameMillisecond(line.clockTime) ? this.file : undefined;
    const file = known ?? this.current();
    if (file.maybeTorn) file.startFreshLine();
  }

  write(bytes: Buffer, start: number, end: number): number {
    return (this.file ?? this.current()).write(bytes, start, end);
  }

  interrupt(midLine: boolean): void {
    if (this.file && midLine) this.file.maybeTorn = 'torn';
    // Deleting the file is a usual way to make room.
    this.trustedUntil = this.linesOnTrust = 0;
  }

  close(): void {
    this.file?.close();
    this.file = undefined;
  }

  /**
   * Whether the path was checked within this millisecond, going by record times, which saves reading the real clock.
   * A custom clock may stand still, so use record times only just after they have advanced, and for a limited count.
   */
  private isSameMillisecond(time: number): boolean {
    if (time === this.lastTime) return this.linesOnTrust-- > 0;
    this.linesOnTrust = time === this.lastTime + 1 ? MOST_LINES_A_MILLISECOND : 0;
    this.lastTime = time;
    return false;
  }

  /** The file that the path names now, whenever that was last checked. */
  protected follow(): OpenFile {
    const old = this.file;
    const whereabouts = old?.locate();
    if (old && whereabouts === 'here') return old;
    if (old?.isDeleted) this.close();
    else if (whereabouts === 'missing') sleep(this.moverMs);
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
