import type { Entry } from '../../delivery/entry.js';
import type { Queued } from '../../delivery/lane.js';
import { type LossTracker, reasonOf } from '../../delivery/loss-tracker.js';
import { PriorityQueue } from '../../delivery/priority-queue.js';
import type { Spool } from '../spool/spool.js';
import { BATCH_RECORDS, type Line } from './batch.js';

/** The records that wait for export: in the spool if there is one, and in memory what the disk failed to take. */
export class Backlog {
  /** Why nothing more will be sent. */
  endReason: 'closed' | 'exit' | undefined;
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
    // What `exit` handlers log is kept for the next process.
    if (spool && this.endReason !== 'closed') {
      try {
        if (!spool.push(entry)) tracker.lose(entry, 'spool_full');
        return;
      } catch (error) {
        tracker.fail(error);
        reason = reasonOf(error);
      }
    }
    if (this.endReason) tracker.lose(entry, this.endReason);
    else this.memory.push(entry, reason);
  }

  /** The next batch: at least one record, unless the spool is damaged, and else at most `bytes`. Throws if the disk fails. */
  lend(bytes: number): readonly Line[] {
    if (this.spool?.length) return this.spool.lend(bytes);
    this.lent = this.memory.lend(BATCH_RECORDS, bytes);
    return this.lent;
  }

  /** Leaves that batch for another try, or takes it out for good. */
  endLoan(isKept: boolean): void {
    this.spool?.endLoan(isKept);
    this.memory.restore(isKept ? this.lent : []);
    this.lent = [];
  }

  /** Counts what is in memory as lost, and leaves the spool to the next process. */
  end(reason: 'closed' | 'exit'): void {
    this.endReason = reason;
    this.endLoan(true);
    this.memory.abandon(reason);
    this.spool?.release();
  }
}
