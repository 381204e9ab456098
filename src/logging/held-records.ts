import { type Entry, type RecordFacts, textOf } from '../delivery/entry.js';
import { ambient, type UnitOfWork } from '../record/ambient.js';

const MOST_RECORDS_PER_UNIT = 256;
const MOST_BYTES_PER_UNIT = 256 * 1024;
const MOST_BYTES = 8 * 1024 * 1024;

/** A held record. As a string it is no part of a pooled buffer, which it would keep alive whole. */
interface Held extends Omit<RecordFacts, 'clockTime'> {
  readonly text: string;
  readonly length: number;
  readonly unit: UnitRecords;
}

/** What is held for one unit of work. */
interface UnitRecords {
  readonly owner: HeldRecords;
  /** Oldest first. */
  readonly records: Held[];
  bytes: number;
  leftOut: number;
  forget(): void;
  /** The unit's function has ended. Callbacks of it may still log an error, so its records only become the first to go. */
  finish(): void;
}

/**
 * The DEBUG records that `debugOnError` holds. When a unit's room or all the room is used, the oldest go,
 * those of finished units first.
 */
export class HeldRecords {
  /** Both oldest first. */
  private readonly running = new Set<Held>();
  private readonly finished = new Set<Held>();
  private bytes = 0;

  constructor() {
    ambient.holdsRecords = true;
  }

  add(work: UnitOfWork, entry: Entry): void {
    const unit = this.find(work) ?? this.begin(work);
    const { severityNumber, time, traceFlags, gap, length } = entry;
    const held: Held = { severityNumber, time, traceFlags, gap, text: textOf(entry), length, unit };
    this.running.add(held);
    this.bytes += length;
    unit.bytes += length;
    unit.records.push(held);
    while (unit.records.length > MOST_RECORDS_PER_UNIT || unit.bytes > MOST_BYTES_PER_UNIT) this.dropOldestOf(unit);
    if (this.bytes <= MOST_BYTES) return;
    // Room is made for many records at a time, since V8 is slow to find the first of a set that has lost many.
    for (const records of [this.finished, this.running]) {
      for (const oldest of records) {
        if (this.bytes <= MOST_BYTES - MOST_BYTES_PER_UNIT) return;
        this.dropOldestOf(oldest.unit);
      }
    }
  }

  /** Takes out what is held for a unit, oldest first, with the number of older records that found no room. */
  take(work: UnitOfWork): { records: Held[]; leftOut: number } | undefined {
    const unit = this.find(work);
    const taken = unit && { records: [...unit.records], leftOut: unit.leftOut };
    unit?.forget();
    return taken;
  }

  private find(work: UnitOfWork): UnitRecords | undefined {
    return work.held?.find(({ owner }) => owner === this) as UnitRecords | undefined;
  }

  private begin(work: UnitOfWork): UnitRecords {
    const unit: UnitRecords = {
      owner: this,
      records: [],
      bytes: 0,
      leftOut: 0,
      forget: () => {
        while (unit.records.length > 0) this.dropOldestOf(unit);
        work.held = work.held?.filter((other) => other !== unit);
      },
      finish: () => {
        for (const held of unit.records) if (this.running.delete(held)) this.finished.add(held);
      },
    };
    work.held = [...(work.held ?? []), unit];
    return unit;
  }

  private dropOldestOf(unit: UnitRecords): void {
    const held = unit.records.shift() as Held;
    if (!this.running.delete(held)) this.finished.delete(held);
    this.bytes -= held.length;
    unit.bytes -= held.length;
    unit.leftOut++;
  }
}
