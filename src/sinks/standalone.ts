import type { Entry } from '../delivery/entry.js';
import { type DeliveryReporter, LossTracker, type Lost } from '../delivery/loss-tracker.js';
import { stderrNotes } from '../delivery/stderr-notes.js';
import { codeOf } from '../internal/error-code.js';
import { REDACTED } from '../redaction/redactor.js';

/** Reports for a built-in sink that no dispatcher has taken over, as when a custom sink wraps it. */
export class Standalone implements DeliveryReporter {
  readonly tracker = new LossTracker(this);
  private isWriting = false;
  private reason: string | undefined;
  private readonly note = stderrNotes();

  constructor(private readonly name: string) {}

  /** Runs a write. With no dispatcher, it throws if it loses a record, so that the wrapper's loss is counted. */
  write(entry: Entry, write: (entry: Entry) => void): void {
    const { tracker } = this;
    this.isWriting = true;
    this.reason = undefined;
    try {
      // Only a dispatcher can report a lost gap record again.
      write(tracker.reporter === this ? { ...entry, gap: undefined } : entry);
    } finally {
      this.isWriting = false;
    }
    if (this.reason) throw tracker.fault ?? new Error(`the ${this.name} sink dropped a record: ${this.reason}`);
  }

  lost(_record: Lost, reason: string): void {
    this.reason = reason;
    if (!this.isWriting) this.note(() => `barograph: the ${this.name} sink dropped records: ${reason}`);
  }

  failed(error: unknown): void {
    if (!this.isWriting) this.note(() => `barograph: the ${this.name} sink failed: ${codeOf(error) || 'unknown'}`);
  }

  /** Its losses have been thrown or noted already. */
  reportGaps(): void {}

  /** The application's redaction rules are not known here. */
  redact(): string {
    return REDACTED;
  }
}
