import { WARN } from '../library/severity.js';
import { type Entry, type Gap, textOf } from './entry.js';
import type { ErrorHost } from './error-reporter.js';
import type { ManagedSink } from './managed-sink.js';
import { writeToStderr } from './stderr-notes.js';

const keyOf = ({ sink, reason }: Gap): string => `${sink} ${reason}`;

/** Tells the sinks of each other's losses and their own, in gap records. */
export class Gaps {
  constructor(
    private readonly sinks: readonly ManagedSink[],
    private readonly host: ErrorHost,
  ) {}

  open(gap: Gap): void {
    for (const sink of this.audienceOf(gap)) this.reopen(sink, gap);
  }

  /** Adds to what one sink has yet to be told, as when it has lost a gap record. */
  reopen({ untold }: ManagedSink, gap: Gap): void {
    const { count = 0, firstTime = Infinity, lastTime = -Infinity } = untold.get(keyOf(gap)) ?? {};
    untold.set(keyOf(gap), {
      ...gap,
      count: count + gap.count,
      firstTime: Math.min(firstTime, gap.firstTime),
      lastTime: Math.max(lastTime, gap.lastTime),
    });
  }

  /** Writes gap records to a sink that may work again. If it takes them, its gap has ended and the others are told. */
  report(sink: ManagedSink): void {
    this.tell(sink, () => true);
    if (sink.isClosed || [...sink.untold.values()].some((gap) => gap.sink === sink.name)) return;
    for (const other of this.sinks) this.tell(other, (gap) => gap.sink === sink.name);
  }

  /** Tells each sink of the others' gaps, which will not end any more. */
  reportToOthers(): void {
    for (const sink of this.sinks) this.tell(sink, (gap) => gap.sink !== sink.name);
  }

  /** Writes to stderr what no sink has been told, and forgets the rest. */
  reportUntold(): void {
    const open = this.sinks.flatMap(({ untold, name }) => [...untold.values()].filter((gap) => gap.sink === name));
    for (const gap of open) {
      const count = Math.min(...this.audienceOf(gap).map(({ untold }) => untold.get(keyOf(gap))?.count ?? 0));
      if (count > 0) writeToStderr(textOf(this.recordOf({ ...gap, count })));
    }
    for (const { untold } of this.sinks) untold.clear();
  }

  private tell(sink: ManagedSink, picks: (gap: Gap) => boolean): void {
    const gaps = sink.isClosed ? [] : [...sink.untold.values()].filter(picks);
    for (const gap of gaps) sink.untold.delete(keyOf(gap));
    for (const gap of gaps) sink.write(this.recordOf(gap));
  }

  private audienceOf(gap: Gap): ManagedSink[] {
    return this.sinks.filter(({ name, threshold }) => name === gap.sink || threshold <= WARN);
  }

  private recordOf(gap: Gap): Entry {
    const entry = this.host.internalRecord(WARN, `Dropped ${gap.count} log ${gap.count === 1 ? 'record' : 'records'}`, {
      'event.name': 'logging.records.dropped',
      'logging.dropped.count': gap.count,
      'logging.dropped.reason': gap.reason,
      'logging.dropped.sink': gap.sink,
      'logging.dropped.first_time': new Date(gap.firstTime),
      'logging.dropped.last_time': new Date(gap.lastTime),
    });
    return { ...entry, gap };
  }
}
