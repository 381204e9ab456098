import { Backoff } from '../../delivery/backoff.js';
import { type Entry, textOf } from '../../delivery/entry.js';
import { ExitTask } from '../../delivery/exit.js';
import type { Queued } from '../../delivery/lane.js';
import { inBackground } from '../../delivery/loop-guard.js';
import type { LossTracker } from '../../delivery/loss-tracker.js';
import { PriorityQueue } from '../../delivery/priority-queue.js';
import { Progress } from '../../delivery/progress.js';
import { clearTimeout, realNow, setImmediate, setTimeout, type Timer } from '../../internal/timers.js';
import type { TextWriter } from '../text-sink.js';
import { type Connection, connectionError } from './connection.js';

const STEP_MS = 1;
const SLOW_STEP_MS = 20;
/** How long a connection may take to open, or to take a write. */
const TIMEOUT_MS = 5000;
/** How long the first record on a connection waits alone for a refusal, before the rest of the queue follows it. */
const TRIAL_MS = 50;
const FIRST_BACKOFF_MS = 50;
const LONGEST_BACKOFF_MS = 2000;
const BURST_BYTES = 256 * 1024;
/** Bounds memory in a loop that never yields, where nothing else confirms a record. */
const MOST_UNCONFIRMED = 8192;
const RSYSLOG_MESSAGE_BYTES = 8096;
const LONG_MESSAGE =
  "syslogSink sent a message longer than 8,096 bytes, which rsyslog splits by default; raise rsyslog's maxMessageSize, and set syslogSink's maxMessageBytes to that size or, to have long records cut, to 8000";

/**
 * Sends a queue to a syslog server, and connects again when it must. Syslog has no acknowledgement, so a record counts
 * as delivered when the operating system has taken it and the event loop has since had the chance to hear of an error.
 */
export class SyslogWriter implements TextWriter {
  private readonly queue: PriorityQueue;
  private connection: Connection | undefined;
  /** Sent, oldest first. While the connection is busy, the last `inLastSend` of them are still in Node's buffer. */
  private unconfirmed: Queued[] = [];
  private inLastSend = 0;
  /** Until a record on this connection is confirmed, only one is sent. */
  private isOnTrial = true;
  /** Counts the connections that have failed since the last delivery. */
  private readonly backoff = new Backoff(FIRST_BACKOFF_MS, LONGEST_BACKOFF_MS);
  private waited = 0;
  private timer: Timer | undefined;
  private readonly progress = new Progress(this);
  private readonly exitTask = new ExitTask(() => this.finish('exit'));

  constructor(
    private readonly connect: () => Connection,
    private readonly tracker: LossTracker,
    maxQueueBytes: number | undefined,
    /** Whether to report the first message that a default rsyslog would split. */
    private warnsOfLength: boolean,
  ) {
    this.queue = new PriorityQueue(tracker, maxQueueBytes);
  }

  get queued(): number {
    return this.queue.size + this.unconfirmed.length;
  }

  write(entry: Entry): void {
    this.progress.taken++;
    this.queue.push(entry);
    // Each log call sends two records, so that a backlog shrinks however seldom the event loop turns.
    if (!this.isOnTrial) this.send(2);
    if (!this.timer) this.schedule();
    this.exitTask.arm();
    if (this.warnsOfLength && entry.length - 1 > RSYSLOG_MESSAGE_BYTES) {
      this.warnsOfLength = false;
      this.tracker.reporter.failed(Object.assign(new Error(LONG_MESSAGE), { code: 'EMSGSIZE' }));
    }
  }

  async flush(): Promise<void> {
    // The attempt under way may have begun before the server came back, so it takes two failures to give up.
    const giveUpAt = this.backoff.failures + 2;
    const keepTrying = (): boolean => {
      if (this.backoff.failures >= giveUpAt) return false;
      if (!this.connection && !this.backoff.isDue) {
        this.backoff.retryAt = 0;
        this.schedule();
      }
      return true;
    };
    await this.progress.flush(this.tracker, keepTrying);
  }

  async close(): Promise<void> {
    await this.flush();
    this.finish('closed');
    this.connection?.close();
  }

  private send(count: number): void {
    const { connection, queue, unconfirmed } = this;
    if (connection?.state !== 'ready' || queue.size === 0) return;
    const entries = queue.take(count, BURST_BYTES);
    if (connection.send(entries.map(textOf))) {
      if (unconfirmed.length > 2 * MOST_UNCONFIRMED) unconfirmed.splice(0, MOST_UNCONFIRMED);
      unconfirmed.push(...entries);
      this.inLastSend = entries.length;
    } else queue.restore(entries);
  }

  /** Sets the time of the next step, in place of any that was set. */
  private schedule(): void {
    clearTimeout(this.timer);
    const backoff = this.connection ? 0 : Math.ceil(this.backoff.retryAt - realNow());
    const pace = this.waited < SLOW_STEP_MS ? STEP_MS : SLOW_STEP_MS;
    const delay = Math.max(backoff, this.isOnTrial && this.unconfirmed.length > 0 ? TRIAL_MS : pace);
    const timer = setTimeout(() => {
      const lastSent = this.lastWithSystem();
      // An immediate runs after the sockets have been polled.
      setImmediate(() => {
        if (this.timer !== timer) return;
        if (this.queued > 0) inBackground(() => this.step(lastSent, delay));
        this.timer = undefined;
        if (this.queued > 0) this.schedule();
        else this.exitTask.disarm();
      });
    }, delay);
    // A server that is down must not keep the process from ending.
    this.timer = backoff > 0 && this.backoff.failures > 1 ? timer.unref() : timer;
  }

  /** The newest record that the operating system has taken. */
  private lastWithSystem(): Queued | undefined {
    return this.unconfirmed.at(this.connection?.state === 'busy' ? -1 - this.inLastSend : -1);
  }

  private step(lastSent: Queued | undefined, delay: number): void {
    const { connection } = this;
    if (!connection) {
      this.open();
    } else if (connection.state === 'closed') {
      this.recover(connection);
    } else {
      this.waited = connection.state === 'ready' || lastSent ? 0 : this.waited + delay;
      if (this.waited > TIMEOUT_MS) connection.close(connectionError('ETIMEDOUT', 'does not respond'));
      if (lastSent) this.confirm(lastSent);
      if (!this.isOnTrial) this.send(connection.burst);
      else if (this.unconfirmed.length === 0) this.send(1);
    }
  }

  private open(): void {
    try {
      this.connection = this.connect();
    } catch (error) {
      // Node checks some TLS options only when it connects.
      this.backoff.fail();
      this.tracker.fail(error);
    }
  }

  private confirm(last: Queued): void {
    this.unconfirmed.splice(0, this.unconfirmed.indexOf(last) + 1);
    this.isOnTrial = false;
    this.backoff.reset();
    this.progress.mark();
    this.tracker.advance(this.queue.size);
  }

  /** Accounts for what was on its way when the connection closed, and sets the time to try again. */
  private recover({ error, refusesWhole }: Connection): void {
    const { unconfirmed, isOnTrial } = this;
    this.connection = undefined;
    this.unconfirmed = [];
    this.isOnTrial = true;
    this.waited = 0;
    if (error || isOnTrial) this.backoff.fail();
    if (!error) return;
    // Some may have arrived, so sending them again could double them.
    if (isOnTrial && refusesWhole) this.queue.restore(unconfirmed);
    else for (const entry of unconfirmed) this.tracker.lose(entry, 'connection_lost');
    this.tracker.fail(error);
  }

  /** Sends what can be sent without waiting, and counts the rest as lost. */
  private finish(reason: string): void {
    const { connection, queue } = this;
    // After a failure, a connection that has not yet delivered a record is likely to fail too.
    const isTrusted = this.backoff.failures === 0;
    while (isTrusted && connection?.state === 'ready' && queue.size > 0) this.send(connection.burst);
    const last = isTrusted && !connection?.error ? this.lastWithSystem() : undefined;
    const unsent = this.unconfirmed.slice(last ? this.unconfirmed.indexOf(last) + 1 : 0);
    this.unconfirmed = [];
    for (const entry of unsent) this.tracker.lose(entry, reason);
    queue.abandon(reason);
  }
}
