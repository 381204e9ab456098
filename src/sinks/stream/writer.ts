import type { Writable } from 'node:stream';
import type { Entry } from '../../delivery/entry.js';
import { ExitTask } from '../../delivery/exit.js';
import { currentCalls } from '../../delivery/loop-guard.js';
import { type LossTracker, type Lost, reasonOf } from '../../delivery/loss-tracker.js';
import { Progress } from '../../delivery/progress.js';
import { rememberOutput } from '../../formatters/recent-output.js';
import { STREAM_TRACKERS, sharedGlobal } from '../../internal/globals.js';
import { isThenable } from '../../internal/safe-read.js';
import { ERROR } from '../../library/severity.js';
import type { TextWriter } from '../text-sink.js';

/** A `Writable`, or any object with a `write` method. */
export type Stream = Partial<Omit<Writable, 'write'>> & {
  write(text: string, done: (error?: unknown) => void): unknown;
  readonly isTTY?: boolean;
  /** Those of a file's stream, or of a standard one. */
  readonly path?: unknown;
  readonly fd?: unknown;
  /** Delivers, synchronously, the lines that are unconfirmed when the process exits. Throws if it cannot. */
  saveAtExit?(lines: readonly string[]): void;
};

/** A record that has been given to the stream. */
interface Sent extends Lost {
  readonly line: string;
  readonly length: number;
  /** Whether it has been counted as delivered or lost. A stream may report both by callback and by promise. */
  isSettled: boolean;
}

const DEFAULT_QUEUE_BYTES = 64 * 1024 * 1024;
/** What a stream holds cannot be taken back, so the last quarter of the room is kept for errors. */
const SHARE_BELOW_ERROR = 0.75;

const trackersByStream = sharedGlobal(STREAM_TRACKERS, () => new WeakMap<Stream, LossTracker[]>());

/** One listener serves all sinks on a stream. It stays: without one, an error after `close` would end the process. */
function listenForErrors(stream: Stream, tracker: LossTracker): void {
  const trackers = trackersByStream.get(stream) ?? [];
  trackersByStream.set(stream, trackers);
  if (trackers.push(tracker) > 1) return;
  stream.on?.('error', (error) => {
    for (const listener of trackers) listener.fail(error);
  });
}

/** Gives lines to a stream, and learns their fate from the callback or the promise of its `write`. */
export class StreamWriter implements TextWriter {
  /** Records that the stream still holds, oldest first, and their bytes. */
  private readonly unconfirmed = new Set<Sent>();
  private unconfirmedLength = 0;
  private readonly progress = new Progress(this);
  private readonly isEmpty = (): boolean => (this.stream.writableLength ?? this.queued) === 0;
  private readonly exitTask = new ExitTask(() => this.finishAtExit());

  constructor(
    private readonly stream: Stream,
    private readonly tracker: LossTracker,
    private readonly maxQueueBytes = DEFAULT_QUEUE_BYTES,
  ) {
    listenForErrors(stream, tracker);
  }

  get queued(): number {
    return this.unconfirmed.size;
  }

  write(entry: Entry): void {
    const { stream, tracker, maxQueueBytes } = this;
    const room = entry.severityNumber >= ERROR || entry.gap ? maxQueueBytes : maxQueueBytes * SHARE_BELOW_ERROR;
    // In object mode, `writableLength` counts lines.
    const held = stream.writableObjectMode ? this.unconfirmedLength : (stream.writableLength ?? this.unconfirmedLength);
    if (stream.writable === false) {
      tracker.lose(entry, stream.errored ? reasonOf(stream.errored) : 'stream_closed');
      tracker.fail(
        stream.errored ?? new Error('the stream of streamSink has ended; close Barograph before the stream'),
      );
    } else if (held > 0 && held + entry.length > room) {
      tracker.lose(entry, 'queue_full');
    } else {
      if (held === 0 && tracker.fault === undefined && !entry.gap) tracker.recover();
      this.send(entry);
    }
  }

  flush(): Promise<void> {
    return this.progress.flush(this.tracker);
  }

  async close(): Promise<void> {
    await this.flush();
    this.abandon('closed');
  }

  private send({ time, severityNumber, gap, bytes, length }: Entry): void {
    const { stream } = this;
    const line = rememberOutput(bytes.toString('utf8', 0, length));
    const entry: Sent = { time, severityNumber, gap, length, line, isSettled: false };
    const settle = (error?: unknown): void => this.settle(entry, error);
    const result = stream.write(line, settle);
    if (isThenable(result)) {
      result.then(
        () => settle(),
        (error) => settle(error || new Error('the write of the stream was rejected')),
      );
    }
    // An application that waits for a busy stream resumes in this write's async context. Its records are no loop.
    if (stream.writableNeedDrain || stream.writableLength || isThenable(result))
      currentCalls().at(-1)?.guard.forgetWhen(this.isEmpty);
    if (stream.errored) settle(stream.errored);
    else if (entry.isSettled) return;
    // A `Writable` calls back later even if it wrote the line at once; its empty buffer tells now.
    else if (stream.writableLength || isThenable(result)) this.hold(entry);
    else this.tracker.fault = undefined;
  }

  private hold(entry: Sent): void {
    this.unconfirmed.add(entry);
    this.unconfirmedLength += entry.length;
    this.progress.taken++;
    this.exitTask.arm();
  }

  private settle(entry: Sent, error: unknown): void {
    if (entry.isSettled) return;
    const wasHeld = this.release(entry);
    if (error) {
      this.tracker.lose(entry, reasonOf(error));
      this.tracker.fail(error);
    } else if (wasHeld) {
      this.progress.mark();
      this.tracker.advance(this.queued);
    } else this.tracker.fault = undefined;
  }

  private release(entry: Sent): boolean {
    entry.isSettled = true;
    if (!this.unconfirmed.delete(entry)) return false;
    this.unconfirmedLength -= entry.length;
    if (this.queued === 0) this.exitTask.disarm();
    return true;
  }

  private finishAtExit(): void {
    const entries = [...this.unconfirmed];
    try {
      this.stream.saveAtExit?.(entries.map(({ line }) => line));
      if (this.stream.saveAtExit) for (const entry of entries) this.release(entry);
    } catch (error) {
      this.tracker.fail(error);
    }
    this.abandon('exit');
  }

  private abandon(reason: string): void {
    for (const entry of [...this.unconfirmed]) if (this.release(entry)) this.tracker.lose(entry, reason);
  }
}
