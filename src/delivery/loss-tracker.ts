import { codeOf } from '../internal/error-code.js';
import { realNow } from '../internal/timers.js';
import type { RecordFacts } from './entry.js';

/** What is needed of a record to account for its loss. */
export type Lost = Pick<RecordFacts, 'time' | 'severityNumber' | 'gap'>;

/** Where a tracker reports. */
export interface DeliveryReporter {
  /** Hears of `count` lost records, from `first` up to `lastTime`. */
  lost(first: Lost, reason: string, count: number, lastTime: number): void;
  /** Passes a fault to `onError`. */
  failed(error: unknown): void;
  /** Writes the records of the open gaps through the sink before it returns. */
  reportGaps(): void;
  /** Hides the secrets in text that came from outside, such as a receiver's answer. */
  redact(text: string): string;
}

const REASONS_BY_CODE: Readonly<Record<string, string>> = {
  EPIPE: 'broken_pipe',
  ENXIO: 'broken_pipe',
  ENOSPC: 'disk_full',
  EDQUOT: 'disk_full',
  EFBIG: 'disk_full',
};
/** A sink that delivers but never catches up reports its gaps this often. */
const LONGEST_GAP_MS = 10_000;

/** The reason under which records lost to this error are counted. */
export const reasonOf = (error: unknown): string => REASONS_BY_CODE[codeOf(error)] ?? 'write_failed';

/** One sink's counts and its present fault, and when to report its gaps. */
export class LossTracker {
  emitted = 0;
  dropped = 0;
  readonly droppedByReason: Record<string, number> = {};
  /** A record was lost at the destination. The sink reports the gap when it sees that it has recovered. */
  awaitsRecovery = false;
  /** A record was lost before the destination, or by a custom sink. The next successful write reports the gap. */
  awaitsSuccess = false;
  /** The last fault, until something is delivered. */
  fault: unknown = undefined;
  private gapSince = 0;
  private isReporting = false;

  constructor(public reporter: DeliveryReporter) {}

  /** Counts records that the destination did not take. If there are several, `lastTime` ends their span. */
  lose(record: Lost, reason: string, count = 1, lastTime = record.time): void {
    if (!this.awaitsRecovery) this.gapSince = realNow();
    this.awaitsRecovery = true;
    this.count(record, reason, count, lastTime);
  }

  /** Counts records that the sink was not given, or on which it threw. */
  loseUnwritten(record: Lost, reason: string, count = 1, lastTime = record.time): void {
    this.awaitsSuccess = true;
    this.count(record, reason, count, lastTime);
  }

  /** Reports a fault, unless it only repeats the last one with no success in between. */
  fail(error: unknown): void {
    const isRepeated = this.fault !== undefined && codeOf(this.fault) === codeOf(error);
    this.fault = error;
    if (!isRepeated) this.reporter.failed(error);
  }

  /** Notes that queued records were delivered, and reports the gaps if none is `left` or they are old. */
  advance(left: number): void {
    this.fault = undefined;
    if (left === 0 || realNow() - this.gapSince > LONGEST_GAP_MS) this.recover();
  }

  /** Notes that the destination may take records again. */
  recover(): void {
    if (this.awaitsRecovery) this.reportGaps();
  }

  /** Writes a record for each open gap. One that is lost opens its gap again. */
  reportGaps(): void {
    if (this.isReporting) return;
    this.awaitsRecovery = this.awaitsSuccess = false;
    this.isReporting = true;
    try {
      this.reporter.reportGaps();
    } finally {
      this.isReporting = false;
    }
  }

  private count(record: Lost, reason: string, count: number, lastTime: number): void {
    // A gap record counts only once it is delivered. Otherwise each try during an outage would add to the loss.
    if (record.gap) this.emitted--;
    else {
      this.dropped += count;
      this.droppedByReason[reason] = (this.droppedByReason[reason] ?? 0) + count;
    }
    this.reporter.lost(record, reason, count, lastTime);
  }
}
