import { rememberOutput } from '../formatters/recent-output.js';
import { pause } from '../internal/timers.js';
import { ERROR } from '../library/severity.js';
import { ambient } from '../record/ambient.js';
import type { LogRecord } from '../record/record.js';
import { SILENT } from '../record/severity-mapper.js';
import { type Entry, textOf } from './entry.js';
import { type ErrorHost, errorReporter } from './error-reporter.js';
import { isExitOver, listenForExit, onExit } from './exit.js';
import { Gaps } from './gaps.js';
import { ManagedSink } from './managed-sink.js';
import type { Sink } from './sink.js';
import { describeSinks } from './sink-list.js';

/** What a dispatcher needs from its pipeline. */
export interface DispatcherHost extends ErrorHost {
  decode(line: string): LogRecord;
  redact(text: string): string;
}

/** Gives each record to the sinks, and reports what any of them loses. No method throws or rejects. */
export class Dispatcher {
  /** The lowest threshold of any sink. */
  readonly floor: number;
  readonly sinks: readonly ManagedSink[];
  /** Passes a fault to `onError`. */
  readonly report: (error: unknown, sink?: string) => void;
  private readonly gaps: Gaps;
  private decoded: { entry: Entry; record: LogRecord } | undefined;
  private cancelExitTask: (() => void) | undefined;
  private isSettling = false;
  private closing: Promise<void> | undefined;

  /** Throws if `sinks` is not a list of sinks. */
  constructor(
    sinks: readonly Sink[],
    private readonly host: DispatcherHost,
  ) {
    this.report = errorReporter(host);
    this.sinks = describeSinks(sinks).map(({ sink, name, threshold }) => this.manage(sink, name, threshold));
    this.floor = Math.min(SILENT, ...this.sinks.map((sink) => sink.threshold));
    this.gaps = new Gaps(this.sinks, host);
    listenForExit();
  }

  /** Starts the sinks' background work. */
  start(): void {
    for (const sink of this.sinks) sink.driver.start?.();
  }

  /** Gives a record to each sink whose level it reaches. `entryFor` may give a sink another version of it, or none. */
  deliver(entry: Entry, entryFor?: (sink: ManagedSink) => Entry | undefined): void {
    for (const sink of this.sinks) {
      if (entry.severityNumber < sink.threshold) continue;
      const own = entryFor ? entryFor(sink) : entry;
      if (own) sink.write(own);
    }
    this.decoded = undefined;
    if (this.cancelExitTask && !this.isSettling && isExitOver()) this.settleAtExit();
  }

  /** Starts every sink's flush before it returns. */
  flush(): Promise<void> {
    return this.finish('flush');
  }

  close(): Promise<void> {
    // A sink that waited for the close that is waiting for that sink would wait for ever.
    if (this.closing && this.sinks.some((sink) => sink.guard.depth > 0)) return Promise.resolve();
    if (this.closing) return this.closing;
    // Set first, since a sink's `flush` may call this before `closeSinks` has returned its promise.
    this.closing = Promise.resolve();
    this.closing = this.closeSinks();
    return this.closing;
  }

  private manage(sink: Sink, name: string, threshold: number): ManagedSink {
    const managed: ManagedSink = new ManagedSink(sink, name, threshold, {
      lost: ({ severityNumber, time, gap }, reason, count, lastTime) => {
        if (severityNumber >= ERROR) managed.writtenStacks = new WeakMap();
        if (gap) this.gaps.reopen(managed, gap);
        else this.gaps.open({ sink: name, reason, count, firstTime: time, lastTime });
        this.watchExit();
      },
      failed: (error) => this.report(error, name),
      reportGaps: () => this.gaps.report(managed),
      redact: (text) => this.host.redact(text),
      decode: (entry) => this.decode(entry),
      watchExit: () => this.watchExit(),
    });
    return managed;
  }

  /** Decodes a line once, however many sinks ask for it. */
  private decode(entry: Entry): LogRecord {
    if (this.decoded?.entry !== entry)
      this.decoded = { entry, record: this.host.decode(rememberOutput(textOf(entry))) };
    return this.decoded.record;
  }

  private async finish(method: 'flush' | 'close', picks: (sink: ManagedSink) => boolean = () => true): Promise<void> {
    await Promise.all(this.sinks.filter(picks).map((sink) => sink.finish(method)));
  }

  private async closeSinks(): Promise<void> {
    const flushAgain = (): Promise<void> => this.finish('flush', (sink) => sink.hasUnflushed);
    await this.flush();
    // `server.close()` calls back one tick before aborted requests log. Wait for their records.
    if (ambient.openRequests > 0) await pause(1);
    for (const sink of this.sinks) sink.tracker.reportGaps();
    await flushAgain();
    // The sinks that are stuck close first, so that the others can still report what they drop.
    await this.finish('close', (sink) => sink.stats().queued > 0);
    this.gaps.reportToOthers();
    await flushAgain();
    await this.finish('close');
    this.gaps.reportUntold();
    this.unwatchExit();
  }

  private settleAtExit(): void {
    // No promise will settle any more: neither those of records, nor those of the gap records that follow.
    const abandonPending = (): void => {
      for (const sink of this.sinks) sink.abandonPending();
    };
    this.isSettling = true;
    abandonPending();
    for (const sink of this.sinks) sink.tracker.reportGaps();
    abandonPending();
    this.gaps.reportToOthers();
    abandonPending();
    this.gaps.reportUntold();
    this.unwatchExit();
    this.isSettling = false;
  }

  private watchExit(): void {
    // A task added during the exit runs last, when the sinks' own tasks have counted what they lost.
    this.cancelExitTask ??= onExit(() => void onExit(() => this.settleAtExit()));
  }

  private unwatchExit(): void {
    this.cancelExitTask?.();
    this.cancelExitTask = undefined;
  }
}
