import type { LossTracker, Lost } from '../../delivery/loss-tracker.js';
import type { Outcome } from './outcome.js';

const LONGEST_REASON = 500;
/** A receiver may put a number or a time in each warning, so that no two are the same. */
const MOST_WARNINGS = 10;

const RETRIED: Partial<Record<Outcome['kind'], string>> = {
  retry: 'OTLP export failed, and will be tried again',
  misdirected: 'OTLP export reached no receiver, and will be tried again',
};

/** Turns outcomes into errors for `onError`, with the receiver's words redacted. */
export class ExportReporter {
  private readonly warnings = new Set<string>();

  constructor(private readonly tracker: LossTracker) {}

  failed({ kind, code, reason, cause }: Outcome): void {
    const summary = RETRIED[kind] ?? 'OTLP export was refused';
    const parts = [summary, typeof code === 'number' && `status ${code}`, this.redact(reason) || code];
    const error = new Error(parts.filter(Boolean).join(': '), cause === undefined ? {} : { cause });
    this.tracker.fail(Object.assign(error, code && { code }));
  }

  /** Counts the rejected records too. The receiver does not say which they are, so the gap spans the batch. */
  accepted({ rejected = 0, reason }: Outcome, sent: readonly Lost[]): void {
    if (rejected === 0) {
      this.tracker.fault = undefined;
      if (reason) this.warn(reason);
      return;
    }
    const count = Math.min(rejected, sent.length);
    const times = sent.map(({ time }) => time);
    const severityNumber = Math.max(...sent.map((record) => record.severityNumber));
    const first = { time: Math.min(...times), severityNumber, gap: undefined };
    this.tracker.lose(first, 'rejected', count, Math.max(...times));
    const why = this.redact(reason) || 'no reason';
    this.tracker.fail(new Error(`OTLP receiver rejected ${count} of ${sent.length} records: ${why}`));
  }

  private warn(reason: string): void {
    const kind = reason.slice(0, LONGEST_REASON).replace(/\d+/g, '0');
    if (this.warnings.has(kind) || this.warnings.size >= MOST_WARNINGS) return;
    this.warnings.add(kind);
    this.tracker.reporter.failed(new Error(`OTLP receiver took all records, with a warning: ${this.redact(reason)}`));
  }

  private redact(reason: string): string {
    const text = reason && this.tracker.reporter.redact(reason);
    return text.replace(/[\s\p{Cc}]+/gu, ' ').slice(0, LONGEST_REASON);
  }
}
