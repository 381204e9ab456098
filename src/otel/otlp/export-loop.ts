import { Backoff } from '../../delivery/backoff.js';
import { copyOf, type Entry } from '../../delivery/entry.js';
import { inBackground, LoopGuard } from '../../delivery/loop-guard.js';
import type { LossTracker } from '../../delivery/loss-tracker.js';
import { Progress } from '../../delivery/progress.js';
import { clearTimeout, realNow, setTimeout, type Timer } from '../../internal/timers.js';
import { LineReader } from '../wire/line-reader.js';
import type { Backlog } from './backlog.js';
import { BATCH_BYTES, BATCH_RECORDS, type Batch, DRAIN_TIMEOUT_MS, type Line } from './batch.js';
import { ExportPolicy } from './export-policy.js';
import { ExportReporter } from './export-reporter.js';
import { type Failure, unanswered } from './outcome.js';
import type { Sender } from './sender.js';

/** How long a record waits for others to share its request. */
const LINGER_MS = 200;
/** A receiver that asks for a longer pause than this is more likely wrong than right. */
const LONGEST_PAUSE_MS = 15 * 60_000;
const GAP_EVENT = '"logging.records.dropped"';

/** Takes batches from the backlog to the receiver: one at a time, so in order, and again after a back-off. */
export class ExportLoop {
  lastExportTime: number | undefined;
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
  private readonly probeGaps: Entry[] = [];
  private isMakingProbe = false;
  private readonly guard = new LoopGuard(1);
  private readonly reader = new LineReader();
  private readonly reporter: ExportReporter;

  constructor(
    private readonly backlog: Backlog,
    private readonly sender: Sender,
    private readonly tracker: LossTracker,
  ) {
    this.progress = new Progress(backlog, DRAIN_TIMEOUT_MS);
    this.reporter = new ExportReporter(tracker);
  }

  /** Queues a record, and has it sent: at once if it fills a batch, else soon. */
  add(entry: Entry): void {
    if (this.isMakingProbe && entry.gap) {
      this.probeGaps.push(copyOf(entry));
      return;
    }
    this.progress.taken++;
    this.backlog.push(entry);
    this.freshBytes += entry.length;
    const isFull = ++this.freshRecords >= BATCH_RECORDS || this.freshBytes >= BATCH_BYTES;
    if (this.lingering && !isFull) return;
    // A record logged during an export goes with the next batch. If it started one, that would log another.
    if (this.guard.depth > 0 && !entry.gap) return;
    if (isFull) this.sendAll();
    else this.lingering = setTimeout(() => this.sendAll(), LINGER_MS).unref();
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

  /** Gives up on what is queued until more comes, since each attempt could keep the process alive for the next. */
  suspend(): void {
    this.due = 0;
    this.sender.abort();
  }

  /** Ends the sending for good. */
  stop(): void {
    this.isStopped = true;
    clearTimeout(this.lingering);
    clearTimeout(this.retrying);
    this.sender.abort();
    for (const gap of this.probeGaps.splice(0)) this.tracker.lose(gap, 'closed');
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
      if (this.policy.needsProbe && !this.isStopped) await this.sendProbe();
      if (!this.policy.needsProbe && !this.isStopped) await this.sendBatch(this.backlog.next(this.policy.nextBytes));
    } catch (error) {
      this.backOff(unanswered(error));
    }
    this.isSending = false;
    if (this.backoff.isDue) this.next();
    else this.retrying = setTimeout(() => this.next(), this.backoff.retryAt - realNow()).unref();
  }

  /** Asks whether the receiver works again with a request that costs no record: it has the gap records, if there are any. */
  private async sendProbe(): Promise<void> {
    this.isMakingProbe = true;
    this.tracker.reportGaps();
    this.isMakingProbe = false;
    for (const { bytes } of this.probeGaps) this.reader.read(bytes, 0, this.sender);
    const outcome = await this.sender.send().catch(unanswered);
    const gaps = this.probeGaps.splice(0);
    this.policy.probed(outcome, gaps.length === 0);
    if (outcome.kind === 'accepted' || this.isStopped) return;
    for (const gap of gaps) this.tracker.lose(gap, 'refused');
    if (this.policy.needsProbe) this.backOff(outcome);
  }

  private async sendBatch(batch: Batch): Promise<void> {
    const [sent, damaged]: [Line[], Line[]] = [[], []];
    for (const line of batch.lines) {
      if (this.reader.read(line.bytes, line.traceFlags, this.sender)) sent.push(line);
      else damaged.push(line);
    }
    // A receiver that rejects gap records must not be sent one for each that it rejects.
    const isOnlyGaps = sent.length > 0 && sent.every(({ bytes }) => bytes.includes(GAP_EVENT));
    const outcome = sent.length > 0 ? await this.sender.send().catch(unanswered) : undefined;
    if (this.isStopped) return;
    const fate = outcome ? this.policy.sent(outcome, sent) : 'delivered';
    if (fate === 'split' || fate === 'kept') {
      batch.keep();
      if (fate === 'kept') this.backOff(outcome as Failure);
      return;
    }
    batch.remove();
    for (const line of damaged) this.tracker.lose(line, 'spool_corrupt');
    if (outcome && outcome.kind !== 'accepted') {
      for (const line of sent) this.tracker.lose(line, 'refused');
      if (this.policy.needsProbe) this.backOff(outcome);
      else this.reporter.failed(outcome);
      return;
    }
    this.backoff.reset();
    if (outcome) {
      this.lastExportTime = Date.now();
      this.reporter.accepted(outcome, sent);
    }
    if (!(outcome?.rejected && isOnlyGaps)) this.tracker.recover();
  }

  private backOff(failure: Failure): void {
    const pause = Math.min(Math.max(failure.delay, 0), LONGEST_PAUSE_MS);
    this.notBefore = realNow() + pause;
    this.backoff.fail(pause);
    this.reporter.failed(failure);
  }
}
