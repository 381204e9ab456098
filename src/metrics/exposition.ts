// The text is written here, because prom-client before 15 has no OpenMetrics, and turns the `\n` of `C:\new` into a
// line feed; and because later versions rename a registry's counters when they write OpenMetrics.
import type { Sample, Snapshot } from './snapshot.js';

/** The formats of an exposition, each with the media type to serve it under. */
export const FORMATS = {
  prometheus: { write: prometheusText, contentType: 'text/plain; version=0.0.4; charset=utf-8' },
  openmetrics: { write: openMetricsText, contentType: 'application/openmetrics-text; version=1.0.0; charset=utf-8' },
};

export type Format = keyof typeof FORMATS;

const escaped = (text: string, special: RegExp): string =>
  text.replace(special, (character) => (character === '\n' ? '\\n' : `\\${character}`));

function numberText(given: number | string): string {
  const value = Number(given);
  if (Math.abs(value) !== Infinity) return String(value);
  return value > 0 ? '+Inf' : '-Inf';
}

function labelsText(labels: Sample['labels'] = {}): string {
  return Object.keys(labels)
    .map((name) => `${name}="${escaped(String(labels[name]), /[\\\n"]/g)}"`)
    .join(',');
}

function sampleText(name: string, { labels, value }: Sample): string {
  const pairs = labelsText(labels);
  return `${name}${pairs && `{${pairs}}`} ${numberText(value)}`;
}

function prometheusText(snapshots: readonly Snapshot[]): string {
  const texts = snapshots.map(({ name, help, type, values }) => {
    const lines = values.map((sample) => `${sampleText(sample.metricName ?? name, sample)}\n`);
    return `# HELP ${name} ${escaped(help, /[\\\n]/g)}\n# TYPE ${name} ${type}\n${lines.join('')}`;
  });
  return texts.join('\n');
}

/**
 * The samples that OpenMetrics allows. To it a sum is a counter, so there is none if it is negative or a bucket is, and
 * a histogram has a count only with a sum. Nor may a quantile be negative.
 */
function allowedSamples({ name, type, values }: Snapshot): readonly Sample[] {
  if (type !== 'histogram' && type !== 'summary') return values;
  const hasNegativeBucket = type === 'histogram' && values.some(({ labels }) => Number(labels?.le) < 0);
  let hasSum = true;
  return values.filter(({ metricName, value }) => {
    if (metricName === `${name}_count`) return hasSum || type === 'summary';
    if (metricName !== `${name}_sum`) return !(Number(value) < 0);
    hasSum = !hasNegativeBucket && Number(value) >= 0;
    return hasSum;
  });
}

/** The names that OpenMetrics keeps for a metric of each type, besides its own. */
const SUFFIXES = {
  counter: ['_total', '_created'],
  gauge: [],
  histogram: ['_bucket', '_sum', '_count', '_created'],
  summary: ['_sum', '_count', '_created'],
};

/** OpenMetrics names a counter without `_total`. */
const familyOf = ({ name, type }: Snapshot): string => (type === 'counter' ? name.replace(/_total$/, '') : name);

const namesOf = (snapshot: Snapshot): string[] =>
  ['', ...(SUFFIXES[snapshot.type] ?? [])].map((suffix) => familyOf(snapshot) + suffix);

function openMetricsText(snapshots: readonly Snapshot[]): string {
  const uses = new Map<string, number>();
  for (const name of snapshots.flatMap(namesOf)) uses.set(name, (uses.get(name) ?? 0) + 1);
  const texts = snapshots.map((snapshot) => {
    const isCounter = snapshot.type === 'counter';
    const name = familyOf(snapshot) + (isCounter ? '_total' : '');
    // The counters `jobs_total` and `jobs_created_total` both claim `jobs_created`. Without a type, each claims one name.
    const clashes = isCounter && namesOf(snapshot).some((each) => uses.get(each) !== 1);
    const [family, type] = clashes ? [name, 'unknown'] : [familyOf(snapshot), snapshot.type];
    const lines = allowedSamples(snapshot).map(({ metricName = name, exemplar, ...sample }) => {
      const text = sampleText(metricName, sample);
      if (!exemplar || clashes) return `${text}\n`;
      return `${text} # {${labelsText(exemplar.labelSet)}} ${numberText(exemplar.value)} ${exemplar.timestamp}\n`;
    });
    return `# HELP ${family} ${escaped(snapshot.help, /[\\\n"]/g)}\n# TYPE ${family} ${type}\n${lines.join('')}`;
  });
  return `${texts.join('')}# EOF\n`;
}
