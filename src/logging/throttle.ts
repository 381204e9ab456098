import { checkOptions, checkType, checkWholeNumber } from '../internal/option-checks.js';
import type { Attributes } from '../library/logger.js';
import { ERROR } from '../library/severity.js';

/** The events that are counted at one time. With `LONGEST_EVENT`, this fixes the throttle's memory. */
const MOST_EVENTS = 1024;
export const LONGEST_EVENT = 200;
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** Lets the first records of each event through in each interval, and counts the rest. */
export interface ThrottleOptions {
  /** How many records of one event pass in an interval. */
  readonly first: number;
  /** Default 1,000. */
  readonly intervalMs?: number | undefined;
  /** Throttle ERROR and FATAL records too. */
  readonly includeErrors?: boolean | undefined;
}

/** One event's count in the current interval. */
interface EventCount {
  readonly severity: number;
  readonly scope: string;
  /** Its `event.name`, else its body. */
  readonly event: string;
  seen: number;
  held: number;
}

/** Holds back repeated records, and writes a summary of each event's when the interval ends. */
export class Throttle {
  /** All the records held back so far. */
  held = 0;
  private events = new Map<string, EventCount>();
  private start = Number.NEGATIVE_INFINITY;
  private timer: NodeJS.Timeout | undefined;
  private readonly interval: number;

  /** Throws on wrong options. */
  constructor(
    private readonly options: ThrottleOptions,
    private readonly write: (severity: number, body: string, attributes: Attributes) => void,
  ) {
    checkOptions('throttle', options, ['first', 'intervalMs', 'includeErrors']);
    if (options.first === undefined) throw new TypeError('throttle.first is missing; write throttle: { first: 10 }');
    checkWholeNumber('throttle.first', options.first, 1);
    checkWholeNumber('throttle.intervalMs', options.intervalMs, 1, LONGEST_TIMEOUT);
    checkType('throttle.includeErrors', options.includeErrors, 'boolean');
    this.interval = options.intervalMs ?? 1000;
  }

  admits(severity: number, scope: string, event: string, time: number): boolean {
    if (severity >= ERROR && !this.options.includeErrors) return true;
    if (time - this.start >= this.interval || time < this.start) {
      this.endInterval();
      this.start = time;
    }
    const key = `${severity} ${scope} ${event}`;
    const count = this.events.get(key) ?? this.track(key, { severity, scope, event, seen: 0, held: 0 });
    if (++count.seen <= this.options.first) return true;
    count.held++;
    this.held++;
    // The summary must come even if nothing more is logged.
    if (this.timer === undefined) {
      // The global timer, since tests fake it together with the clock. Under jsdom it is a number.
      this.timer = setTimeout(() => this.flush(), this.start + this.interval - time);
      this.timer.unref?.();
    }
    return false;
  }

  /** Writes the summaries that are owed. The interval goes on. */
  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const count of this.events.values()) {
      const { severity, scope, event, held } = count;
      if (held === 0) continue;
      count.held = 0;
      this.write(severity, 'Repeated records were held back', {
        'event.name': 'logging.records.throttled',
        'logging.throttled.event': event,
        'logging.throttled.count': held,
        'code.target': scope || undefined,
      });
    }
  }

  private endInterval(): void {
    this.flush();
    this.events.clear();
  }

  private track(key: string, count: EventCount): EventCount {
    if (this.events.size >= MOST_EVENTS) {
      // A stream of one-off events must not make us forget the few that repeat.
      this.events = new Map([...this.events].filter(([, { held }]) => held > 0));
      if (this.events.size > MOST_EVENTS / 2) this.endInterval();
    }
    this.events.set(key, count);
    return count;
  }
}
