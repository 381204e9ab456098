import { isThenable } from '../internal/safe-read.js';
import { severityOfCall } from '../library/severity.js';
import type { LogRecord } from '../record/record.js';
import { driverOf, type SinkDriver, type SinkStats } from './driver.js';
import type { Entry, Gap, RecordFacts } from './entry.js';
import { currentCalls, LoopGuard } from './loop-guard.js';
import { type DeliveryReporter, LossTracker, type Lost } from './loss-tracker.js';
import { PendingWrites } from './pending-writes.js';
import type { Sink } from './sink.js';

/** What a managed sink needs from its dispatcher. */
interface SinkOwner extends DeliveryReporter {
  decode(entry: Entry): LogRecord;
}

/** The record that a custom sink is being given, without the line, which its pending work must not keep alive. */
type Given = RecordFacts & { readonly traceId: string | undefined };

/** A sink gets the records that it logs itself, but not those that it logs in answer to them. */
const MAX_DEPTH = 2;

/**
 * The facts of a record that reached a built-in sink through a sink of the user's, which may have copied it. If that
 * sink is not being given this record now, the rest is unknown: it is taken to be logged now and, if traced, sampled.
 */
export function factsOf(record: LogRecord): RecordFacts {
  const { timestamp, traceId, attributes } = record;
  const severityNumber = severityOfCall(record.severityNumber);
  const time = Date.parse(timestamp);
  const given = currentCalls().at(-1)?.detail as Given | undefined;
  const known = given?.time === time && given.traceId === traceId ? given : undefined;
  const { clockTime = Date.now(), traceFlags = traceId ? 1 : 0, gap } = known ?? {};
  return { severityNumber, time, clockTime, traceFlags, gap: attributes['logging.dropped.count'] ? gap : undefined };
}

/** One sink as the dispatcher sees it: it never throws, never loops, and accounts for every record. */
export class ManagedSink {
  isClosed = false;
  /** Set when the sink loses a record that may have held a stack: the errors whose stacks it has been given since. */
  writtenStacks: WeakMap<object, number> | undefined = undefined;
  /** The losses that it has yet to be told of, by sink and reason: its own, and the others' if it takes warnings. */
  readonly untold = new Map<string, Gap>();
  readonly tracker: LossTracker;
  readonly driver: Partial<SinkDriver>;
  /** Equal for the sinks of several `Logging` instances that write to the same place. */
  readonly destination: unknown;
  readonly guard = new LoopGuard(MAX_DEPTH, 'sink');
  private readonly pending: PendingWrites;
  private emittedAtFlush = 0;
  private lastReturnedTrue = false;

  constructor(
    private readonly sink: Sink,
    readonly name: string,
    readonly threshold: number,
    private readonly owner: SinkOwner,
  ) {
    this.driver = driverOf(sink) ?? {};
    this.destination = this.driver.destination ?? sink;
    this.tracker = this.driver.tracker ?? new LossTracker(owner);
    this.tracker.reporter = owner;
    this.pending = new PendingWrites(this.tracker);
  }

  /** Whether the sink has been given a record since its last flush began. */
  get hasUnflushed(): boolean {
    return this.tracker.emitted > this.emittedAtFlush;
  }

  write(entry: Entry): void {
    const { tracker, driver } = this;
    tracker.emitted++;
    if (this.isClosed || !(driver.isSelfContained || this.guard.admits())) {
      tracker.loseUnwritten(entry, this.isClosed ? 'closed' : 'recursion');
      return;
    }
    try {
      const result = driver.isSelfContained ? driver.writeEntry?.(entry, this.owner.decode) : this.writeGuarded(entry);
      if (result !== undefined && isThenable(result)) this.follow(entry, result);
      else if (tracker.awaitsSuccess) this.succeed(entry);
    } catch (error) {
      this.fail(entry, error);
    }
  }

  /** Calls the sink's `flush` or `close` at once, and waits for it and for the pending writes. Never rejects. */
  async finish(method: 'flush' | 'close'): Promise<void> {
    const { sink, guard } = this;
    if (this.isClosed || (method === 'flush' && !guard.admits())) return;
    this.isClosed = method === 'close';
    this.emittedAtFlush = this.tracker.emitted;
    // A write that asked for this flush may be waiting for it.
    const writes = guard.depth > 0 ? undefined : this.pending.settled();
    try {
      await (this.driver.isSelfContained || !sink[method] ? sink[method]?.() : guard.run(() => sink[method]?.()));
    } catch (error) {
      this.owner.failed(error);
    }
    await writes;
    if (method === 'close') this.pending.exitTask.disarm();
  }

  stats(): SinkStats {
    const { emitted, dropped, droppedByReason } = this.tracker;
    const status = this.driver.status?.();
    const queued = (status?.queued ?? 0) + this.pending.size;
    const delivered = emitted - dropped - queued;
    return { ...status, name: this.name, emitted, delivered, dropped, queued, droppedByReason: { ...droppedByReason } };
  }

  private writeGuarded(entry: Entry): unknown {
    const { writeEntry } = this.driver;
    if (writeEntry) return this.guard.run(() => writeEntry(entry, this.owner.decode));
    const { severityNumber, time, clockTime, traceFlags, gap } = entry;
    const record = this.owner.decode(entry);
    const given: Given = { severityNumber, time, clockTime, traceFlags, gap, traceId: record.traceId };
    const result = this.guard.run(() => this.sink.write(record), given);
    if (!isThenable(result)) this.noteResult(result);
    return result;
  }

  /** `true` and then `false` is back-pressure. The application may resume at the `drain` of this write, in its context. */
  private noteResult(result: unknown): void {
    if (result === false && this.lastReturnedTrue) this.guard.forgetWhen(() => true);
    this.lastReturnedTrue = result === true;
  }

  private follow({ time, severityNumber, gap }: Lost, result: PromiseLike<unknown>): void {
    const facts = { time, severityNumber, gap };
    const settle = this.pending.add(facts);
    Promise.resolve(result).then(
      (value) => {
        this.noteResult(value);
        if (settle() && this.tracker.awaitsSuccess) this.succeed(facts);
      },
      (error) => settle() && this.fail(facts, error),
    );
  }

  /** Only the application's own records report a gap: a gap record can make sinks log, and so open the next gap. */
  private succeed({ gap }: Lost): void {
    if (!gap && currentCalls().length === 0) this.tracker.reportGaps();
  }

  private fail(facts: Lost, error: unknown): void {
    this.tracker.loseUnwritten(facts, 'sink_error');
    if (!facts.gap) this.owner.failed(error);
  }
}
