import { HIGHEST } from '../library/severity.js';
import { copyOf, type Entry } from './entry.js';
import type { LossTracker } from './loss-tracker.js';

const DEFAULT_QUEUE_BYTES = 16 * 1024 * 1024;
const GAP_ROOM_BYTES = 16 * 1024;

/** A record in a queue. */
export interface Queued {
  readonly entry: Entry;
  readonly bytes: number;
  /** Its severity number; above them all for a gap record. */
  readonly rank: number;
  readonly order: number;
}

/** The records of one rank. `Array.shift` copies a long array each time, so they leave from a reversed half. */
class Lane {
  bytes = 0;
  private oldestLast: Queued[] = [];
  private newestLast: Queued[] = [];

  get oldest(): Queued | undefined {
    return this.oldestLast.at(-1) ?? this.newestLast[0];
  }

  add(queued: Queued): void {
    (queued.order < (this.oldest?.order ?? 0) ? this.oldestLast : this.newestLast).push(queued);
    this.bytes += queued.bytes;
  }

  takeOldest(): Queued {
    if (this.oldestLast.length === 0) [this.oldestLast, this.newestLast] = [this.newestLast.reverse(), []];
    const queued = this.oldestLast.pop() as Queued;
    this.bytes -= queued.bytes;
    return queued;
  }
}

/** First in, first out, up to a number of bytes. When it is full, the lowest severities go first, and are counted. */
export class PriorityQueue {
  size = 0;
  private bytes = 0;
  private pushed = 0;
  /** What `lend` took: its bytes, and its lowest rank. */
  private lent = { bytes: 0, rank: 0 };
  /** By rank, from the lowest. */
  private readonly lanes = Array.from({ length: HIGHEST + 2 }, () => new Lane());

  constructor(
    private readonly tracker: Pick<LossTracker, 'lose'>,
    private readonly maxBytes = DEFAULT_QUEUE_BYTES,
  ) {}

  /** Queues a copy. `reason` is what the record is counted under if it finds no room. */
  push(entry: Entry, reason = 'queue_full'): void {
    const { length: bytes, gap } = entry;
    const rank = gap ? HIGHEST + 1 : entry.severityNumber;
    const used = this.bytes + (rank <= this.lent.rank ? this.lent.bytes : 0);
    // A gap record has room of its own: by pushing a record out it would open the next gap.
    const excess = used + bytes - this.maxBytes - (gap ? GAP_ROOM_BYTES : 0);
    if (excess > 0 && used > 0 && !this.shed(excess, rank)) this.tracker.lose(entry, reason);
    else this.add({ entry: copyOf(entry), bytes, rank, order: this.pushed++ });
  }

  /** Takes the oldest records: at least one, and at most `count` of them or `bytes` in all. */
  take(count: number, bytes = Infinity): Queued[] {
    const lanes = this.lanes.filter((lane) => lane.oldest);
    const orderOf = (lane: Lane): number => lane.oldest?.order ?? Infinity;
    const taken: Queued[] = [];
    for (const floor = this.bytes - bytes; this.size > 0 && taken.length < count; ) {
      const lane = lanes.reduce((first, other) => (orderOf(other) < orderOf(first) ? other : first));
      if (taken.length > 0 && this.bytes - (lane.oldest as Queued).bytes < floor) break;
      taken.push(this.takeFrom(lane));
    }
    return taken;
  }

  /** Takes records that may come back. Until `restore`, only a record that outranks some of them may use their room. */
  lend(count: number, bytes: number): Queued[] {
    const before = this.bytes;
    const taken = this.take(count, bytes);
    this.lent = { bytes: before - this.bytes, rank: Math.min(HIGHEST, ...taken.map(({ rank }) => rank)) };
    return taken;
  }

  /** Puts back records that were taken. */
  restore(taken: readonly Queued[]): void {
    this.lent = { bytes: 0, rank: 0 };
    for (const queued of taken.toReversed()) this.add(queued);
  }

  /** Counts all that is queued as lost. */
  abandon(reason: string): void {
    for (const { entry } of this.take(Infinity)) this.tracker.lose(entry, reason);
  }

  /** Frees this many bytes from the ranks below `rank`, or else frees nothing and gives false. */
  private shed(bytes: number, rank: number): boolean {
    let below = 0;
    for (let lower = 0; lower < rank; lower++) below += this.lanes[lower]?.bytes ?? 0;
    if (below < bytes) return false;
    const target = this.bytes - bytes;
    for (const lane of this.lanes) {
      while (this.bytes > target && lane.oldest) this.tracker.lose(this.takeFrom(lane).entry, 'queue_full');
    }
    return true;
  }

  private add(queued: Queued): void {
    this.lanes[queued.rank]?.add(queued);
    this.bytes += queued.bytes;
    this.size++;
  }

  private takeFrom(lane: Lane): Queued {
    const queued = lane.takeOldest();
    this.bytes -= queued.bytes;
    this.size--;
    return queued;
  }
}
