import { type MetricsSettings, register } from './families.js';

/** Those of prom-client's default metrics that are left out. */
const LEFT_OUT = new Set([
  // Gauges with a counter's suffix. Each is the sum of the metric that has its name without the suffix.
  'nodejs_active_handles_total',
  'nodejs_active_requests_total',
  'nodejs_active_resources_total',
  // These read NaN, or 292 years, when the event loop has not been sampled since the last scrape.
  'nodejs_eventloop_lag_min_seconds',
  'nodejs_eventloop_lag_mean_seconds',
  'nodejs_eventloop_lag_stddev_seconds',
]);

/** Adds CPU, memory, start time, garbage collection and the event loop, unless the registry has them already. */
export function defineProcessMetrics({ client, registry, identity }: MetricsSettings): void {
  if (registry.getSingleMetric('process_cpu_seconds_total')) return;
  const defaults = new client.Registry();
  client.collectDefaultMetrics({ register: defaults, labels: identity });
  for (const metric of defaults.getMetricsAsArray()) if (!LEFT_OUT.has(metric.name)) register(registry, metric, true);
}
