import { BATCH_BYTES, type Line } from './batch.js';
import type { Outcome } from './outcome.js';

/** Statuses with which a receiver that works may refuse a request for being empty. 3 is gRPC's `INVALID_ARGUMENT`. */
const MAY_MEAN_EMPTY: readonly unknown[] = [3, 400, 411, 422];
/** A proxy that refuses a large body may close the connection before its 413 is read. */
const BROKEN_UPLOAD: readonly unknown[] = ['EPIPE', 'ECONNRESET'];
const SMALLEST_SUSPECT_BYTES = 64 * 1024;
/** A receiver that finds a shorter record too large is at fault itself, and would refuse the next one too. */
const SMALLEST_LIMIT_BYTES = 4096;
/** A size that was halved grows back by this factor with each success, in case the limit has been raised. */
const REGROWTH = 1.05;

/** Decides from the receiver's answers what to send next, so that a refusal costs one batch and not the backlog. */
export class ExportPolicy {
  /** Whether a probe must be accepted before more records are sent. */
  needsProbe = false;
  private batchBytes = BATCH_BYTES;
  /** Set after an empty probe, which the Collector accepts without asking the pipeline that may be what refuses. */
  private sendsOne = false;

  /** The size of the next batch, which has at least one record. */
  get nextBytes(): number {
    return this.sendsOne ? 1 : this.batchBytes;
  }

  /** What becomes of a batch that had this outcome. */
  sent(outcome: Outcome, lines: readonly Line[]): 'delivered' | 'kept' | 'split' | 'refused' {
    if (outcome.kind === 'accepted') {
      this.sendsOne = false;
      this.batchBytes = Math.min(Math.ceil(this.batchBytes * REGROWTH), BATCH_BYTES);
      return 'delivered';
    }
    const half = Math.ceil(lines.reduce((sum, { bytes }) => sum + bytes.length, 0) / 2);
    if (outcome.kind === 'too-large' && lines.length > 1) {
      this.batchBytes = half;
      return 'split';
    }
    if (outcome.kind === 'too-large' && 2 * half > SMALLEST_LIMIT_BYTES) return 'refused';
    if (BROKEN_UPLOAD.includes(outcome.code) && half > SMALLEST_SUSPECT_BYTES) this.batchBytes = half;
    this.needsProbe = outcome.kind !== 'retry';
    return outcome.kind === 'retry' || outcome.kind === 'misdirected' ? 'kept' : 'refused';
  }

  /** Takes the outcome of a probe. */
  probed(outcome: Outcome, wasEmpty: boolean): void {
    this.sendsOne = wasEmpty;
    this.needsProbe = outcome.kind !== 'accepted' && !(wasEmpty && MAY_MEAN_EMPTY.includes(outcome.code));
  }
}
