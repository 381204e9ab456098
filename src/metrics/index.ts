export { createMetrics } from './create-metrics.js';
export type {
  Counter,
  Distribution,
  Gauge,
  HistogramDefinition,
  Labels,
  MetricDefinition,
  SummaryDefinition,
} from './instruments.js';
export type { JobOptions, Metrics, MetricsOptions, PushOptions } from './metrics.js';
export { routeTemplate, statusClass } from './standard-labels.js';
