import { Backoff } from '../../delivery/backoff.js';
import { copyOf, type Entry } from '../../delivery/entry.js';
import { inBackground, LoopGuard } from '../../delivery/loop-guard.js';
import type { LossTracker, Lost } from '../../delivery/loss-tracker.js';
import { Progress } from '../../delivery/progress.js';
import { clearTimeout, realNow, setTimeout, type Timer } from '../../internal/timers.js';
import { millisecondsOf } from '../mapping.js';
import type { OtelRecord } from '../sdk-types.js';
import type { Backlog } from './backlog.js';
import { BATCH_BYTES, BATCH_RECORDS, type Batch, DRAIN_TIMEOUT_MS, type Line, lineOf } from './batch.js';
import { ExportPolicy } from './export-policy.js';
import type { LineMapper } from './line-mapper.js';
import { type Failure, type Outcome, outcomeOfFailure } from './outcome.js';
import type { Sender } from './sender.js';

/** How long a record waits for others to share its request. */
const LINGER_MS = 200;
/** A receiver that asks for a longer pause than this is more likely wrong than right. */
const LONGEST_PAUSE_MS = 15 * 60_000;

const LONGEST_REASON = 500;

const FAILURES: Readonly<Record<Failure['kind'], string>> = {
  retry: 'OTLP export failed, and will be tried again',
  misdirected: 'OTLP export reached no receiver, and will be tried again',
  'too-large': 'OTLP export was refused',
  refused: 'OTLP export was refused',
};

/** Takes batches from the backlog to the receiver: one at a time, so in order, and again after a back-off. */
export class ExportLoop {
  lastExportTime: number | undefined;
  /** A cap on each attempt's time, in milliseconds. */
  longestAttempt = Infinity;
  readonly progress: Progress;
  /** The loop runs until this many records have left the backlog. */
  private due = 0;
  /** What has been queued since records were last made due. */
  private freshRecords = 0;
  private freshBytes = 0;
  private isSending = false;
  private isStopped = false;
  private readonly backoff = new Backoff(250, 5000, 0.3);
  /** In monotonic time: when the first of the failed attempts began, and the end of the receiver's `Retry-After`. */
  private outageSince = 0;
  private notBefore = 0;
  private lingering: Timer | undefined;
  private retrying: Timer | undefined;
  private readonly policy = new ExportPolicy();
  /** The gap records in the probe that is being made or sent. */
  private probeGaps: Entry[] = [];
  private isMakingProbe = false;
  private readonly guard = new LoopGuard(1);

  constructor(
    private readonly backlog: Backlog,
    private readonly mapper: LineMapper,
    private readonly sender: Sender,
    private readonly tracker: LossTracker,
  ) {
    this.progress = new Progress(backlog, DRAIN_TIMEOUT_MS);
  }

  /** Queues a record, and has it sent: at once if it fills a batch, else soon. */
  add(entry: Entry): void {
    if (this.isMakingProbe && entry.gap) {
      this.probeGaps.push(copyOf(entry));
      return;
    }
    this.progress.taken++;
    this.backlog.push(entry);
    // A record logged during an export goes with the next batch. If it started one, that would log another.
    if (this.guard.depth > 0 && !entry.gap) return;
    this.freshBytes += entry.length;
    if (++this.freshRecords >= BATCH_RECORDS || this.freshBytes >= BATCH_BYTES) this.sendAll();
    else this.lingering ??= setTimeout(() => this.sendAll(), LINGER_MS).unref();
  }

  /** Starts to send all that is queued, unless a back-off is running. */
  sendAll(): void {
    clearTimeout(this.lingering);
    this.lingering = undefined;
    this.freshRecords = this.freshBytes = 0;
    this.due = this.progress.taken;
    if (this.retrying === undefined) this.next();
  }

  /** Waits until all that is queued now has left, or the receiver has made no progress for a while; tells which. */
  drain(): Promise<boolean> {
    this.sendAll();
    // The back-off is our own, and the caller is waiting.
    if (realNow() >= this.notBefore) this.next();
    const { backoff } = this;
    return this.progress.drain(
      () => !this.isStopped && (this.isSending || backoff.retryAt <= this.outageSince + DRAIN_TIMEOUT_MS),
    );
  }

  /** Ends the sending for good. */
  stop(): void {
    this.isStopped = true;
    clearTimeout(this.lingering);
    clearTimeout(this.retrying);
    this.sender.abort();
    for (const gap of this.probeGaps) this.tracker.lose(gap, 'closed');
  }

  private next(): void {
    if (this.isStopped || this.isSending) return;
    clearTimeout(this.retrying);
    this.retrying = undefined;
    if (this.progress.gone >= this.due) return;
    this.isSending = true;
    this.progress.mark();
    if (this.backoff.failures === 0) this.outageSince = realNow();
    inBackground(() => void this.guard.run(() => this.attempt()));
  }

  private async attempt(): Promise<void> {
    // The log call that filled the batch does not pay for encoding it.
    await undefined;
    try {
      if (this.policy.probe && !this.isStopped) await this.sendProbe();
      if (!this.policy.probe && !this.isStopped) await this.sendBatch(this.backlog.next(this.policy.nextBytes));
    } catch (error) {
      this.backOff(outcomeOfFailure(error));
    }
    this.isSending = false;
    if (this.backoff.isDue) this.next();
    else this.retrying = setTimeout(() => this.next(), this.backoff.retryAt - realNow()).unref();
  }

  /** Asks whether the receiver works again, at the cost of no record. */
  private async sendProbe(): Promise<void> {
    this.isMakingProbe = true;
    if (this.policy.probe === 'gap record') this.tracker.reportGaps();
    this.isMakingProbe = false;
    const gaps = this.probeGaps;
    const outcome = await this.sender.send(this.mapper.map(gaps.map(lineOf)) as OtelRecord[], this.longestAttempt);
    this.probeGaps = [];
    this.policy.probed(outcome, gaps.length > 0);
    if (outcome.kind === 'accepted') return;
    for (const gap of gaps) this.tracker.lose(gap, 'refused');
    if (!this.isStopped && this.policy.probe) this.backOff(outcome);
  }

  private async sendBatch(batch: Batch): Promise<void> {
    const { tracker } = this;
    const mapped = this.mapper.map(batch.lines);
    const records = mapped.filter((record) => record !== undefined);
    const outcome = records.length > 0 ? await this.sender.send(records, this.longestAttempt) : undefined;
    if (this.isStopped) return;
    const fate = outcome ? this.policy.sent(outcome, batch.lines) : 'delivered';
    if (fate === 'split' || fate === 'kept') {
      batch.keep();
      if (fate === 'kept') this.backOff(outcome as Failure);
      return;
    }
    batch.remove();
    for (const line of batch.lines.filter((_, index) => !mapped[index])) tracker.lose(line, 'spool_corrupt');
    const sent = (): Lost[] => batch.lines.flatMap((line, index) => (mapped[index] ? lostOf(line, mapped[index]) : []));
    if (outcome && outcome.kind !== 'accepted') {
      for (const record of sent()) tracker.lose(record, 'refused');
      if (this.policy.probe) this.backOff(outcome);
      else this.report(outcome);
      return;
    }
    this.backoff.reset();
    if (outcome) this.lastExportTime = Date.now();
    if (outcome?.rejected) {
      this.reject(sent(), outcome);
      // A receiver that rejects gap records must not be sent one for each that it rejects.
      if (records.every((record) => record.eventName === 'logging.records.dropped')) return;
    } else tracker.fault = undefined;
    tracker.recover();
  }

  private backOff(failure: Failure): void {
    const pause = Math.min(failure.delay, LONGEST_PAUSE_MS);
    this.notBefore = realNow() + pause;
    this.backoff.fail(pause);
    this.report(failure);
  }

  private report({ kind, code, reason, cause }: Failure): void {
    const parts = [FAILURES[kind], typeof code === 'number' && `status ${code}`, this.redact(reason) || code];
    const error = new Error(parts.filter(Boolean).join(': '), cause === undefined ? {} : { cause });
    this.tracker.fail(Object.assign(error, code && { code }));
  }

  /** The receiver does not say which records it rejected, so the gap spans the batch. */
  private reject(sent: Lost[], { rejected, reason }: Outcome & { kind: 'accepted' }): void {
    const times = sent.map(({ time }) => time);
    const severityNumber = Math.max(...sent.map((record) => record.severityNumber));
    const first = { time: Math.min(...times), severityNumber, gap: undefined };
    this.tracker.lose(first, 'rejected', rejected, Math.max(...times));
    const why = this.redact(reason) || 'no reason';
    this.tracker.fail(new Error(`OTLP receiver rejected ${rejected} of ${sent.length} records: ${why}`));
  }

  private redact(reason: string): string {
    return (
      reason &&
      this.tracker.reporter
        .redact(reason)
        .replace(/[\s\p{Cc}]+/gu, ' ')
        .slice(0, LONGEST_REASON)
    );
  }
}

function lostOf({ gap }: Line, { hrTime, severityNumber = 0 }: OtelRecord): Lost {
  return { time: millisecondsOf(hrTime), severityNumber, gap };
}
