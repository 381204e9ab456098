import type { SinkStatus } from '../../delivery/driver.js';
import type { Entry } from '../../delivery/entry.js';
import { onExit } from '../../delivery/exit.js';
import type { LossTracker } from '../../delivery/loss-tracker.js';
import { FINAL_DRAINS, sharedGlobal } from '../../internal/globals.js';
import { clearTimeout, setTimeout, type Timer, withTimeout } from '../../internal/timers.js';
import type { TextWriter } from '../../sinks/text-sink.js';
import { LEASE_MS } from '../spool/owner.js';
import { Spool } from '../spool/spool.js';
import { Backlog } from './backlog.js';
import { DRAIN_TIMEOUT_MS } from './batch.js';
import { ExportLoop } from './export-loop.js';
import type { OtlpSettings } from './options.js';

const MAINTENANCE_MS = LEASE_MS / 6;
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

/** Queues records for export, and handles what is left of them when the sink or the process ends. */
export class OtlpWriter implements TextWriter {
  private readonly backlog: Backlog;
  private readonly loop: ExportLoop;
  private cancelExitTask: (() => void) | undefined;
  private maintenance: Timer | undefined;
  private drainsLeft = MOST_DRAINS_AT_END;
  private closing: Promise<void> | undefined;
  private isClosed = false;

  constructor(
    private readonly settings: OtlpSettings,
    private readonly tracker: LossTracker,
  ) {
    const { sender, spool, maxQueueBytes } = settings;
    this.backlog = new Backlog(tracker, maxQueueBytes, spool && new Spool(spool.directory, spool.maxBytes, tracker));
    this.loop = new ExportLoop(this.backlog, sender, tracker);
  }

  get queued(): number {
    return this.backlog.queued;
  }

  status(): SinkStatus {
    const { queued, spool } = this.backlog;
    const { lastExportTime } = this.loop;
    return { queued, ...(spool && { spoolBytes: spool.bytes }), ...(lastExportTime && { lastExportTime }) };
  }

  /** Begins the backfill and the watch for the end of the process, unless they have begun. */
  start(): void {
    if (this.cancelExitTask) return;
    this.cancelExitTask = onExit(() => this.end('exit'));
    finalDrains().add(this.drainAtEnd);
    if (this.backlog.spool) this.maintain(this.backlog.spool);
    if (this.settings.fault) this.tracker.fail(this.settings.fault);
  }

  write(entry: Entry): void {
    if (this.isClosed) this.tracker.lose(entry, 'closed');
    else {
      this.start();
      this.loop.add(entry);
    }
  }

  async flush(): Promise<void> {
    // A second round takes the gap record that a success in the first may have brought.
    const { awaitsRecovery } = this.tracker;
    if ((await this.loop.drain()) && awaitsRecovery) await this.loop.drain();
  }

  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  private maintain(spool: Spool): void {
    const adopted = spool.maintain();
    this.tracker.emitted += adopted;
    this.loop.progress.taken += adopted;
    if (adopted > 0) this.loop.sendAll();
    this.maintenance = setTimeout(() => this.maintain(spool), MAINTENANCE_MS).unref();
  }

  private readonly drainAtEnd = async (): Promise<void> => {
    // The listeners after this one may log.
    await undefined;
    if (this.queued === 0 || this.drainsLeft-- <= 0 || (await this.loop.drain())) return;
    this.drainsLeft = 0;
    this.loop.suspend();
  };

  private async shutDown(): Promise<void> {
    const isDrained = await this.loop.drain();
    this.isClosed = true;
    this.cancelExitTask?.();
    this.end('closed');
    const released = this.settings.sender.close();
    // An exporter shuts down only when its last request has ended.
    if (isDrained) await withTimeout(released, DRAIN_TIMEOUT_MS);
    else released.catch((error) => this.tracker.fail(error));
  }

  private end(reason: string): void {
    finalDrains().delete(this.drainAtEnd);
    clearTimeout(this.maintenance);
    this.loop.stop();
    this.backlog.abandon(reason);
  }
}
