import { readProperties } from '../internal/safe-read.js';
import type { Counter, Distribution, Gauge } from './instruments.js';
import type { LabelTexts, SeriesTable } from './series.js';

/** Where the calls record: one service's series of a metric. */
export interface Target {
  readonly metric: { observe(labels: LabelTexts, value: number): void };
  readonly table: SeriesTable;
}

/** A recording call takes `(labels, number)`, or the number alone. */
const numberIn = (first: unknown, second: unknown): unknown =>
  second !== undefined || (typeof first === 'object' && first !== null) ? second : first;

const isFiniteNumber = (value: unknown): value is number => Number.isFinite(value);

function ignore(table: SeriesTable, value: unknown, wanted = 'a finite number'): void {
  table.warn('value', `give ${wanted}, not ${typeof value === 'number' ? value : typeof value}`);
}

/** The call that adds to a series, or with a `sign` of -1 subtracts. A counter takes no negative amount. */
function adder(table: SeriesTable, sign: 1 | -1, isCounter = false): (first?: unknown, second?: unknown) => void {
  const wanted = isCounter ? 'a finite number, 0 or more' : undefined;
  return (first, second) => {
    const amount = numberIn(first, second) ?? 1;
    if (!isFiniteNumber(amount) || (isCounter && amount < 0)) return ignore(table, amount, wanted);
    const series = table.find(first);
    const sum = series.value + sign * amount;
    if (isFiniteNumber(sum)) series.value = sum;
    else ignore(table, sum, 'amounts with a finite sum');
  };
}

/** Gives a function that tells the seconds since this call. */
export function stopwatch(): () => number {
  const started = performance.now();
  return () => (performance.now() - started) / 1000;
}

/** The calls that record into a counter. */
export function counterOf<Label extends string>({ table }: Target): Counter<Label> {
  const inc = adder(table, 1, true);
  const { only } = table;
  if (!only) return { inc };
  return {
    // A bare `inc()` needs no look-up and no check, which saves two thirds of its cost.
    inc(first?: unknown, second?: unknown): void {
      if (first === undefined && second === undefined) only.value++;
      else inc(first, second);
    },
  };
}

/** The calls that record into a gauge. */
export function gaugeOf<Label extends string>({ table }: Target): Required<Gauge<Label>> {
  return {
    inc: adder(table, 1),
    dec: adder(table, -1),
    set(first?: unknown, second?: unknown): void {
      const value = numberIn(first, second);
      if (isFiniteNumber(value)) table.find(first).value = value;
      else ignore(table, value);
    },
    remove: (labels?: unknown) => table.remove(labels),
    reset: () => table.reset(),
  };
}

/** The calls that record into a histogram or a summary. */
export function distributionOf<Label extends string>({ metric, table }: Target): Distribution<Label> {
  function observe(first?: unknown, second?: unknown): void {
    const value = numberIn(first, second);
    if (isFiniteNumber(value)) metric.observe(table.find(first).labels, value);
    else ignore(table, value);
  }
  return {
    observe,
    startTimer(early) {
      const elapsed = stopwatch();
      return (late) => {
        const seconds = elapsed();
        observe({ ...(early && readProperties(early)), ...(late && readProperties(late)) }, seconds);
        return seconds;
      };
    },
  };
}
