import { METRIC_FAMILY } from '../internal/globals.js';
import { read } from '../internal/safe-read.js';
import { attempt } from '../library/call.js';
import { withCurrentMethods } from '../redaction/earlier-release.js';
import { type Definition, shapeOf } from './definition.js';
import { newObservations, type Observations } from './distributions.js';
import type { Client } from './peers.js';
import { counterOf, distributionOf, gaugeOf } from './recording.js';
import { type LabelTexts, SeriesTable } from './series.js';
import type { Snapshot } from './snapshot.js';
import type { MetricType } from './standard.js';

const RECORDERS = { counter: counterOf, gauge: gaugeOf, histogram: distributionOf, summary: distributionOf };
const METHODS = ['inc', 'dec', 'set', 'observe', 'startTimer'] as const;

type Method = (first?: unknown, second?: unknown) => unknown;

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
  readonly inc: Method = (first, second) => this.record('inc', first, second);
  readonly dec: Method = (first, second) => this.record('dec', first, second);
  readonly set: Method = (first, second) => this.record('set', first, second);
  readonly startTimer: Method = (labels) => this.record('startTimer', labels);
  /** Keyed by the identity of a series' `labels` object. */
  private readonly observations = new Map<LabelTexts, Observations>();

  constructor(
    private readonly client: Client,
    private readonly definition: Definition,
  ) {
    this.name = definition.name;
    this.help = definition.help;
    this.type = definition.type;
    this[METRIC_FAMILY] = { shape: shapeOf(definition), tables: new Map(), refreshers: new Map() };
  }

  /** Labels that are not a series' own object are checked first. On a gauge, this is how a timer sets its time. */
  observe(labels: LabelTexts, value: number): void {
    const observations = this.observations.get(labels);
    if (observations) observations.observe(value);
    else if (this.type === 'gauge') this.set(labels, value);
    else if (this.isSeries(labels)) this.zero(labels).observe(value);
    else this.record('observe', labels, value);
  }

  /** The recording methods for one series, whose labels are an object, or values in the definition's order. */
  labels(...given: unknown[]): Record<string, Method> {
    const inOrder = Object.fromEntries(this.definition.labels.map((name, at) => [name, given[at]]));
    const labels = typeof given[0] === 'object' ? given[0] : inOrder;
    return Object.fromEntries(METHODS.map((method) => [method, (value) => this.record(method, labels, value)]));
  }

  /** Starts a series of a histogram or a summary. */
  zero(labels: LabelTexts): Observations {
    const observations = newObservations(this.client, this.definition);
    this.observations.set(labels, observations);
    return observations;
  }

  /** `upgradeGauge` copies this onto an earlier release's gauge, so for gauges it must read no newer field. */
  async get(): Promise<Snapshot & { aggregator: string }> {
    const { tables, refreshers } = this[METRIC_FAMILY];
    const refreshing = [...refreshers].map(async ([source, refresh]) => (await refresh()) === false && source);
    const failed = refreshing.length > 0 ? await Promise.all(refreshing) : [];
    const samples =
      this.type === 'counter' || this.type === 'gauge'
        ? [...tables.values()].map((table) => (failed.includes(table) ? [] : table.all.map((one) => ({ ...one }))))
        : [...this.observations].map(([labels, series]) => series.samples(labels));
    const values = (await Promise.all(samples)).flat();
    return { name: this.name, help: this.help, type: this.type, values, aggregator: this.aggregator };
  }

  reset(): void {
    this.observations.clear();
    if (this.type !== 'counter') return;
    for (const { all } of this[METRIC_FAMILY].tables.values()) for (const series of all) series.value = 0;
  }

  /** Records for the service that the labels name, or else for the first. A method of another type does nothing. */
  private record(method: (typeof METHODS)[number], labels: unknown, value?: unknown): unknown {
    const { tables } = this[METRIC_FAMILY];
    const identity = { service: read(labels, 'service'), environment: read(labels, 'environment') };
    const table = tables.get(attempt(() => JSON.stringify(identity)) ?? '') ?? tables.values().next().value;
    const callsOf = method === 'startTimer' ? distributionOf : RECORDERS[this.type];
    const calls: object = callsOf({ metric: this, table: table as SeriesTable });
    return (calls as Record<string, Method>)[method]?.(labels, value);
  }

  /** Searches from the end, where a new series is. */
  private isSeries(labels: LabelTexts): boolean {
    return [...this[METRIC_FAMILY].tables.values()].some(({ all }) => all.findLast((own) => own.labels === labels));
  }
}

/**
 * Gives `remove`, `reset` and `collect` to a gauge that an earlier release defined in a shared registry. Its tables
 * have the same fields as ours, so they take our methods, and that release's calls go on recording into them.
 */
export function upgradeGauge(gauge: RegisteredMetric): void {
  for (const table of gauge[METRIC_FAMILY].tables.values()) {
    if (typeof table.remove === 'function') continue;
    withCurrentMethods(table.policy.redactor);
    Object.setPrototypeOf(table, SeriesTable.prototype);
    Object.assign(gauge, { type: 'gauge', get: RegisteredMetric.prototype.get });
  }
}
