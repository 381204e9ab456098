import type { Entry } from '../../delivery/entry.js';
import { isExiting } from '../../delivery/exit.js';
import type { Queued } from '../../delivery/lane.js';
import { type LossTracker, reasonOf } from '../../delivery/loss-tracker.js';
import { PriorityQueue } from '../../delivery/priority-queue.js';
import type { Spool } from '../spool/spool.js';
import { BATCH_RECORDS, type Batch } from './batch.js';

/** The records that wait for export: in the spool if there is one, and in memory what the disk failed to take. */
export class Backlog {
  private readonly memory: PriorityQueue;
  private lent: readonly Queued[] = [];

  constructor(
    private readonly tracker: LossTracker,
    maxQueueBytes: number | undefined,
    readonly spool: Spool | undefined,
  ) {
    this.memory = new PriorityQueue(tracker, maxQueueBytes);
  }

  get queued(): number {
    return (this.spool?.length ?? 0) + this.memory.size + this.lent.length;
  }

  push(entry: Entry): void {
    const { spool, tracker } = this;
    let reason: string | undefined;
    try {
      if (spool && !spool.push(entry)) tracker.lose(entry, 'spool_full');
      if (spool) return;
    } catch (error) {
      tracker.fail(error);
      reason = reasonOf(error);
    }
    if (isExiting()) tracker.lose(entry, 'exit');
    else this.memory.push(entry, reason);
  }

  /** The next batch: at least one record, unless the spool is damaged, and else at most `bytes`. Throws if the disk fails. */
  next(bytes: number): Batch {
    if (this.spool?.length) return this.spool.peek(bytes);
    this.lent = this.memory.lend(BATCH_RECORDS, bytes);
    return { lines: this.lent, remove: () => this.endLoan([]), keep: () => this.endLoan(this.lent) };
  }

  /** Counts what is in memory as lost, and leaves the spool to the next process. */
  abandon(reason: string): void {
    this.endLoan(this.lent);
    this.memory.abandon(reason);
    this.spool?.release();
  }

  private endLoan(returned: readonly Queued[]): void {
    this.memory.restore(returned);
    this.lent = [];
  }
}
