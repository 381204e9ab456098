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

/** Adds to a series, unless the sum would be no finite number. */
function add(table: SeriesTable, labels: unknown, amount: number): void {
  const series = table.find(labels);
  const sum = series.value + amount;
  if (isFiniteNumber(sum)) series.value = sum;
  else ignore(table, sum, 'amounts with a finite sum');
}

/** Gives a function that tells the seconds since this call. */
export function stopwatch(): () => number {
  const started = performance.now();
  return () => (performance.now() - started) / 1000;
}

/** The calls that record into a counter. */
export function counterOf<Label extends string>({ table }: Target): Counter<Label> {
  function inc(first?: unknown, second?: unknown): void {
    const amount = numberIn(first, second) ?? 1;
    if (isFiniteNumber(amount) && amount >= 0) add(table, first, amount);
    else ignore(table, amount, 'a finite number, 0 or more');
  }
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
  const step = (sign: number) => (first?: unknown, second?: unknown) => {
    const amount = numberIn(first, second) ?? 1;
    if (isFiniteNumber(amount)) add(table, first, sign * amount);
    else ignore(table, amount);
  };
  return {
    inc: step(1),
    dec: step(-1),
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
