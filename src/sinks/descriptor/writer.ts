import { Backoff } from '../../delivery/backoff.js';
import type { Entry } from '../../delivery/entry.js';
import { ExitTask } from '../../delivery/exit.js';
import { type LossTracker, reasonOf } from '../../delivery/loss-tracker.js';
import { PriorityQueue } from '../../delivery/priority-queue.js';
import { Progress } from '../../delivery/progress.js';
import { checkChoice, checkOptions, checkType, checkWholeNumber } from '../../internal/option-checks.js';
import { clearTimeout, realNow, setImmediate, setTimeout, sleep, type Timer } from '../../internal/timers.js';
import { ERROR } from '../../library/severity.js';
import { SINK_OPTIONS, type SinkOptions, type TextWriter } from '../text-sink.js';
import { GATHERED_BYTES, LineBuffer, type Output } from './line-buffer.js';

/** What a sink does when its reader is too slow: make the caller wait, or queue and then drop. */
type WhenFull = 'wait' | 'drop';

/** The options of `stdoutSink`, `stderrSink` and `journaldSink`. */
export interface StdioSinkOptions extends SinkOptions {
  /** Gathers lines, and writes them by size, at the end of the event-loop turn, on ERROR and above, and at exit. */
  readonly buffered?: boolean | undefined;
  /** When a pipe is full, `'wait'` (the default) holds the caller; `'drop'` queues, and sheds the lowest severities. */
  readonly whenFull?: WhenFull | undefined;
  /** The size of the queue of `whenFull: 'drop'`. The default is 16 MiB. */
  readonly maxQueueBytes?: number | undefined;
}

/** Throws on options that make no sense. `name` is the sink function's, and `own` lists its further options. */
export function checkDescriptorOptions(name: string, options: StdioSinkOptions, own: readonly string[] = []): void {
  checkOptions(name, options, [...own, ...SINK_OPTIONS, 'buffered', 'whenFull', 'maxQueueBytes']);
  checkType(`${name} buffered`, options.buffered, 'boolean');
  checkChoice(`${name} whenFull`, options.whenFull, ['wait', 'drop']);
  checkWholeNumber(`${name} maxQueueBytes`, options.maxQueueBytes, 1);
  if (options.maxQueueBytes !== undefined && options.whenFull !== 'drop') {
    throw new TypeError(`${name} maxQueueBytes has no effect on a sink that waits; add whenFull: 'drop'`);
  }
}

/** `PIPE_BUF`: a pipe takes this much whole or not at all, so a reader that stalls for good is left no torn line. */
const ATOMIC_BYTES = 4096;
const RETRY_MS = 1;
/** A queue keeps the process alive until its reader has taken nothing for this long. */
const LINGER_MS = 1000;
/** At exit, a reader is waited for while it takes something this often, but no longer than `LINGER_MS` in all. */
const EXIT_PACE_MS = 100;
/** A failed write is slow, and most broken pipes stay broken: after this many trials, there is one a millisecond. */
const EAGER_TRIALS = 100;

/** Writes lines to a descriptor. While that is full it holds the caller or, with `whenFull: 'drop'`, queues the lines. */
export class DescriptorWriter implements TextWriter {
  private readonly isBuffered: boolean;
  private readonly queue: PriorityQueue | undefined;
  private readonly lines: LineBuffer;
  private readonly progress = new Progress(this);
  private readonly pauses = new Backoff(0.1, 20);
  private readonly trials = new Backoff(RETRY_MS, RETRY_MS);
  private readonly exitTask = new ExitTask(() => this.sendAtExit());
  private isFull = false;
  private isSendDue = false;
  private retry: Timer | undefined;
  private triedAt = 0;
  private movedAt = 0;
  private exitDeadline: number | undefined;

  constructor(
    private readonly output: Output,
    private readonly tracker: LossTracker,
    { buffered = false, whenFull, maxQueueBytes }: StdioSinkOptions,
  ) {
    this.isBuffered = buffered;
    this.queue = whenFull === 'drop' ? new PriorityQueue(tracker, maxQueueBytes) : undefined;
    this.lines = new LineBuffer(output, tracker, this.queue ? ATOMIC_BYTES : Infinity);
  }

  get queued(): number {
    return this.lines.queued + (this.queue?.size ?? 0);
  }

  write(entry: Entry): void {
    const { lines } = this;
    // The timer cannot fire in a loop that never yields, so the log calls retry too.
    if (this.isFull && realNow() - this.triedAt >= RETRY_MS) this.send();
    if (this.tracker.awaitsRecovery && !this.isFull && !entry.gap && !this.resumes(entry)) return;
    this.progress.taken++;
    if (this.isFull) this.queue?.push(entry);
    else if (this.isBuffered) {
      lines.add(entry);
      if (entry.severityNumber >= ERROR || lines.length >= GATHERED_BYTES || entry.gap) this.send();
      else if (lines.length === entry.length) this.sendInThisTurn();
    } else if (!lines.writeAtOnce(entry)) this.send();
  }

  async flush(): Promise<void> {
    this.send();
    await this.progress.flush(this.tracker);
    await this.output.settle?.();
  }

  async close(): Promise<void> {
    await this.flush();
    this.abandon('closed');
    this.output.close();
  }

  /** Only a write can tell whether a failed output works again, so the gap record goes first, as the trial. */
  private resumes(entry: Entry): boolean {
    const { tracker, trials } = this;
    const isPaced = trials.failures >= EAGER_TRIALS && reasonOf(tracker.fault) === 'broken_pipe' && !trials.isDue;
    if (!isPaced) tracker.recover();
    if (!tracker.awaitsRecovery || tracker.fault === undefined) {
      trials.reset();
      return true;
    }
    if (!isPaced) trials.fail();
    tracker.lose(entry, reasonOf(tracker.fault));
    return false;
  }

  private sendInThisTurn(): void {
    if (this.isSendDue) return;
    this.isSendDue = true;
    setImmediate(() => {
      this.isSendDue = false;
      this.sendWaiting();
    });
    this.exitTask.arm();
  }

  private sendWaiting(): void {
    this.send();
    if (this.queued === 0 && !this.isSendDue) this.exitTask.disarm();
  }

  private send(): void {
    const { isFull: wasFull, queued } = this;
    if (queued === 0) return;
    this.sendWhatFits();
    // Node offers no way to block until a non-blocking descriptor has room, so this sleeps, longer while nothing moves.
    for (; this.isFull && !this.queue; this.sendWhatFits()) sleep(this.pauses.fail());
    if (wasFull && this.queued < queued) this.tracker.advance(this.queued);
    if (this.isFull) this.retryLater();
  }

  private sendWhatFits(): void {
    const { lines, queue, isFull: wasFull } = this;
    const { written } = lines;
    // A fault goes to `onError`, which may log: that record must not be queued behind lines that are already gone.
    this.isFull &&= queue !== undefined;
    while (lines.send() && queue?.size) for (const entry of queue.take(Infinity, ATOMIC_BYTES)) lines.add(entry);
    this.isFull = lines.queued > 0;
    if (!this.isFull) return;
    this.triedAt = realNow();
    if (wasFull && lines.written === written) return;
    this.movedAt = this.triedAt;
    this.progress.mark();
    this.pauses.reset();
  }

  private retryLater(): void {
    // A new timer each time, so that a reader that moves again keeps the process alive again.
    clearTimeout(this.retry);
    this.retry = setTimeout(() => this.sendWaiting(), this.pauses.fail(RETRY_MS));
    if (realNow() - this.movedAt > LINGER_MS) this.retry.unref();
    this.exitTask.arm();
  }

  private sendAtExit(): void {
    // No later turn will come, so each further line needs this task again.
    this.isSendDue = false;
    if (!this.queue) {
      this.send();
      return;
    }
    this.exitDeadline ??= realNow() + LINGER_MS;
    this.sendWhatFits();
    while (this.isFull && realNow() < Math.min(this.movedAt + EXIT_PACE_MS, this.exitDeadline)) {
      sleep(RETRY_MS);
      this.sendWhatFits();
    }
    this.abandon('exit');
  }

  private abandon(reason: string): void {
    this.isFull = false;
    this.lines.abandon(reason);
    this.queue?.abandon(reason);
  }
}
