import { WARN } from '../library/severity.js';
import { type Entry, type Gap, textOf } from './entry.js';
import type { ErrorHost } from './error-reporter.js';
import type { ManagedSink } from './managed-sink.js';
import { writeToStderr } from './stderr-notes.js';

const keyOf = ({ sink, reason }: Gap): string => `${sink} ${reason}`;

/** Counts, for each sink, the losses that it has yet to be told of: its own, and the others' if it takes warnings. */
export class Gaps {
  private readonly untold: ReadonlyMap<ManagedSink, Map<string, Gap>>;

  constructor(
    sinks: readonly ManagedSink[],
    private readonly host: ErrorHost,
  ) {
    this.untold = new Map(sinks.map((sink) => [sink, new Map()]));
  }

  open(gap: Gap): void {
    for (const sink of this.audienceOf(gap)) this.reopen(sink, gap);
  }

  /** Adds to what one sink has yet to be told, as when it has lost a gap record. */
  reopen(sink: ManagedSink, gap: Gap): void {
    const untold = this.untoldTo(sink);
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
    if (sink.isClosed || [...this.untoldTo(sink).values()].some((gap) => gap.sink === sink.name)) return;
    for (const other of this.untold.keys()) this.tell(other, (gap) => gap.sink === sink.name);
  }

  /** Tells each sink of the others' gaps, which will not end any more. */
  reportToOthers(): void {
    for (const sink of this.untold.keys()) this.tell(sink, (gap) => gap.sink !== sink.name);
  }

  /** Writes to stderr what no sink has been told, and forgets the rest. */
  reportUntold(): void {
    for (const [sink, untold] of this.untold) {
      for (const gap of [...untold.values()].filter((found) => found.sink === sink.name)) {
        const counts = this.audienceOf(gap).map((other) => this.untoldTo(other).get(keyOf(gap))?.count ?? 0);
        const count = Math.min(...counts);
        if (count > 0) writeToStderr(textOf(this.recordOf({ ...gap, count })));
      }
    }
    for (const untold of this.untold.values()) untold.clear();
  }

  private tell(sink: ManagedSink, picks: (gap: Gap) => boolean): void {
    const untold = this.untoldTo(sink);
    const gaps = sink.isClosed ? [] : [...untold.values()].filter(picks);
    for (const gap of gaps) untold.delete(keyOf(gap));
    for (const gap of gaps) sink.write(this.recordOf(gap));
  }

  private audienceOf(gap: Gap): ManagedSink[] {
    return [...this.untold.keys()].filter(({ name, threshold }) => name === gap.sink || threshold <= WARN);
  }

  private untoldTo(sink: ManagedSink): Map<string, Gap> {
    return this.untold.get(sink) as Map<string, Gap>;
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
