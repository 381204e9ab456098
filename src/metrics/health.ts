import type { SinkStats } from '../delivery/driver.js';
import type { Logging, LoggingStats } from '../logging/handle.js';
import { define, type MetricsSettings } from './families.js';
import type { LabelTexts, Series } from './series.js';
import { DEFAULT_MAX_SERIES } from './standard.js';

type Reading = readonly [labels: LabelTexts, value: number | undefined];

interface HealthMetric {
  readonly help: string;
  readonly labels?: readonly string[];
  read(stats: LoggingStats): Reading[];
}

const bySink = (help: string, value: (sink: SinkStats) => number | undefined): HealthMetric => ({
  help,
  labels: ['sink'],
  read: ({ sinks }) => sinks.map((sink) => [{ sink: sink.name }, value(sink)]),
});

const HEALTH_METRICS: Readonly<Record<string, HealthMetric>> = {
  barograph_log_records_total: {
    help: 'Log records that passed the level policy and the throttle.',
    labels: ['severity'],
    read: ({ records }) => Object.entries(records).map(([severity, count]) => [{ severity }, count]),
  },
  barograph_log_records_throttled_total: {
    help: 'Log records that the throttle held back.',
    read: ({ throttled }) => [[{}, throttled]],
  },
  barograph_log_records_delivered_total: bySink('Log records that a sink has delivered.', (sink) => sink.delivered),
  barograph_log_records_dropped_total: {
    help: 'Log records that a sink has lost.',
    labels: ['sink', 'reason'],
    read: ({ sinks }) =>
      sinks.flatMap(({ name, droppedByReason }) =>
        Object.entries(droppedByReason).map(([reason, count]): Reading => [{ sink: name, reason }, count]),
      ),
  },
  barograph_log_records_queued: bySink(
    'Log records that a sink has taken and not yet delivered.',
    (sink) => sink.queued,
  ),
  barograph_log_spool_bytes: bySink('Size of the log records that wait on disk.', (sink) => sink.spoolBytes),
  barograph_log_last_export_timestamp_seconds: bySink(
    'When a sink last exported log records successfully, since the Unix epoch.',
    ({ lastExportTime }) => lastExportTime && lastExportTime / 1000,
  ),
};

/** Exposes the logger's own counts (§3.4). It is read when the metrics are, so a log call pays nothing. */
export function defineHealth(settings: MetricsSettings, logging: Pick<Logging, 'stats'>): void {
  for (const [name, { help, labels, read }] of Object.entries(HEALTH_METRICS)) {
    const type = name.endsWith('_total') ? 'counter' : 'gauge';
    // A low limit for the application's metrics must not send these to the overflow series.
    const { table, refreshers } = define(settings, type, { name, help, labels, maxSeries: DEFAULT_MAX_SERIES }, true);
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
