import { METRIC_FAMILY } from '../internal/globals.js';
import { read } from '../internal/safe-read.js';
import { attempt } from '../library/call.js';
import type { Definition } from './definition.js';
import { newObservations, type Observations } from './distributions.js';
import type { Distribution, Gauge } from './instruments.js';
import type { Client } from './peers.js';
import { counterOf, distributionOf, gaugeOf, type Target } from './recording.js';
import type { LabelTexts, SeriesTable } from './series.js';
import type { Sample, Snapshot } from './snapshot.js';
import type { MetricType } from './standard.js';

/** What all definitions of one metric in one registry share. */
export interface Family {
  /** Equal for definitions that can share the metric. */
  readonly shape: string;
  /** One for each service and environment. */
  readonly tables: Map<string, SeriesTable>;
  /** What updates the metric before it is read, by source. If the source is a table, `false` leaves that table out. */
  readonly refreshers: Map<unknown, () => unknown>;
}

/**
 * A metric as the registry of any client version reads it. It has prom-client's recording methods, for an application
 * that takes it from `registry.getSingleMetric`. Another installed copy of Barograph calls `observe` and `zero` too.
 */
export class RegisteredMetric {
  /** Not read-only: a registry that writes OpenMetrics renames counters. */
  name: string;
  readonly help: string;
  readonly type: MetricType;
  /** For prom-client's own `AggregatorRegistry`. */
  readonly aggregator = 'sum';
  readonly [METRIC_FAMILY]: Family;
  /** Keyed by the identity of a series' `labels` object. */
  private readonly observations = new Map<LabelTexts, Observations>();

  constructor(
    private readonly client: Client,
    private readonly definition: Definition,
    shape: string,
  ) {
    this.name = definition.name;
    this.help = definition.help;
    this.type = definition.type;
    this[METRIC_FAMILY] = { shape, tables: new Map(), refreshers: new Map() };
  }

  inc(first?: unknown, second?: unknown): void {
    const target = this.targetOf(first);
    const calls: Pick<Gauge<string>, 'inc'> = this.type === 'counter' ? counterOf(target) : gaugeOf(target);
    calls.inc(first as LabelTexts, second as number);
  }

  dec(first?: unknown, second?: unknown): void {
    if (this.type === 'gauge') gaugeOf<string>(this.targetOf(first)).dec(first as LabelTexts, second as number);
  }

  set(first?: unknown, second?: unknown): void {
    if (this.type === 'gauge') gaugeOf<string>(this.targetOf(first)).set(first as LabelTexts, second as number);
  }

  /** Records into a histogram or a summary. Labels that are not a series' own object are checked first. */
  observe(labels: LabelTexts, value: number): void {
    const observations = this.observations.get(labels);
    if (observations) observations.observe(value);
    else if (this.isSeries(labels)) this.zero(labels).observe(value);
    else distributionOf<string>(this.targetOf(labels)).observe(labels, value);
  }

  startTimer(labels?: LabelTexts): ReturnType<Distribution<string>['startTimer']> {
    return distributionOf<string>(this.targetOf(labels)).startTimer(labels);
  }

  /** The recording methods for one series, whose labels are an object, or values in the definition's order. */
  labels(...given: unknown[]): Record<'inc' | 'dec' | 'set' | 'observe' | 'startTimer', (value: number) => unknown> {
    const inOrder = Object.fromEntries(this.definition.labels.map((name, at) => [name, given[at]]));
    const labels = (typeof given[0] === 'object' ? given[0] : inOrder) as LabelTexts;
    return {
      inc: (amount) => this.inc(labels, amount),
      dec: (amount) => this.dec(labels, amount),
      set: (value) => this.set(labels, value),
      observe: (value) => this.observe(labels, value),
      startTimer: () => this.startTimer(labels),
    };
  }

  /** Starts a series of a histogram or a summary. */
  zero(labels: LabelTexts): Observations {
    const observations = newObservations(this.client, this.definition);
    this.observations.set(labels, observations);
    return observations;
  }

  async get(): Promise<Snapshot & { aggregator: string }> {
    const values = await this.samples();
    const { name, help, type, aggregator } = this;
    return { name, help, type, values, aggregator };
  }

  reset(): void {
    this.observations.clear();
    if (this.type !== 'counter') return;
    for (const { all } of this[METRIC_FAMILY].tables.values()) for (const series of all) series.value = 0;
  }

  /** The table of the service that the labels name, or else the first. */
  private targetOf(labels: unknown): Target {
    const { tables } = this[METRIC_FAMILY];
    const identity = { service: read(labels, 'service'), environment: read(labels, 'environment') };
    const table = tables.get(attempt(() => JSON.stringify(identity)) ?? '') ?? tables.values().next().value;
    return { metric: this, table: table as SeriesTable };
  }

  /** Searches from the end, where a new series is. */
  private isSeries(labels: LabelTexts): boolean {
    return [...this[METRIC_FAMILY].tables.values()].some(({ all }) => all.findLast((own) => own.labels === labels));
  }

  private async samples(): Promise<Sample[]> {
    const { tables, refreshers } = this[METRIC_FAMILY];
    const refreshing = [...refreshers].map(async ([source, refresh]) => (await refresh()) === false && source);
    const failed = refreshing.length > 0 ? await Promise.all(refreshing) : [];
    if (this.type === 'counter' || this.type === 'gauge') {
      const series = [...tables.values()].flatMap((table) => (failed.includes(table) ? [] : table.all));
      return series.map(({ labels, value }) => ({ labels, value }));
    }
    return (await Promise.all([...this.observations].map(([labels, series]) => series.samples(labels)))).flat();
  }
}
