import { copyOf, type Entry } from '../../delivery/entry.js';
import type { LossTracker } from '../../delivery/loss-tracker.js';
import { LineReader } from '../wire/line-reader.js';
import type { Backlog } from './backlog.js';
import { BATCH_BYTES, type Line } from './batch.js';
import { ExportReporter } from './export-reporter.js';
import { type Outcome, unanswered } from './outcome.js';
import type { Sender } from './sender.js';

/** Statuses with which a receiver that works may refuse a request for being empty. 3 is gRPC's `INVALID_ARGUMENT`. */
const MAY_MEAN_EMPTY: readonly unknown[] = [3, 400, 411, 422];
/** A proxy that refuses a large body may close the connection before its 413 is read. */
const BROKEN_UPLOAD: readonly unknown[] = ['EPIPE', 'ECONNRESET'];
const SMALLEST_SUSPECT_BYTES = 64 * 1024;
/** A receiver that finds a shorter record too large is at fault itself, and would refuse the next one too. */
const SMALLEST_LIMIT_BYTES = 4096;
/** A size that was halved grows back by this factor with each success, in case the limit has been raised. */
const REGROWTH = 1.05;
const GAP_EVENT = '"logging.records.dropped"';

/** Sends batches, and decides from each answer what to send next, so that a refusal costs one batch and not the backlog. */
export class BatchExporter {
  lastExportTime: number | undefined;
  private batchBytes = BATCH_BYTES;
  /** Whether a probe must be accepted before more records are sent. */
  private needsProbe = false;
  /** Set after an empty probe, which the Collector accepts without asking the pipeline that may be what refuses. */
  private sendsOne = false;
  /** The gap records in the probe that is being made or sent. */
  private readonly probeGaps: Entry[] = [];
  private isMakingProbe = false;
  private readonly reader = new LineReader();
  private readonly reporter: ExportReporter;

  constructor(
    private readonly backlog: Backlog,
    private readonly sender: Sender,
    private readonly tracker: LossTracker,
  ) {
    this.reporter = new ExportReporter(tracker);
  }

  /** Sends the next batch, after a probe if one is needed. Gives the failure, if it calls for a back-off. */
  async attempt(): Promise<Outcome | undefined> {
    // The log call that filled the batch does not pay for encoding it.
    await undefined;
    const failure = this.needsProbe && !this.backlog.endReason ? await this.sendProbe() : undefined;
    if (this.backlog.endReason) return undefined;
    const outcome = failure ?? (await this.sendBatch().catch(unanswered));
    if (outcome) this.reporter.failed(outcome);
    return outcome;
  }

  /** Takes a gap record, if a probe is being made; tells whether it did. */
  addToProbe(gap: Entry): boolean {
    if (this.isMakingProbe) this.probeGaps.push(copyOf(gap));
    return this.isMakingProbe;
  }

  /** Has the probe's gaps reported again later. */
  dropProbe(): void {
    for (const gap of this.probeGaps.splice(0)) this.tracker.lose(gap, 'refused');
  }

  /** Asks whether the receiver works again with a request that costs no record: it has the gap records, if there are any. */
  private async sendProbe(): Promise<Outcome | undefined> {
    this.isMakingProbe = true;
    this.tracker.reportGaps();
    this.isMakingProbe = false;
    const isEmpty = this.probeGaps.length === 0;
    for (const { bytes } of this.probeGaps) this.reader.read(bytes, 0, this.sender);
    const outcome = await this.sender.send().catch(unanswered);
    if (outcome.kind === 'accepted') this.probeGaps.length = 0;
    this.dropProbe();
    this.sendsOne = isEmpty;
    this.needsProbe = outcome.kind !== 'accepted' && !(isEmpty && MAY_MEAN_EMPTY.includes(outcome.code));
    return this.needsProbe ? outcome : undefined;
  }

  private async sendBatch(): Promise<Outcome | undefined> {
    const { backlog, sender, tracker } = this;
    const [sent, damaged]: [Line[], Line[]] = [[], []];
    for (const line of backlog.lend(this.sendsOne ? 1 : this.batchBytes)) {
      if (this.reader.read(line.bytes, line.traceFlags, sender)) sent.push(line);
      else damaged.push(line);
    }
    const outcome = sent.length > 0 ? await sender.send().catch(unanswered) : undefined;
    if (backlog.endReason) return undefined;
    const isKept = outcome !== undefined && maySendAgain(outcome, sent);
    backlog.endLoan(isKept);
    if (!isKept) for (const line of damaged) tracker.lose(line, 'spool_corrupt');
    if (outcome === undefined) tracker.recover();
    else if (outcome.kind === 'accepted') this.accepted(outcome, sent);
    else return this.failed(outcome, sent, isKept);
    return undefined;
  }

  private accepted(outcome: Outcome, sent: readonly Line[]): void {
    this.lastExportTime = Date.now();
    this.sendsOne = false;
    this.batchBytes = Math.min(Math.ceil(this.batchBytes * REGROWTH), BATCH_BYTES);
    this.reporter.accepted(outcome, sent);
    // A receiver that rejects gap records must not be sent one for each that it rejects.
    if (!(outcome.rejected && sent.every(({ bytes }) => bytes.includes(GAP_EVENT)))) this.tracker.recover();
  }

  /** Gives the failure back, unless the batch's size alone was at fault. */
  private failed(failure: Outcome, sent: readonly Line[], isKept: boolean): Outcome | undefined {
    const size = sent.reduce((sum, { bytes }) => sum + bytes.length, 0);
    const half = Math.ceil(size / 2);
    if (!isKept) for (const line of sent) this.tracker.lose(line, 'refused');
    if (failure.kind === 'too-large' && (isKept || size > SMALLEST_LIMIT_BYTES)) {
      if (isKept) this.batchBytes = half;
      else this.reporter.failed(failure);
      return undefined;
    }
    if (BROKEN_UPLOAD.includes(failure.code) && half > SMALLEST_SUSPECT_BYTES) this.batchBytes = half;
    this.needsProbe = failure.kind !== 'retry';
    return failure;
  }
}

const maySendAgain = ({ kind }: Outcome, lines: readonly Line[]): boolean =>
  kind === 'retry' || kind === 'misdirected' || (kind === 'too-large' && lines.length > 1);
