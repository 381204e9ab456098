import { applyChecks } from '../contract/rule.js';
import { checkedList, checkOptions, checkType, checkWholeNumber } from '../internal/option-checks.js';
import type { HistogramDefinition, SummaryDefinition } from './instruments.js';
import { printable } from './label-values.js';
import { DEFAULT_BUCKETS, METRIC_RULES, type MetricSubject, type MetricType } from './standard.js';

/** A definition of any type, as it was given. */
export type GivenDefinition = HistogramDefinition<string> &
  Partial<SummaryDefinition<string>> & { readonly collect?: unknown };

/** A definition that keeps the standard, with its defaults filled in. */
export type Definition = Readonly<ReturnType<typeof checkDefinition>>;

const DEFAULT_QUANTILES = [0.5, 0.9, 0.99];
const IN_BYTES = /(?:^|_)bytes(?:_(?!(?:.*_)?(?:seconds|ratio)$)|$)/;
const OPTIONS = ['name', 'help', 'labels', 'maxSeries'];
const OWN_OPTIONS: Readonly<Record<MetricType, readonly string[]>> = {
  counter: [],
  gauge: ['collect'],
  histogram: ['buckets'],
  summary: ['justification', 'quantiles'],
};

function checkText(name: string, value: unknown): void {
  if (typeof value !== 'string' || value.trim() === '') throw new TypeError(`${name} must be a string with some text`);
}

function checkDistinct(name: string, items: readonly unknown[]): void {
  const repeated = items.find((item, at) => items.indexOf(item) < at);
  if (repeated !== undefined) throw new TypeError(`${name} has "${repeated}" twice; list it once`);
}

const isNumber = (value: unknown): boolean => typeof value === 'number';
const isQuantile = (value: number): boolean => isNumber(value) && value >= 0 && value <= 1;

/** Throws a TypeError that names each rule of §5.3 to §5.5 that is broken, with its fix. */
export function checkStandard(call: string, subject: MetricSubject): void {
  const findings = applyChecks(METRIC_RULES, subject);
  const faults = findings.map(({ rule, detail }) => `${detail}. ${rule.mend} (${rule.section}).`);
  if (faults.length > 0) throw new TypeError(`${call}: ${faults.join('\n')}`);
}

/** Throws on a definition that is malformed, or breaks the standard. */
export function checkDefinition(type: MetricType, given: GivenDefinition) {
  const call = `metrics.${type}`;
  checkOptions(call, given ?? null, [...OPTIONS, ...OWN_OPTIONS[type]]);
  const { name, help, justification, maxSeries } = given;
  const { labels = [], buckets = DEFAULT_BUCKETS, quantiles = DEFAULT_QUANTILES } = given;
  checkText(`${call} name`, name);
  checkType(`${call} justification`, justification, 'string');
  checkType(`${call} collect`, given.collect, 'function');
  checkWholeNumber(`${call} maxSeries`, maxSeries, 1);
  const definition = {
    name,
    type,
    justification,
    maxSeries,
    labels: checkedList(`${call} labels`, labels, 'label names'),
    buckets: type === 'histogram' ? checkedList(`${call} buckets`, buckets, 'numbers', isNumber) : undefined,
    quantiles:
      type === 'summary' ? checkedList(`${call} quantiles`, quantiles, 'numbers from 0 to 1', isQuantile) : undefined,
    // A histogram of sizes that was left on the default buckets, which are seconds.
    hasSecondsForBytes: type === 'histogram' && given.buckets === undefined && IN_BYTES.test(name),
  };
  checkDistinct(`${call} labels`, labels);
  checkDistinct(`${call} quantiles`, quantiles);
  checkStandard(call, definition);
  checkText(`${call} help`, help);
  // HELP is the one place in an exposition where a reviewer, or `barograph check`, can find the justification.
  const suffix = justification ? ` Justification: ${justification.trim()}` : '';
  return { ...definition, help: printable(help.trim() + suffix) };
}

/** A definition in words, which are equal for definitions that can share a metric. */
export const shapeOf = ({ type, labels, buckets, quantiles }: Definition): string =>
  `a ${type} with the labels [${labels.toSorted()}]${buckets || quantiles ? ` and bounds [${buckets ?? quantiles}]` : ''}`;
