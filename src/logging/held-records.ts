import { type Entry, factsIn, type RecordFacts, textOf } from '../delivery/entry.js';
import { ambient, type UnitOfWork } from '../record/ambient.js';

const MOST_RECORDS_PER_UNIT = 256;
const MOST_BYTES_PER_UNIT = 256 * 1024;
const MOST_BYTES = 8 * 1024 * 1024;

/** A place in a circular list, from the oldest to the newest. */
interface Link {
  older: Link;
  newer: Link;
}

function emptyList(): Link {
  const head = {} as Link;
  return Object.assign(head, { older: head, newer: head });
}

function unlink({ older, newer }: Link): void {
  older.newer = newer;
  newer.older = older;
}

function append(head: Link, link: Link): void {
  link.older = head.older;
  link.newer = head;
  head.older.newer = link;
  head.older = link;
}

/** A held record. As a string it is no part of a pooled buffer, which it would keep alive whole. */
type HeldEntry = RecordFacts & { readonly text: string };

interface Held extends Link {
  readonly entry: HeldEntry;
  readonly bytes: number;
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
  private readonly running = emptyList();
  private readonly finished = emptyList();
  private bytes = 0;

  constructor() {
    ambient.holdsRecords = true;
  }

  add(work: UnitOfWork, entry: Entry): void {
    const { running, finished } = this;
    const unit = this.find(work) ?? this.begin(work);
    const kept = Object.assign(factsIn(entry), { text: textOf(entry) });
    const held: Held = { entry: kept, bytes: entry.length, unit, older: running, newer: running };
    append(running, held);
    this.bytes += held.bytes;
    unit.bytes += held.bytes;
    unit.records.push(held);
    while (unit.records.length > MOST_RECORDS_PER_UNIT || unit.bytes > MOST_BYTES_PER_UNIT) this.dropOldestOf(unit);
    while (this.bytes > MOST_BYTES)
      this.dropOldestOf(((finished.newer === finished ? running : finished).newer as Held).unit);
  }

  /** Takes out what is held for a unit, oldest first, with the number of older records that found no room. */
  take(work: UnitOfWork): { entries: HeldEntry[]; leftOut: number } | undefined {
    const unit = this.find(work);
    const taken = unit && { entries: unit.records.map(({ entry }) => entry), leftOut: unit.leftOut };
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
        for (const held of unit.records) {
          unlink(held);
          append(this.finished, held);
        }
      },
    };
    work.held = [...(work.held ?? []), unit];
    return unit;
  }

  private dropOldestOf(unit: UnitRecords): void {
    const held = unit.records.shift() as Held;
    unlink(held);
    this.bytes -= held.bytes;
    unit.bytes -= held.bytes;
    unit.leftOut++;
  }
}
