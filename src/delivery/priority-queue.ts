import { HIGHEST } from '../library/severity.js';
import type { Entry } from './entry.js';
import { Lane, type Queued } from './lane.js';
import type { LossTracker } from './loss-tracker.js';

const DEFAULT_QUEUE_BYTES = 16 * 1024 * 1024;
const GAP_ROOM_BYTES = 16 * 1024;

/** A gap record ranks above every severity. */
const rankOf = ({ gap, severityNumber }: Entry): number => (gap ? HIGHEST + 1 : severityNumber);

const withOlder = (first: Lane, second: Lane): Lane =>
  (second.oldest?.order ?? Infinity) < (first.oldest?.order ?? Infinity) ? second : first;

/** First in, first out, up to a number of bytes. When it is full, the lowest severities go first, and are counted. */
export class PriorityQueue {
  size = 0;
  private bytes = 0;
  private pushed = 0;
  /** What `lend` took: its bytes, and its lowest rank. */
  private lent = { bytes: 0, rank: 0 };
  /** By rank, from the lowest. */
  private readonly lanes = Array.from({ length: HIGHEST + 2 }, (_, rank) => new Lane(rank));

  constructor(
    private readonly tracker: Pick<LossTracker, 'lose'>,
    private readonly maxBytes = DEFAULT_QUEUE_BYTES,
  ) {}

  /** Queues a copy. `reason` is what the record is counted under if it finds no room. */
  push(entry: Entry, reason = 'queue_full'): void {
    const { length: bytes, gap } = entry;
    const rank = rankOf(entry);
    const used = this.bytes + (rank <= this.lent.rank ? this.lent.bytes : 0);
    // A gap record has room of its own: by pushing a record out it would open the next gap.
    const excess = used + bytes - this.maxBytes - (gap ? GAP_ROOM_BYTES : 0);
    if (excess > 0 && used > 0 && !this.shed(excess, rank)) this.tracker.lose(entry, reason);
    else this.admit(entry).add(entry, this.pushed++);
  }

  /** Takes the oldest records: at least one, and at most `count` of them or `bytes` in all. */
  take(count: number, bytes = Infinity): Queued[] {
    const lanes = this.lanes.filter((lane) => lane.bytes > 0);
    const taken: Queued[] = [];
    for (let room = bytes; this.size > 0 && taken.length < count; ) {
      const lane = lanes.reduce(withOlder);
      room -= (lane.oldest as Queued).length;
      if (room < 0 && taken.length > 0) break;
      taken.push(this.takeFrom(lane));
    }
    return taken;
  }

  /** Takes records that may come back. Until `restore`, only a record that outranks some of them may use their room. */
  lend(count: number, bytes: number): Queued[] {
    const before = this.bytes;
    const taken = this.take(count, bytes);
    const rank = taken.reduce((least, queued) => Math.min(least, rankOf(queued)), HIGHEST);
    this.lent = { bytes: before - this.bytes, rank };
    return taken;
  }

  /** Puts back records that were taken. */
  restore(taken: readonly Queued[]): void {
    this.lent = { bytes: 0, rank: 0 };
    for (const queued of taken.toReversed()) this.admit(queued).putBack(queued);
  }

  /** Counts all that is queued as lost. */
  abandon(reason: string): void {
    for (const entry of this.take(Infinity)) this.tracker.lose(entry, reason);
  }

  /** Frees this many bytes from the ranks below `rank`, or else frees nothing and gives false. */
  private shed(bytes: number, rank: number): boolean {
    let below = 0;
    for (let lower = 0; lower < rank; lower++) below += this.lanes[lower]?.bytes ?? 0;
    if (below < bytes) return false;
    const target = this.bytes - bytes;
    for (const lane of this.lanes) {
      while (this.bytes > target && lane.bytes > 0) this.tracker.lose(this.takeFrom(lane), 'queue_full');
    }
    return true;
  }

  /** Counts a record in, and gives the lane that must take it. */
  private admit(entry: Entry): Lane {
    this.bytes += entry.length;
    this.size++;
    return this.lanes[rankOf(entry)] as Lane;
  }

  private takeFrom(lane: Lane): Queued {
    const queued = lane.takeOldest();
    this.bytes -= queued.length;
    this.size--;
    return queued;
  }
}
