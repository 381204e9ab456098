import type { Decoder } from '../encoding/decoder.js';
import { rememberOutput } from '../formatters/recent-output.js';
import { pause } from '../internal/timers.js';
import { ERROR } from '../library/severity.js';
import { ambient } from '../record/ambient.js';
import { SILENT } from '../record/severity-mapper.js';
import type { Redactor } from '../redaction/redactor.js';
import { type Entry, textOf } from './entry.js';
import { type ErrorHost, errorReporter } from './error-reporter.js';
import { exitState } from './exit.js';
import { Gaps } from './gaps.js';
import { ManagedSink } from './managed-sink.js';
import type { Sink } from './sink.js';
import { describeSinks } from './sink-list.js';

/** What a dispatcher needs from its pipeline. */
export interface DispatcherHost extends ErrorHost {
  readonly decoder: Decoder;
  readonly redactor: Redactor;
}

/** Gives each record to the sinks, and reports what any of them loses. No method throws or rejects. */
export class Dispatcher {
  /** The lowest threshold of any sink. */
  readonly floor: number;
  readonly sinks: readonly ManagedSink[];
  /** Passes a fault to `onError`. */
  readonly report: (error: unknown, sink?: string) => void;
  private readonly gaps: Gaps;
  private readonly exit = exitState();
  /** An exit task while there is something to report. It adds another, which runs when the sinks' own have run. */
  private readonly settleLast = (): void => void this.exit.tasks.add(() => this.settleAtExit());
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
  }

  /** Gives a record to each sink whose level it reaches. `entryFor` may give a sink another version of it, or none. */
  deliver(entry: Entry, entryFor?: (sink: ManagedSink) => Entry | undefined): void {
    for (const sink of this.sinks) {
      if (entry.severityNumber < sink.threshold) continue;
      const own = entryFor === undefined ? entry : entryFor(sink);
      if (own !== undefined) sink.write(own);
    }
    if (this.exit.over && !this.isSettling && this.exit.tasks.has(this.settleLast)) this.settleAtExit();
  }

  /** Starts every sink's flush before it returns. */
  flush(): Promise<void> {
    return this.finish('flush');
  }

  close(): Promise<void> {
    // If a sink calls this while we are closing it, each would wait for the other for ever.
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
        this.exit.tasks.add(this.settleLast);
      },
      failed: (error) => this.report(error, name),
      reportGaps: () => this.gaps.report(managed),
      redact: (text) => this.host.redactor.text(text),
      decode: (entry) => (entry.record ??= this.host.decoder.decode(rememberOutput(textOf(entry)))),
    });
    return managed;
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
    this.exit.tasks.delete(this.settleLast);
  }

  private settleAtExit(): void {
    this.isSettling = true;
    for (const sink of this.sinks) sink.tracker.reportGaps();
    this.gaps.reportToOthers();
    this.gaps.reportUntold();
    this.exit.tasks.delete(this.settleLast);
    this.isSettling = false;
  }
}
