import type { Check } from '../contract/rule.js';
import { isIdentifierLabel, unboundedKind } from './standard-labels.js';
import {
  compliantName,
  foreignSuffix,
  isBareEvent,
  isSnakeCase,
  type MetricType,
  missingUnit,
  nonBaseUnit,
  wordsOf,
} from './standard-names.js';

export type { MetricType };

/** A metric as the rules see it, whether from its definition or from an exposition. */
export interface MetricSubject {
  /** As Prometheus text has it: a counter's with its `_total`, a histogram's without `_bucket`. */
  readonly name: string;
  /** Nothing for an untyped metric. */
  readonly type: MetricType | undefined;
  /** Without a histogram's own `le` and a summary's own `quantile`. */
  readonly labels: readonly string[];
  /** A histogram's upper bounds, without `+Inf`. */
  readonly buckets?: readonly number[] | undefined;
  readonly justification?: string | undefined;
}

/** The latency buckets of §5.7, in seconds. */
export const DEFAULT_BUCKETS: readonly number[] = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

/** How many series one metric may have, unless it says otherwise. */
export const DEFAULT_MAX_SERIES = 2000;

/** The names of the baseline (§5.6). The guidelines give them as examples, so another service's may differ. */
export const BASELINE = {
  requests: 'service_requests_total',
  failures: 'service_request_failures_total',
  duration: 'service_request_duration_seconds',
  inFlight: 'service_requests_in_flight',
  jobs: 'job_executions_total',
  jobDuration: 'job_execution_duration_seconds',
  jobWait: 'job_queue_wait_seconds',
} as const;

/** A fault of a name, with the spelling that fixes all of that name's faults. */
function respelled({ name, type }: MetricSubject, fault: string): string {
  const spelling = compliantName(name, type);
  return `"${name}" ${fault}${spelling && spelling !== name ? `; use "${spelling}"` : ''}`;
}

/** The fault of the first label that has one. */
function labelFault({ name, labels }: MetricSubject, faultOf: (label: string) => string | false): string | false {
  const label = labels.find(faultOf);
  return label !== undefined && `the label "${label}" of "${name}" ${faultOf(label)}`;
}

function caseFault(label: string): string | false {
  if (isSnakeCase(label) || isIdentifierLabel(label)) return false;
  const spelling = wordsOf(label).join('_');
  return `is not snake_case${isSnakeCase(spelling) ? `; use "${spelling}"` : ''}`;
}

function bucketFault({ name, buckets }: MetricSubject): string | false {
  if (buckets === undefined) return false;
  if (buckets.length === 0) return `"${name}" has no buckets`;
  const ordered = [...new Set(buckets.filter(Number.isFinite))].sort((a, b) => a - b);
  if (ordered.length === buckets.length && ordered.every((bound, at) => bound === buckets[at])) return false;
  const spelling = ordered.length > 0 ? `; use [${ordered.join(', ')}]` : '';
  return `the buckets of "${name}" are not finite numbers in increasing order${spelling}`;
}

/** What §5.3 to §5.5 ask of a metric's type, name, label names and buckets. */
export const METRIC_RULES: readonly Check<MetricSubject>[] = [
  {
    id: 'metric-name-case',
    level: 'MUST',
    section: '§5.4',
    problem: 'A metric name is not lower-case snake_case',
    mend: 'Write the name in lower-case letters and digits, with one _ between words',
    find: (metric) => !isSnakeCase(metric.name) && respelled(metric, 'is not snake_case'),
  },
  {
    id: 'metric-counter-suffix',
    level: 'MUST',
    section: '§5.3',
    problem: 'A count of events does not end in _total',
    mend: 'Count events with a counter whose name ends in _total',
    find: (metric) =>
      (metric.type === 'counter' ? !metric.name.endsWith('_total') : isBareEvent(metric.name)) &&
      respelled(metric, 'counts events, but does not end in _total'),
  },
  {
    id: 'metric-type-suffix',
    level: 'MUST',
    section: '§5.4',
    problem: 'A metric has the suffix of another type',
    mend: 'Keep _total for counters, and _count, _sum and _bucket for the series of histograms and summaries',
    find(metric) {
      const suffix = foreignSuffix(metric.name, metric.type);
      return suffix && respelled(metric, `is a ${metric.type}, but ends in _${suffix}`);
    },
  },
  {
    id: 'metric-base-unit',
    level: 'MUST',
    section: '§5.4',
    problem: 'A metric is not in a base unit',
    mend: 'Convert the values, and name the base unit, such as _seconds or _bytes',
    find(metric) {
      const unit = nonBaseUnit(metric.name);
      return unit && respelled(metric, `is in ${unit}, which is not a base unit`);
    },
  },
  {
    id: 'metric-unit-missing',
    level: 'MUST',
    section: '§5.4',
    problem: 'A duration or a size does not name its unit',
    mend: 'End a duration in _seconds and a size in _bytes',
    find: (metric) => missingUnit(metric.name, metric.type) && respelled(metric, 'does not name its unit'),
  },
  {
    id: 'metric-label-identifier',
    level: 'MUST',
    section: '§5.5',
    problem: 'A label holds an unbounded identifier',
    mend: 'Put identifiers in log records, and label with a bounded dimension such as operation, route or status',
    find: (metric) => labelFault(metric, (label) => isIdentifierLabel(label) && 'is an unbounded identifier'),
  },
  {
    id: 'metric-label-case',
    level: 'SHOULD',
    section: '§5.5',
    problem: 'A label name is not lower-case snake_case',
    mend: 'Write label names as metric names are written',
    find: (metric) => labelFault(metric, caseFault),
  },
  {
    id: 'metric-label-reserved',
    level: 'MUST',
    section: '§5.5',
    problem: 'A label has a name that Prometheus reserves',
    mend: 'Rename the label: le belongs to the buckets of histograms, and quantile to summaries',
    find: (metric) => labelFault(metric, (label) => (label === 'le' || label === 'quantile') && 'is reserved'),
  },
  {
    id: 'metric-buckets',
    level: 'MUST',
    section: '§5.3',
    problem: 'The buckets of a histogram are missing, or not in increasing order',
    mend: 'List each finite upper bound once, smallest first; +Inf is implied',
    find: bucketFault,
  },
  {
    id: 'metric-summary',
    level: 'SHOULD',
    section: '§5.3',
    problem: 'A summary cannot be aggregated across instances',
    mend: 'Use a histogram, or state why only a summary will do',
    find: ({ name, type, justification }) =>
      type === 'summary' && !justification?.trim() && `"${name}" is a summary without a justification`,
  },
];

/** What §5.5 asks of a label's value. A finding never quotes the value. */
export const LABEL_VALUE_RULES: readonly Check<{ readonly label: string; readonly value: string }>[] = [
  {
    id: 'metric-label-unbounded',
    level: 'MUST',
    section: '§5.5',
    problem: 'A label has a plainly unbounded value',
    mend: 'Use a route template or another bounded value, and put identifiers and times in log records',
    find({ label, value }) {
      const kind = unboundedKind(label, value);
      return kind && `the label "${label}" holds ${kind}`;
    },
  },
];
