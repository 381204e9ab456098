import type * as Prom from 'prom-client';
import { BUILT_IN_METRIC, METRIC_FAMILY } from '../internal/globals.js';
import type { Logger } from '../library/logger.js';
import type { Redactor } from '../redaction/redactor.js';
import { checkDefinition, type Definition, type GivenDefinition } from './definition.js';
import type { Client } from './peers.js';
import { type Family, RegisteredMetric } from './registered-metric.js';
import { type LabelTexts, SeriesTable } from './series.js';
import type { MetricType } from './standard.js';
import { warnOnce } from './warnings.js';

/** What a registry holds: a metric of ours, or anyone else's. */
export interface Registered {
  readonly name: string;
  readonly [METRIC_FAMILY]?: Family;
  readonly [BUILT_IN_METRIC]?: boolean;
}

/** A defined metric, for one service and environment. */
export interface Defined {
  readonly metric: RegisteredMetric;
  readonly table: SeriesTable;
  readonly refreshers: Family['refreshers'];
}

/** What the metrics of one `createMetrics` have in common. */
export interface MetricsSettings {
  readonly client: Client;
  readonly registry: Prom.Registry;
  readonly identity: LabelTexts;
  readonly maxSeries: number;
  readonly redactor: Redactor;
  readonly logger: Logger;
}

const shapeOf = ({ type, labels, buckets, quantiles }: Definition): string =>
  `a ${type} with the labels [${labels.toSorted()}]${buckets || quantiles ? ` and bounds [${buckets ?? quantiles}]` : ''}`;

/** Puts metrics in a registry that may hold others: the application's own, and those of another `createMetrics`. */
export class Families {
  constructor(private readonly settings: MetricsSettings) {}

  /** Defines a metric of the application's. The same definition again gives the same series. */
  define(type: MetricType, given: GivenDefinition): Defined {
    const definition = checkDefinition(type, given);
    const { name } = definition;
    this.checkOpenMetricsName(definition);
    const shared = this.shared(definition);
    if (shared) return this.join(shared, definition);
    const holder = this.find(name);
    if (holder && !holder[BUILT_IN_METRIC]) {
      const what = holder[METRIC_FAMILY]?.shape ?? 'a metric from elsewhere';
      throw new TypeError(`metrics.${type}: "${name}" is already ${what}; define it alike, or use another name`);
    }
    if (holder) this.warnDisplaced(name);
    const metric = this.create(definition);
    this.settings.registry.removeSingleMetric(name);
    this.register(metric);
    return this.join(metric, definition);
  }

  /** Defines a built-in metric, unless a different one has its name: it is then recorded but not exposed. */
  defineBuiltIn(type: MetricType, given: GivenDefinition): Defined {
    const definition = checkDefinition(type, given);
    const shared = this.shared(definition);
    const metric = shared ?? this.create(definition);
    if (!shared && !this.adopt(metric)) this.warnDisplaced(definition.name);
    return this.join(metric, definition);
  }

  /** Registers a metric as a built-in one, unless its name is taken; says whether it did. */
  adopt(metric: Registered): boolean {
    if (this.find(metric.name)) return false;
    this.register(Object.assign(metric, { [BUILT_IN_METRIC]: true }));
    return true;
  }

  private find(name: string): Registered | undefined {
    return this.settings.registry.getSingleMetric(name) as Registered | undefined;
  }

  private shared(definition: Definition): RegisteredMetric | undefined {
    const holder = this.find(definition.name);
    return holder?.[METRIC_FAMILY]?.shape === shapeOf(definition) ? (holder as RegisteredMetric) : undefined;
  }

  /** OpenMetrics names a counter without its `_total`, and takes no two metrics of one name. */
  private checkOpenMetricsName({ name, type }: Definition): void {
    const twin = type === 'counter' ? name.replace(/_total$/, '') : `${name}_total`;
    if (!this.find(twin)) return;
    throw new TypeError(`metrics.${type}: "${name}" and "${twin}" have one name in OpenMetrics; rename one of them`);
  }

  private warnDisplaced(name: string): void {
    warnOnce(this.settings.logger, name)('displaced', 'rename that one to have both');
  }

  private create(definition: Definition): RegisteredMetric {
    return new RegisteredMetric(this.settings.client, definition, shapeOf(definition));
  }

  private register(metric: Registered): void {
    this.settings.registry.registerMetric(metric as unknown as Prom.Metric);
  }

  private join(metric: RegisteredMetric, definition: Definition): Defined {
    const { identity, redactor, logger } = this.settings;
    const { name, type, labels, maxSeries = this.settings.maxSeries } = definition;
    const { tables, refreshers } = metric[METRIC_FAMILY];
    const key = JSON.stringify(identity);
    let table = tables.get(key);
    if (!table) {
      table = new SeriesTable({ labels, identity, maxSeries, redactor, warn: warnOnce(logger, name) });
      tables.set(key, table);
      if (type === 'histogram') for (const series of table.all) metric.zero(series.labels);
      if (definition.hasSecondsForBytes) table.warn('buckets', 'give buckets in bytes, such as [1e3, 1e4, 1e5, 1e6]');
    }
    return { metric, table, refreshers };
  }
}
