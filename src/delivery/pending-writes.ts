import { ExitTask } from './exit.js';
import type { LossTracker, Lost } from './loss-tracker.js';

/** Writes that are counted together, as their earliest time and their highest severity. */
interface Group {
  time: number;
  lastTime: number;
  severityNumber: number;
  readonly gap: Lost['gap'];
  count: number;
  /** The flushes that wait for the group. */
  readonly waiting: (() => void)[];
}

/** Counts the promises of a custom sink that have not settled. It keeps nothing for each, as they may never settle. */
export class PendingWrites {
  private readonly groups = new Set<Group>();
  /** The group that takes new writes. A flush closes it, so as not to wait for those that come after. */
  private open: Group | undefined;
  /** A promise that is pending at exit never settles. */
  readonly exitTask = new ExitTask(() => this.abandon());

  constructor(private readonly tracker: LossTracker) {}

  get size(): number {
    return [...this.groups].reduce((sum, { count }) => sum + count, 0);
  }

  /** Counts a write. Call the result when it has settled: that gives false if it was abandoned meanwhile. */
  add({ time, severityNumber, gap }: Lost): () => boolean {
    const group = (!gap && this.open) || { time, lastTime: time, severityNumber, gap, count: 0, waiting: [] };
    if (!gap) this.open = group;
    this.groups.add(group);
    group.count++;
    group.time = Math.min(group.time, time);
    group.lastTime = Math.max(group.lastTime, time);
    group.severityNumber = Math.max(group.severityNumber, severityNumber);
    this.exitTask.arm();
    return () => {
      const isCounted = this.groups.has(group);
      if (--group.count === 0) this.remove(group);
      return isCounted;
    };
  }

  /** Resolves when the writes so far have settled. */
  settled(): Promise<unknown> {
    this.open = undefined;
    return Promise.all(Array.from(this.groups, ({ waiting }) => new Promise<void>((resolve) => waiting.push(resolve))));
  }

  private abandon(): void {
    for (const group of this.groups) {
      this.remove(group);
      this.tracker.loseUnwritten(group, 'exit', group.count, group.lastTime);
    }
  }

  private remove(group: Group): void {
    this.groups.delete(group);
    if (this.open === group) this.open = undefined;
    for (const resolve of group.waiting) resolve();
  }
}
