import { Gauge, Histogram, Registry } from 'prom-client';
import { setUp } from './harness.js';

/** Metrics that Prometheus text takes as they are, and that OpenMetrics has rules against. */
export function awkwardMetrics(options = {}) {
  const registry = new Registry();
  const { metrics } = setUp({ registry, ...options });
  const help = 'Say "so" in C:\\new\nor "not".';
  metrics.histogram({ name: 'air_celsius', help, buckets: [-10, 0, 10] }).observe(5);
  const drift = metrics.histogram({ name: 'drift_seconds', help, labels: ['clock'], buckets: [0, 1] });
  const skew = metrics.summary({
    name: 'skew_seconds',
    help,
    labels: ['clock'],
    justification: 'Exact.',
    quantiles: [0.5],
  });
  for (const { observe } of [drift, skew]) {
    observe({ clock: 'slow' }, -2);
    observe({ clock: 'fast' }, 2);
  }
  for (const name of ['orders_total', 'orders_created_total', 'moves_total']) metrics.counter({ name, help }).inc();
  new Histogram({ name: 'theirs', help, buckets: [-1, 1], registers: [registry] }).observe(1);
  new Gauge({ name: 'moves', help, registers: [registry] }).set(-1);
  metrics.gauge({ name: 'failing', help, collect: () => JSON.parse('') });
  return { metrics, help };
}
