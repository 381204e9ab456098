import type { SinkStats } from '../delivery/driver.js';
import type { Logging, LoggingStats } from '../logging/handle.js';
import { define, type MetricsSettings } from './families.js';
import type { MetricDefinition } from './instruments.js';
import type { LabelTexts, Series } from './series.js';
import { DEFAULT_MAX_SERIES } from './standard.js';

type Reading = readonly [labels: LabelTexts, value: number | undefined];

interface HealthMetric extends MetricDefinition<string> {
  read(stats: LoggingStats): Reading[];
}

const bySink = (value: (sink: SinkStats) => number | undefined): Pick<HealthMetric, 'labels' | 'read'> => ({
  labels: ['sink'],
  read: ({ sinks }) => sinks.map((sink) => [{ sink: sink.name }, value(sink)]),
});

const HEALTH_METRICS: readonly HealthMetric[] = [
  {
    name: 'barograph_log_records_total',
    help: 'Log records that passed the level policy and the throttle.',
    labels: ['severity'],
    read: ({ records }) => Object.entries(records).map(([severity, count]) => [{ severity }, count]),
  },
  {
    name: 'barograph_log_records_throttled_total',
    help: 'Log records that the throttle held back.',
    read: ({ throttled }) => [[{}, throttled]],
  },
  {
    name: 'barograph_log_records_delivered_total',
    help: 'Log records that a sink has delivered.',
    ...bySink((sink) => sink.delivered),
  },
  {
    name: 'barograph_log_records_dropped_total',
    help: 'Log records that a sink has lost.',
    labels: ['sink', 'reason'],
    read: ({ sinks }) =>
      sinks.flatMap(({ name, droppedByReason }) =>
        Object.entries(droppedByReason).map(([reason, count]): Reading => [{ sink: name, reason }, count]),
      ),
  },
  {
    name: 'barograph_log_records_queued',
    help: 'Log records that a sink has taken and not yet delivered.',
    ...bySink((sink) => sink.queued),
  },
  {
    name: 'barograph_log_spool_bytes',
    help: 'Size of the log records that wait on disk.',
    ...bySink((sink) => sink.spoolBytes),
  },
  {
    name: 'barograph_log_last_export_timestamp_seconds',
    help: 'When a sink last exported log records successfully, since the Unix epoch.',
    ...bySink(({ lastExportTime }) => lastExportTime && lastExportTime / 1000),
  },
];

/** Exposes the logger's own counts (§3.4). It is read when the metrics are, so a log call pays nothing. */
export function defineHealth(settings: MetricsSettings, logging: Pick<Logging, 'stats'>): void {
  for (const { read, ...definition } of HEALTH_METRICS) {
    const type = definition.name.endsWith('_total') ? 'counter' : 'gauge';
    // A low limit for the application's metrics must not send these to the overflow series.
    const { table, refreshers } = define(settings, type, { ...definition, maxSeries: DEFAULT_MAX_SERIES }, true);
    if (refreshers.has(logging.stats)) continue;
    const counted = new Map<Series, number>();
    refreshers.set(logging.stats, () => {
      for (const [labels, value] of read(logging.stats())) {
        if (value === undefined) continue;
        const series = table.find(labels);
        const before = counted.get(series) ?? 0;
        if (type === 'gauge') series.value = value;
        else if (value > before) {
          series.value += value - before;
          counted.set(series, value);
        }
      }
    });
  }
}
