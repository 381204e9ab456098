import { read, readKeys } from '../internal/safe-read.js';
import { redactedValue } from '../logging/redacted-value.js';
import type { Redactor } from '../redaction/redactor.js';
import { labelText, printable, unfitKind } from './label-values.js';
import type { Warn } from './warnings.js';

/** The value of each label of the overflow series. */
const OVERFLOW = '__overflow__';

/** On the labels of a call: their values are known to be few, so their shapes are not checked. */
export const BOUNDED: unique symbol = Symbol('bounded');

/** Label names with their values. */
export type LabelTexts = Readonly<Record<string, string>>;

/** One combination of label values. */
export interface Series {
  readonly labels: LabelTexts;
  /** A counter's or a gauge's value. */
  value: number;
}

/** A step in the tree of known label values; each label is one level. */
interface Branch {
  readonly next: Map<string | undefined, Branch>;
  series: Series | undefined;
}

/** What a table needs to check a new series. */
export interface SeriesPolicy {
  readonly labels: readonly string[];
  /** `service` and `environment`. */
  readonly identity: LabelTexts;
  readonly maxSeries: number;
  readonly redactor: Redactor;
  readonly warn: Warn;
}

const newBranch = (): Branch => ({ next: new Map(), series: undefined });

/** Takes the series with these label values out of the tree, with the branches that led only to it. */
function prune(branch: Branch, [value, ...rest]: readonly string[]): Series | undefined {
  const { series } = branch;
  if (value === undefined) {
    branch.series = undefined;
    return series;
  }
  const next = branch.next.get(value);
  const found = next && prune(next, rest);
  if (next?.next.size === 0) branch.next.delete(value);
  return found;
}

/** The series of one metric. It checks each new one once, and holds only text that may be exposed. */
export class SeriesTable {
  readonly all: Series[] = [];
  /** The one series of a metric without labels. */
  readonly only: Series | undefined;
  readonly warn: Warn;
  private readonly names: readonly string[];
  private root = newBranch();
  private overflow: Series | undefined = undefined;

  constructor(private readonly policy: SeriesPolicy) {
    this.names = policy.labels;
    this.warn = policy.warn;
    this.only = this.names.length === 0 ? this.admit({}) : undefined;
  }

  /** The series that takes what is recorded with these labels, whatever they are. */
  find(labels: unknown): Series {
    const { names } = this;
    let branch: Branch | undefined = this.root;
    try {
      // A tree of maps saves building a key, which is most of what an increment costs in prom-client.
      for (let at = 0; branch !== undefined && at < names.length; at++) {
        branch = branch.next.get(labelText((labels as LabelTexts | undefined)?.[names[at] as string]));
      }
    } catch {
      return this.fold('reading the labels threw an error');
    }
    return branch?.series ?? this.admit(labels);
  }

  /** Forgets the series with these labels, if there is one, and so makes room for another. */
  remove(labels: unknown): void {
    const texts = this.names.map((name) => labelText(read(labels, name)));
    if (texts.includes(undefined)) return;
    const series = prune(
      this.root,
      this.names.map((name, at) => this.exposable(name, texts[at] as string)),
    );
    if (series) this.all.splice(this.all.indexOf(series), 1);
    if (series === this.overflow) this.overflow = undefined;
  }

  /** Forgets every series. A metric without labels starts again at 0. */
  reset(): void {
    this.root = newBranch();
    this.all.length = 0;
    this.overflow = undefined;
    if (this.only) this.admit({});
  }

  private admit(labels: unknown): Series {
    const { maxSeries } = this.policy;
    const values: string[] = [];
    for (const name of this.names) {
      const text = labelText(read(labels, name));
      const kind = read(labels, BOUNDED) !== true && unfitKind(name, text);
      if (kind) return this.fold(`the label "${name}" holds ${kind}`);
      values.push(this.exposable(name, text as string));
    }
    const known = values.reduce<Branch | undefined>((branch, value) => branch?.next.get(value), this.root)?.series;
    if (known) return known;
    const admitted = this.all.length - (this.overflow ? 1 : 0);
    if (admitted >= maxSeries) return this.fold(`the metric has reached its maxSeries of ${maxSeries}`);
    const series = this.add(values);
    this.grow(values).series = series;
    this.checkNames(labels);
    return series;
  }

  private exposable(name: string, text: string): string {
    const { identity, redactor } = this.policy;
    if (text === '' && Object.hasOwn(identity, name)) return identity[name] as string;
    const redacted = redactedValue(redactor, name, text);
    if (redacted !== text) this.warn('redacted', `the label "${name}" holds a secret or personal data`);
    return printable(redacted);
  }

  private checkNames(labels: unknown): void {
    const { names, policy } = this;
    const isMissing = names.some((name) => (read(labels, name) ?? policy.identity[name]) === undefined);
    const isExtra = (name: string): boolean => !names.includes(name) && read(labels, name) !== policy.identity[name];
    if (isMissing || readKeys(labels as object).some(isExtra)) {
      this.warn('labels', `give exactly ${names.join(', ')}`);
    }
  }

  private grow(values: readonly string[]): Branch {
    return values.reduce((branch, value) => {
      const next = branch.next.get(value) ?? newBranch();
      branch.next.set(value, next);
      return next;
    }, this.root);
  }

  private fold(reason: string): Series {
    if (this.overflow) return this.overflow;
    const values = this.names.map(() => OVERFLOW);
    // In the tree, so that a caller who gives these very values cannot make a second series of them.
    const branch = this.grow(values);
    branch.series ??= this.add(values);
    this.overflow = branch.series;
    this.warn('overflow', reason);
    return this.overflow;
  }

  private add(values: readonly string[]): Series {
    const own = Object.fromEntries(this.names.map((name, at) => [name, values[at] as string]));
    const series = { labels: { ...this.policy.identity, ...own }, value: 0 };
    this.all.push(series);
    return series;
  }
}
