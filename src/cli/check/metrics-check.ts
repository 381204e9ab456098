import { SECRETS } from '../../contract/record-rules.js';
import { applyChecks } from '../../contract/rule.js';
import { withoutColor } from '../../formatters/terminal-text.js';
import { DEFAULT_MAX_SERIES, LABEL_VALUE_RULES, METRIC_RULES, type MetricType } from '../../metrics/standard.js';
import { floatOf, type Sample } from '../input/exposition.js';
import type { Line } from '../input/line.js';
import { scrubber } from '../terminal.js';
import {
  BASELINE_PARTS,
  BUCKETS_STABLE,
  EXPOSITION_FORMAT,
  FAMILY_RULES,
  type Family,
  HAS_BASELINE,
  RUNTIME,
} from './exposition-rules.js';
import { ExpositionSyntax } from './exposition-syntax.js';
import type { Report } from './report.js';

/** The suffixes that the samples of each type have after the metric's name. */
const SUFFIXES: Readonly<Record<string, RegExp>> = {
  counter: /^_(?:total|created)$/,
  histogram: /^_(?:bucket|sum|count|created)$/,
  gaugehistogram: /^_(?:bucket|gsum|gcount)$/,
  summary: /^_(?:sum|count|created)$/,
  info: /^_info$/,
};
const TYPES: readonly MetricType[] = ['counter', 'gauge', 'histogram', 'summary'];
/** These bound the memory. */
const MOST_KEPT = 1000;
const MOST_HISTOGRAMS = 10_000;
/** Each histogram's bounds by its name, from the first input that had it. */
const firstBounds = new Map<string, string>();

/** Checks one exposition. The format keeps a metric's lines together, so only one metric is held at a time. */
export class MetricsCheck {
  private family: Family | undefined;
  /** The name in the open metric's `# TYPE` line, which in OpenMetrics lacks the suffix of its samples. */
  private stem = '';
  private missingParts = Object.entries(BASELINE_PARTS);
  private hasProcessMetrics = false;
  private hasSamples = false;
  private isInHeaders = false;
  private readonly syntax = new ExpositionSyntax((line, detail) => this.report.add(EXPOSITION_FORMAT, detail, line));

  constructor(private readonly report: Report) {}

  push(given: Line): void {
    const { text, number } = given;
    // `curl -i` puts the response's headers above the text.
    if (number === 1 && /^HTTP\/\d/.test(text)) {
      this.isInHeaders = true;
      this.report.note(number, 'the HTTP headers above the first metric are not checked');
    }
    const line = this.isInHeaders ? undefined : this.syntax.read(given);
    if (text === '') this.isInHeaders = false;
    if (line?.kind === 'sample') this.addSample(line, number);
    else this.findSecret(withoutColor(text), number);
    if (line?.kind === 'HELP') this.open(line.name, number).help = line.text;
    else if (line?.kind === 'TYPE') {
      const family = this.open(line.name, number);
      family.declared = line.text;
      family.type = TYPES.find((type) => type === line.text);
    }
  }

  end(): void {
    this.syntax.end();
    this.close();
    if (!this.hasSamples) return;
    const missing = this.missingParts.map(([part]) => `no ${part}`).join(', ');
    if (missing) this.report.add(HAS_BASELINE, missing, 1);
    if (!this.hasProcessMetrics)
      this.report.note(1, 'there are no process metrics; §5.6 wants them if the runtime has any');
  }

  private addSample(sample: Sample, line: number): void {
    const { name, labels, value } = sample;
    const family = this.familyOf(sample, line);
    const suffix = name.slice(this.stem.length);
    const isBucket = suffix === '_bucket';
    const own = isBucket ? 'le' : family.type === 'summary' ? 'quantile' : undefined;
    const others = [...labels].filter(([label]) => label !== own);
    this.hasSamples = true;
    this.report.checked++;
    for (const [label, text] of others) {
      const safe = this.findSecret(`${label}="${text}"`, line) ? scrubber.text(label) : label;
      if (family.labels.size < MOST_KEPT) family.labels.add(safe);
      this.report.addAll(applyChecks(LABEL_VALUE_RULES, { label: safe, value: text }), line);
    }
    if (suffix === '_total') family.name = scrubber.text(name);
    if (value < 0) family.isNegative = true;
    const bound = isBucket ? floatOf(labels.get('le') ?? '') : undefined;
    if (bound !== undefined) this.addBound(family, others.sort().join(), bound);
    else if (isBucket) this.report.add(BUCKETS_STABLE, 'a bucket has no number as its le', line);
    else if (/^(?:_total|_count)?$/.test(suffix) && !(own && labels.has(own))) family.series++;
  }

  private addBound({ bounds }: Family, series: string, bound: number): void {
    const list = bounds.get(series) ?? [];
    if (list.length < MOST_KEPT && !list.includes(bound)) list.push(bound);
    if (bounds.size < DEFAULT_MAX_SERIES) bounds.set(series, list);
  }

  /** Without a `# TYPE` line, buckets and quantiles still show what a metric is. */
  private familyOf({ name, labels }: Sample, line: number): Family {
    const { family, stem } = this;
    const suffixes = SUFFIXES[family?.declared ?? family?.type ?? ''];
    if (family && name.startsWith(stem) && suffixes?.test(name.slice(stem.length))) return family;
    const isBucket = name.endsWith('_bucket') && labels.has('le');
    const next = this.open(isBucket ? name.slice(0, -'_bucket'.length) : name, line);
    if (isBucket || labels.has('quantile')) next.type ??= isBucket ? 'histogram' : 'summary';
    return next;
  }

  private open(stem: string, line: number): Family {
    if (this.family && stem === this.stem) return this.family;
    this.close();
    this.stem = stem;
    this.findSecret(stem, line);
    const name = scrubber.text(stem);
    this.family = { name, line, help: '', series: 0, isNegative: false, labels: new Set(), bounds: new Map() };
    return this.family;
  }

  private close(): void {
    const { family } = this;
    if (!family) return;
    const { type, line, help } = family;
    // Until a counter has a sample, nothing tells whether its name is OpenMetrics' short one.
    const name =
      type === 'counter' && family.series === 0 ? family.name.replace(/(?:_total)?$/, '_total') : family.name;
    const [bounds] = family.bounds.values();
    if (bounds && !firstBounds.has(name)) {
      if (firstBounds.size >= MOST_HISTOGRAMS) firstBounds.clear();
      firstBounds.set(name, bounds.join());
    }
    const buckets = bounds?.filter((bound) => bound !== Infinity);
    const justification = /justification:(.*)/i.exec(help)?.[1];
    const labels = [...family.labels];
    this.report.addAll(applyChecks(METRIC_RULES, { name, type, labels, buckets, justification }), line);
    this.report.addAll(applyChecks(FAMILY_RULES, { ...family, firstBounds: firstBounds.get(name) }), line);
    this.missingParts = this.missingParts.filter(([, provides]) => !provides(family));
    this.hasProcessMetrics ||= RUNTIME.test(family.name);
  }

  private findSecret(text: string, line: number): boolean {
    const isFound = scrubber.holdsSecret(text);
    if (isFound) this.report.add(SECRETS, 'in a name, a label or a comment', line);
    return isFound;
  }
}
