import type { Check, Rule } from '../../contract/rule.js';
import { BASELINE, DEFAULT_MAX_SERIES, type MetricType } from '../../metrics/standard.js';

/** All that an exposition showed of one metric. */
export interface Family {
  /** As Prometheus text has it: a counter's with its `_total`, a histogram's without `_bucket`. */
  name: string;
  readonly line: number;
  /** The word of its `# TYPE` line. */
  declared?: string;
  /** Declared, or plain from its samples. */
  type?: MetricType | undefined;
  help: string;
  readonly labels: Set<string>;
  series: number;
  isNegative: boolean;
  /** The upper bounds of each series of a histogram. */
  readonly bounds: Map<string, number[]>;
}

/** Broken by a line that Prometheus would refuse. */
export const EXPOSITION_FORMAT: Rule = {
  id: 'metric-format',
  level: 'MUST',
  section: '§5',
  problem: 'A line is not Prometheus or OpenMetrics text',
  mend: 'Write name{label="value"} number, and end each line with a line feed alone; a client library does it for you',
};

/** Broken by a histogram as a whole, or by one bucket that has no bound. */
export const BUCKETS_STABLE: Rule = {
  id: 'metric-buckets-stable',
  level: 'MUST',
  section: '§5.7',
  problem: 'The buckets of a histogram are incomplete, or differ between its series',
  mend: 'Give all series and instances the same bounds, ending in +Inf',
};

const MOST_BUCKETS = 50;
/** One more than the cap, for the overflow series. */
const MOST_SERIES = DEFAULT_MAX_SERIES + 1;

/**
 * What only a metric's samples can show. The rules for its name and labels are those of `barograph/metrics`.
 * `firstBounds` are the bounds that it had where it was first seen, in any input.
 */
export const FAMILY_RULES: readonly Check<Family & { readonly firstBounds: string | undefined }>[] = [
  {
    id: 'metric-counter-negative',
    level: 'MUST',
    section: '§5.3',
    problem: 'A counter is negative, so it is not monotonic',
    mend: 'Use a gauge for a value that can fall',
    find: ({ name, type, isNegative }) => type === 'counter' && isNegative && `"${name}"`,
  },
  {
    ...BUCKETS_STABLE,
    find({ name, declared, series, bounds, firstBounds }) {
      const lists = [...bounds.values()];
      if (lists.some((list) => list.join() !== firstBounds)) return `the bounds of "${name}" differ`;
      const lacksLast = lists[0] ? !lists[0].includes(Infinity) : series > 0;
      return declared === 'histogram' && lacksLast && `"${name}" has no +Inf bucket`;
    },
  },
  {
    id: 'metric-buckets-many',
    level: 'SHOULD',
    section: '§5.7',
    problem: `A histogram has over ${MOST_BUCKETS} buckets`,
    mend: 'Keep the bounds that the service objectives need',
    find: ({ name, bounds }) => [...bounds.values()].some(({ length }) => length > MOST_BUCKETS) && `"${name}"`,
  },
  {
    id: 'metric-cardinality',
    level: 'SHOULD',
    section: '§5.5',
    problem: `A metric has over ${DEFAULT_MAX_SERIES} series`,
    mend: 'Drop a label, or normalise its values',
    find: ({ name, series }) => series > MOST_SERIES && `"${name}" has ${series}`,
  },
];

const FAILURES = /_(?:fail(?:ures?|ed|s)?|errors?|exceptions?)_/;
const OUTCOME = /(?:^|_)(?:status|code|outcome|result|success)(?:_|$)/i;
/** How the names of a process's own metrics start. */
export const RUNTIME = /^(?:process|nodejs|go|python|jvm|dotnet|promhttp)_/;

const isOwnCounter = ({ name, type }: Family): boolean =>
  (type ? type === 'counter' : name.endsWith('_total')) &&
  !RUNTIME.test(name) &&
  !/_(?:seconds|bytes)_total$/.test(name);

/** The parts of §5.6's baseline. Its names are examples, so a metric is known by its kind. */
export const BASELINE_PARTS: Readonly<Record<string, (family: Family) => boolean>> = {
  'throughput counter': (family) => isOwnCounter(family) && !FAILURES.test(`_${family.name}_`),
  // The guidelines' own good example counts its failures by a status label, and their jobs by outcome.
  'failure counter': (family) =>
    isOwnCounter(family) &&
    (FAILURES.test(`_${family.name}_`) || [...family.labels].some((name) => OUTCOME.test(name))),
  'duration histogram': ({ name, type }) => type === 'histogram' && name.endsWith('_seconds') && !RUNTIME.test(name),
};

/** Broken by a service whose metrics lack one of those parts. */
export const HAS_BASELINE: Rule = {
  id: 'metric-baseline',
  level: 'MUST',
  section: '§5.6',
  problem: 'A required baseline metric is missing',
  mend: `Expose the like of ${BASELINE.requests}, ${BASELINE.failures} and ${BASELINE.duration}`,
};
