import { read, readKeys } from '../internal/safe-read.js';
import { type Redactor, redactedValue } from '../redaction/redactor.js';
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

/** A node in the tree of known label values. Each label is one level, and only the last level has series. */
interface Branch {
  readonly next: Map<string | undefined, Branch>;
  series: Series | undefined;
}

const newBranch = (): Branch => ({ next: new Map(), series: undefined });

/** Takes the series with these label values out of the tree, with the branches that led only to it. */
function prune(branch: Branch, [value, ...rest]: readonly string[]): Series | undefined {
  const next = branch.next.get(value);
  const found = next ? prune(next, rest) : branch.series;
  branch.series = undefined;
  if (next?.next.size === 0) branch.next.delete(value);
  return found;
}

/** The series of one metric. It checks each new one once, and holds only text that may be exposed. */
export class SeriesTable {
  readonly all: Series[] = [];
  /** The one series of a metric without labels. */
  readonly only: Series | undefined;
  private root = newBranch();
  private overflow: Series | undefined = undefined;

  /** `names` are the metric's own labels, and `identity` has `service` and `environment`. */
  constructor(
    private readonly names: readonly string[],
    readonly policy: { readonly identity: LabelTexts; readonly maxSeries: number; readonly redactor: Redactor },
    readonly warn: Warn,
  ) {
    this.only = names.length === 0 ? this.add({}) : undefined;
  }

  /** The series that takes what is recorded with these labels, whatever they are. */
  find(labels: unknown): Series {
    try {
      return this.lookUp(labels) ?? this.admit(labels);
    } catch {
      return this.fold('reading the labels threw an error');
    }
  }

  /** Forgets the series with these labels, if there is one, and so makes room for another. */
  remove(labels: unknown): void {
    const texts = this.names.map((name) => labelText(read(labels, name)));
    if (texts.includes(undefined)) return;
    const values = this.names.map((name, at) => this.exposable(name, texts[at] as string));
    const series = prune(this.root, values);
    if (series) this.all.splice(this.all.indexOf(series), 1);
    if (series === this.overflow) this.overflow = undefined;
  }

  /** Forgets every series. A metric without labels starts again at 0. */
  reset(): void {
    this.root = newBranch();
    this.all.length = 0;
    this.overflow = undefined;
    if (this.only) this.add({});
  }

  /** A tree of maps saves building a key, which is most of what an increment costs in prom-client. */
  private lookUp(labels: unknown): Series | undefined {
    const { names } = this;
    let branch: Branch | undefined = this.root;
    for (let at = 0; branch !== undefined && at < names.length; at++) {
      branch = branch.next.get(labelText((labels as LabelTexts | undefined)?.[names[at] as string]));
    }
    return branch?.series;
  }

  private admit(labels: unknown): Series {
    const { maxSeries } = this.policy;
    const values: Record<string, string> = {};
    for (const name of this.names) {
      const text = labelText(read(labels, name));
      const kind = read(labels, BOUNDED) !== true && unfitKind(name, text);
      if (kind) return this.fold(`the label "${name}" holds ${kind}`);
      values[name] = this.exposable(name, text as string);
    }
    const known = this.lookUp(values);
    if (known) return known;
    const admitted = this.all.length - (this.overflow ? 1 : 0);
    if (admitted >= maxSeries) return this.fold(`the metric has reached its maxSeries of ${maxSeries}`);
    const series = this.add(values);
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

  private fold(reason: string): Series {
    if (this.overflow) return this.overflow;
    const values = Object.fromEntries(this.names.map((name) => [name, OVERFLOW]));
    // A caller may have given these very values, and there must not be two series of them.
    this.overflow = this.lookUp(values) ?? this.add(values);
    this.warn('overflow', reason);
    return this.overflow;
  }

  private add(values: LabelTexts): Series {
    let branch = this.root;
    for (const name of this.names) {
      const next = branch.next.get(values[name]) ?? newBranch();
      branch.next.set(values[name], next);
      branch = next;
    }
    branch.series = { labels: { ...this.policy.identity, ...values }, value: 0 };
    this.all.push(branch.series);
    return branch.series;
  }
}
