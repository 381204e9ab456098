import { Backoff } from '../../delivery/backoff.js';
import type { SinkStatus } from '../../delivery/driver.js';
import type { Entry } from '../../delivery/entry.js';
import { ExitTask } from '../../delivery/exit.js';
import { inBackground, LoopGuard } from '../../delivery/loop-guard.js';
import type { LossTracker } from '../../delivery/loss-tracker.js';
import { Progress } from '../../delivery/progress.js';
import { FINAL_DRAINS, sharedGlobal } from '../../internal/globals.js';
import { lazy } from '../../internal/lazy.js';
import { clearTimeout, realNow, setTimeout, type Timer, withTimeout } from '../../internal/timers.js';
import type { TextWriter } from '../../sinks/text-sink.js';
import type { Backlog } from './backlog.js';
import { BATCH_BYTES, BATCH_RECORDS, DRAIN_TIMEOUT_MS } from './batch.js';
import { BatchExporter } from './batch-exporter.js';
import { unanswered } from './outcome.js';
import type { Sender } from './sender.js';

/** How long a record waits for others to share its request. */
const LINGER_MS = 200;
/** A receiver that asks for a longer pause than this is more likely wrong than right. */
const LONGEST_PAUSE_MS = 15 * 60_000;
/** Each drain brings another `beforeExit`, so an application that logs in that event would otherwise never end. */
const MOST_DRAINS_AT_END = 3;

function finalDrains(): Set<() => unknown> {
  return sharedGlobal(FINAL_DRAINS, () => {
    const drains = new Set<() => unknown>();
    process.on('beforeExit', () => {
      for (const drain of drains) drain();
    });
    return drains;
  });
}

/** Decides when batches are sent: one at a time, so in order, again after a back-off, and before the process ends. */
export class OtlpWriter implements TextWriter {
  private readonly exporter: BatchExporter;
  private readonly progress: Progress;
  private readonly guard = new LoopGuard(1);
  private readonly exitTask = new ExitTask(() => this.end('exit'));
  /** Sending goes on until this many records have left the backlog. */
  private due = 0;
  /** What has been queued since records were last made due. */
  private freshRecords = 0;
  private freshBytes = 0;
  private isSending = false;
  private readonly backoff = new Backoff(250, 5000, 0.3);
  /** In monotonic time: when the first of the failed attempts began, and the end of the receiver's `Retry-After`. */
  private outageSince = 0;
  private notBefore = 0;
  private lingering: Timer | undefined;
  private retrying: Timer | undefined;
  private drainsLeft = MOST_DRAINS_AT_END;

  constructor(
    private readonly backlog: Backlog,
    private readonly sender: Sender,
    private readonly tracker: LossTracker,
  ) {
    this.exporter = new BatchExporter(backlog, sender, tracker);
    this.progress = new Progress(backlog, DRAIN_TIMEOUT_MS);
  }

  get queued(): number {
    return this.backlog.queued;
  }

  status(): SinkStatus {
    const { queued, spool } = this.backlog;
    const { lastExportTime } = this.exporter;
    return { queued, ...(spool && { spoolBytes: spool.bytes }), ...(lastExportTime && { lastExportTime }) };
  }

  /** Begins the backfill and the watch for the end of the process, unless they have begun. */
  start(): void {
    if (this.exitTask.isArmed || this.backlog.endReason) return;
    finalDrains().add(this.drainAtEnd);
    this.exitTask.arm();
    if (this.backlog.endReason) return;
    this.backlog.spool?.watch((adopted) => {
      this.tracker.emitted += adopted;
      this.progress.taken += adopted;
      this.sendAll();
    });
    if (this.sender.fault) this.tracker.fail(this.sender.fault);
  }

  /** Queues a record, and has it sent: at once if it fills a batch, else soon. */
  write(entry: Entry): void {
    if (entry.gap && this.exporter.addToProbe(entry)) return;
    this.start();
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

  async flush(): Promise<void> {
    // A second round takes the gap record that a success in the first may have brought.
    const { awaitsRecovery } = this.tracker;
    if ((await this.drain()) && awaitsRecovery) await this.drain();
  }

  readonly close = lazy(async (): Promise<void> => {
    const isDrained = await this.drain();
    this.end('closed');
    const released = this.sender.close();
    // An exporter shuts down only when its last request has ended.
    if (isDrained) await withTimeout(released, DRAIN_TIMEOUT_MS);
    else released.catch((error) => this.tracker.fail(error));
  });

  /** Starts to send all that is queued, unless a back-off is running. */
  private sendAll(): void {
    clearTimeout(this.lingering);
    this.lingering = undefined;
    this.freshRecords = this.freshBytes = 0;
    this.due = this.progress.taken;
    if (this.retrying === undefined) this.sendNext();
  }

  private sendNext(): void {
    if (this.backlog.endReason || this.isSending) return;
    clearTimeout(this.retrying);
    this.retrying = undefined;
    if (this.progress.gone >= this.due) return;
    this.isSending = true;
    this.progress.mark();
    if (this.backoff.failures === 0) this.outageSince = realNow();
    inBackground(() => void this.guard.run(() => this.attempt()));
  }

  private async attempt(): Promise<void> {
    const failure = await this.exporter.attempt().catch(unanswered);
    this.isSending = false;
    if (failure) {
      const pause = Math.min(failure.delay ?? 0, LONGEST_PAUSE_MS);
      this.notBefore = realNow() + pause;
      this.retrying = setTimeout(() => this.sendNext(), this.backoff.fail(pause)).unref();
    } else {
      this.backoff.reset();
      this.sendNext();
    }
  }

  /** Waits until all that is queued now has left, or the receiver has made no progress for a while; tells which. */
  private drain(): Promise<boolean> {
    const { backlog, backoff } = this;
    this.sendAll();
    // The back-off is our own, and the caller is waiting.
    if (realNow() >= this.notBefore) this.sendNext();
    return this.progress.drain(
      () => !backlog.endReason && (this.isSending || backoff.retryAt <= this.outageSince + DRAIN_TIMEOUT_MS),
    );
  }

  private readonly drainAtEnd = async (): Promise<void> => {
    // The listeners after this one may log.
    await undefined;
    if (this.queued === 0 || this.drainsLeft-- <= 0 || (await this.drain())) return;
    // Each further attempt could keep the process alive for the next.
    this.drainsLeft = this.due = 0;
    this.sender.abort?.();
  };

  private end(reason: 'closed' | 'exit'): void {
    this.exitTask.disarm();
    finalDrains().delete(this.drainAtEnd);
    clearTimeout(this.lingering);
    clearTimeout(this.retrying);
    this.sender.abort?.();
    this.exporter.dropProbe();
    this.backlog.end(reason);
  }
}
