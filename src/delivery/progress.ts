import { pause } from '../internal/timers.js';
import type { LossTracker } from './loss-tracker.js';

const POLL_MS = 5;
const DRAIN_TIMEOUT_MS = 2000;
/** For a destination that has not moved since the last timeout: `close` flushes more than once. */
const REPEATED_TIMEOUT_MS = 100;

/** Lets a flush wait for as long as a queue moves, and no longer. */
export class Progress {
  /** How many records the queue has ever taken. */
  taken = 0;
  private marks = 0;
  private marksAtTimeout = -1;

  constructor(
    private readonly queue: { readonly queued: number },
    private readonly drainTimeout = DRAIN_TIMEOUT_MS,
  ) {}

  /** How many records have left the queue, delivered or lost. */
  get gone(): number {
    return this.taken - this.queue.queued;
  }

  /** Notes that the destination took something. */
  mark(): void {
    this.marks++;
  }

  /** Waits until the records taken so far are gone, the queue stalls, or `keepTrying` fails. Tells if they are gone. */
  async drain(keepTrying: () => boolean = () => true): Promise<boolean> {
    const { taken } = this;
    // Polls are counted, not time: a blocked event loop is not the destination's fault.
    for (let waited = 0; this.gone < taken && keepTrying(); ) {
      const { marks } = this;
      if (waited >= (marks === this.marksAtTimeout ? REPEATED_TIMEOUT_MS : this.drainTimeout)) {
        this.marksAtTimeout = marks;
        break;
      }
      await pause(POLL_MS);
      waited = marks === this.marks ? waited + POLL_MS : 0;
    }
    return this.gone >= taken;
  }

  /** Drains the queue. If that empties it, reports any gap, and waits for that record too. */
  async flush(tracker: LossTracker, keepTrying?: () => boolean): Promise<void> {
    if (this.queue.queued > 0) await this.drain(keepTrying);
    if (this.queue.queued === 0) tracker.recover();
    await this.drain(keepTrying);
  }
}
