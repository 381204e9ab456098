// Puts metrics in a registry that may hold others: the application's own, and those of another `createMetrics`.
import type * as Prom from 'prom-client';
import { BUILT_IN_METRIC, METRIC_FAMILY } from '../internal/globals.js';
import type { Logger } from '../library/logger.js';
import type { Redactor } from '../redaction/redactor.js';
import { checkDefinition, type Definition, type GivenDefinition, shapeOf } from './definition.js';
import type { Client } from './peers.js';
import type { Target } from './recording.js';
import { type Family, RegisteredMetric, upgradeGauge } from './registered-metric.js';
import { type LabelTexts, SeriesTable } from './series.js';
import type { MetricType } from './standard.js';
import { warnOnce } from './warnings.js';

/** What a registry holds: a metric of ours, or anyone else's. */
type Registered = { readonly [METRIC_FAMILY]?: Family; readonly [BUILT_IN_METRIC]?: boolean };

/** A defined metric, for one service and environment. */
export type Defined = Target & Pick<Family, 'refreshers'>;

/** What the metrics of one `createMetrics` have in common. */
export interface MetricsSettings {
  readonly client: Client;
  readonly registry: Prom.Registry;
  readonly identity: LabelTexts;
  readonly maxSeries: number;
  readonly redactor: Redactor;
  readonly logger: Logger;
}

/**
 * Defines a metric. The same definition again gives the same series. A built-in metric gives way to a different one of
 * its name: it is then recorded but not exposed.
 */
export function define(
  settings: MetricsSettings,
  type: MetricType,
  given: GivenDefinition,
  isBuiltIn = false,
): Defined {
  const { client, registry, logger } = settings;
  const definition = checkDefinition(type, given);
  const { name } = definition;
  // OpenMetrics names a counter without its `_total`, and takes no two metrics of one name.
  const twin = type === 'counter' ? name.replace(/_total$/, '') : `${name}_total`;
  if (!isBuiltIn && registry.getSingleMetric(twin)) {
    throw new TypeError(`metrics.${type}: "${name}" and "${twin}" have one name in OpenMetrics; rename one of them`);
  }
  const holder = registry.getSingleMetric(name) as Registered | undefined;
  const heldShape = holder?.[METRIC_FAMILY]?.shape;
  if (heldShape === shapeOf(definition)) return join(settings, holder as RegisteredMetric, definition);
  if (holder && !holder[BUILT_IN_METRIC] && !isBuiltIn) {
    const what = heldShape ?? 'a metric from elsewhere';
    throw new TypeError(`metrics.${type}: "${name}" is already ${what}; define it alike, or use another name`);
  }
  if (holder) warnOnce(logger, name)('displaced', 'rename that one to have both');
  const metric = new RegisteredMetric(client, definition);
  if (!isBuiltIn) registry.removeSingleMetric(name);
  register(registry, metric, isBuiltIn);
  return join(settings, metric, definition);
}

/** Registers a metric, unless its name is taken. */
export function register(registry: Prom.Registry, metric: { name: string }, isBuiltIn: boolean): void {
  if (registry.getSingleMetric(metric.name)) return;
  registry.registerMetric(Object.assign(metric, { [BUILT_IN_METRIC]: isBuiltIn }) as unknown as Prom.Metric);
}

/** Finds this service's table of a metric, or adds one. */
function join(settings: MetricsSettings, metric: RegisteredMetric, definition: Definition): Defined {
  const { identity, redactor, logger } = settings;
  const { name, type, labels, maxSeries = settings.maxSeries } = definition;
  if (type === 'gauge') upgradeGauge(metric);
  const { tables, refreshers } = metric[METRIC_FAMILY];
  const key = JSON.stringify(identity);
  let table = tables.get(key);
  if (!table) {
    table = new SeriesTable(labels, { identity, maxSeries, redactor }, warnOnce(logger, name));
    tables.set(key, table);
    if (type === 'histogram' && table.only) metric.zero(table.only.labels);
    if (definition.hasSecondsForBytes) table.warn('buckets', 'give buckets in bytes, such as [1e3, 1e4, 1e5, 1e6]');
  }
  return { metric, table, refreshers };
}
