import { rememberOutput } from '../formatters/recent-output.js';
import { isThenable } from '../internal/safe-read.js';
import { setImmediate } from '../internal/timers.js';
import type { LogRecord } from '../record/record.js';
import { driverOf, type SinkDriver, type SinkStats } from './driver.js';
import type { Entry } from './entry.js';
import { type DeliveryReporter, LossTracker } from './loss-tracker.js';
import { currentCall, ReentryGuard } from './reentry-guard.js';
import type { Sink } from './sink.js';

/** What a managed sink needs from its dispatcher. */
export interface SinkOwner extends DeliveryReporter {
  decode(entry: Entry): LogRecord;
  /** A write is pending, which the end of the process must not hide. */
  watchExit(): void;
}

/** A sink gets the records that it logs itself, but not those that it logs in answer to them. */
const MAX_DEPTH = 2;
/** After so many rounds in one turn of the event loop, and at each doubling, the sink is tested for a loop. */
const SUSPECT_ROUNDS = 32_768;
/** If so many records come while none is written, it is not the writes that cause them. */
const MOST_DEFERRED = 256;

/** One sink as the dispatcher sees it: it never throws, never loops, and accounts for every record. */
export class ManagedSink {
  isClosed = false;
  /** Set when the sink loses a record that may have held a stack: the errors whose stacks it has been given since. */
  writtenStacks: WeakMap<object, number> | undefined = undefined;
  readonly tracker: LossTracker;
  readonly driver: Partial<SinkDriver>;
  readonly guard = new ReentryGuard(MAX_DEPTH, 'sink');
  private readonly pending = new Map<Entry, Promise<void>>();
  private readonly writeEntry: (entry: Entry) => unknown;
  private emittedAtFlush = 0;
  private deferred: Entry[] | undefined = undefined;
  private suspectRounds = SUSPECT_ROUNDS;

  constructor(
    private readonly sink: Sink,
    readonly name: string,
    readonly threshold: number,
    private readonly owner: SinkOwner,
  ) {
    this.driver = driverOf(sink) ?? {};
    this.tracker = this.driver.tracker ?? new LossTracker(owner);
    this.tracker.reporter = owner;
    const { writeJson, writeRecord = (record) => sink.write(record) } = this.driver;
    this.writeEntry = writeJson ?? ((entry) => writeRecord(owner.decode(entry), entry));
  }

  /** Whether the sink has been given a record since its last flush began. */
  get hasUnflushed(): boolean {
    return this.tracker.emitted > this.emittedAtFlush;
  }

  write(entry: Entry): void {
    const { tracker, guard } = this;
    tracker.emitted++;
    if (this.isClosed || !guard.admits()) {
      tracker.loseUnwritten(entry, this.isClosed ? 'closed' : 'recursion');
    } else if (guard.rounds >= this.suspectRounds || this.deferred) this.defer(entry);
    else this.writeNow(entry);
  }

  /** If the writes cause the records, holding them back until the next turn lets timers and I/O run. Nothing is lost. */
  private defer(entry: Entry): void {
    if (this.deferred === undefined) {
      this.deferred = [];
      this.suspectRounds *= 2;
      this.owner.watchExit();
      setImmediate(() => {
        this.suspectRounds = SUSPECT_ROUNDS;
        this.writeDeferred();
      });
    }
    if (this.deferred.push(entry) >= MOST_DEFERRED) this.writeDeferred();
  }

  private writeDeferred(): void {
    const { deferred = [] } = this;
    this.deferred = undefined;
    for (const entry of deferred) this.writeNow(entry);
  }

  private writeNow(entry: Entry): void {
    try {
      const result = this.driver.isSelfContained ? this.writeDirectly(entry) : this.writeGuarded(entry);
      if (result !== undefined && isThenable(result)) this.follow(entry, result);
      else if (this.tracker.awaitsSuccess) this.succeed(entry);
    } catch (error) {
      this.fail(entry, error);
    }
  }

  /** Writes a gap record, and tells whether the sink took it. If it is lost, even later, `lost` is called once. */
  offer(entry: Entry, lost: () => void): boolean {
    let isLost = false;
    const gapLost = (): void => {
      if (isLost) return;
      isLost = true;
      this.tracker.emitted--;
      lost();
    };
    this.write({ ...entry, gapLost });
    return !isLost;
  }

  /** Counts as lost the writes whose promises will never settle. */
  abandonPending(): void {
    this.writeDeferred();
    const entries = [...this.pending.keys()];
    this.pending.clear();
    for (const entry of entries) this.tracker.loseUnwritten(entry, 'exit');
  }

  /** Calls the sink's `flush` or `close` at once, and waits for it and for the pending writes. Never rejects. */
  async finish(method: 'flush' | 'close'): Promise<void> {
    const { sink, guard } = this;
    this.writeDeferred();
    if (this.isClosed || (method === 'flush' && !guard.admits())) return;
    this.isClosed = method === 'close';
    this.emittedAtFlush = this.tracker.emitted;
    // A write that asked for this flush may be waiting for it.
    const writes = guard.depth > 0 ? [] : [...this.pending.values()];
    try {
      await (this.driver.isSelfContained || !sink[method]
        ? sink[method]?.()
        : guard.run(() => sink[method]?.(), undefined));
    } catch (error) {
      this.owner.failed(error);
    }
    await Promise.all(writes);
  }

  stats(): SinkStats {
    const { emitted, dropped, droppedByReason } = this.tracker;
    const status = this.driver.status?.();
    const queued = (status?.queued ?? 0) + this.pending.size + (this.deferred?.length ?? 0);
    const delivered = emitted - dropped - queued;
    return { ...status, name: this.name, emitted, delivered, dropped, queued, droppedByReason: { ...droppedByReason } };
  }

  private writeGuarded(entry: Entry): unknown {
    rememberOutput(entry.text);
    return this.guard.run(this.writeEntry, entry);
  }

  private writeDirectly(entry: Entry): unknown {
    this.guard.enter();
    try {
      return this.writeEntry(entry);
    } finally {
      this.guard.leave();
    }
  }

  private follow(entry: Entry, result: PromiseLike<unknown>): void {
    const settled = Promise.resolve(result).then(
      () => {
        if (this.pending.delete(entry) && this.tracker.awaitsSuccess) this.succeed(entry);
      },
      (error) => {
        if (this.pending.delete(entry)) this.fail(entry, error);
      },
    );
    this.pending.set(entry, settled);
    this.owner.watchExit();
  }

  /** Only the application's own records report a gap: a gap record can make sinks log, and so open the next gap. */
  private succeed(entry: Entry): void {
    if (!entry.gapLost && currentCall() === undefined) this.tracker.reportGaps();
  }

  private fail(entry: Entry, error: unknown): void {
    this.tracker.loseUnwritten(entry, 'sink_error');
    if (!entry.gapLost) this.owner.failed(error);
  }
}
