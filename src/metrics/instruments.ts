/** What a label's value may be. */
export type LabelValue = string | number | boolean;

/** A value for each label of a definition. */
export type Labels<Label extends string> = { readonly [Name in Label]: LabelValue };

/** The arguments of a recording call: the labels come first, if the metric has any. */
type Recording<Label extends string, Rest extends unknown[]> = [Label] extends [never]
  ? Rest
  : [labels: Labels<Label>, ...Rest];

/** What every metric is defined by. */
export interface MetricDefinition<Label extends string = never> {
  /** Lower-case snake_case, with its base unit; a counter's ends in `_total`. */
  readonly name: string;
  readonly help: string;
  /** The names of its labels, each with a bounded set of values. `service` and `environment` are added. */
  readonly labels?: readonly Label[] | undefined;
  /** How many series it may have before new ones fold into the overflow series. */
  readonly maxSeries?: number | undefined;
}

/** The definition of a gauge. */
export type GaugeDefinition<Label extends string = never> = MetricDefinition<Label> & {
  /**
   * Sets the gauge each time that the metrics are read, and may be async. Without labels, it may return the value.
   * If it throws or takes over two seconds, the gauge is left out that time.
   */
  readonly collect?: ((this: Required<Gauge<Label>>, gauge: Required<Gauge<Label>>) => void) | undefined;
};

/** The definition of a histogram. */
export interface HistogramDefinition<Label extends string = never> extends MetricDefinition<Label> {
  /** Upper bounds in increasing order. By default those of §5.7, from 5 ms to 10 s. */
  readonly buckets?: readonly number[] | undefined;
}

/** The definition of a summary. */
export interface SummaryDefinition<Label extends string = never> extends MetricDefinition<Label> {
  /** Why a histogram will not do (§5.3). */
  readonly justification: string;
  /** From 0 to 1; by default 0.5, 0.9 and 0.99. */
  readonly quantiles?: readonly number[] | undefined;
}

/** A count that only rises. Recording never throws. */
export interface Counter<Label extends string = never> {
  /** Adds `amount`, by default 1. */
  inc(...call: Recording<Label, [amount?: number]>): void;
}

/** A value that rises and falls. Recording never throws. */
export interface Gauge<Label extends string = never> {
  set(...call: Recording<Label, [value: number]>): void;
  /** Adds `amount`, by default 1. */
  inc(...call: Recording<Label, [amount?: number]>): void;
  /** Subtracts `amount`, by default 1. */
  dec(...call: Recording<Label, [amount?: number]>): void;
  /** Ends one series. Every gauge of `createMetrics` has this and `reset`; one of your own making need not. */
  remove?(...call: Recording<Label, []>): void;
  /** Ends every series. A gauge without labels goes back to 0. */
  reset?(): void;
}

/** A histogram or a summary. Recording never throws. */
export interface Distribution<Label extends string = never> {
  observe(...call: Recording<Label, [value: number]>): void;
  /** Gives a function that observes, and returns, the seconds since this call. Labels may be given to either. */
  startTimer(labels?: Partial<Labels<Label>>): (labels?: Partial<Labels<Label>>) => number;
}
