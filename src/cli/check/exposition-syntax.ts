import { type ExpositionLine, floatOf, parseExpositionLine } from '../input/exposition.js';
import type { Line, Notify } from '../input/line.js';

/** Bounds the memory. */
const MOST_METRICS = 100_000;
/** The suffixes of the samples that belong to a type's metric, and its label that must be a number. */
const PARTS: Readonly<Record<string, { readonly suffix: RegExp; readonly label: string }>> = {
  histogram: { suffix: /_(?:bucket|sum|count)$/, label: 'le' },
  summary: { suffix: /_(?:sum|count)$/, label: 'quantile' },
};

/** The text of a metric's `# TYPE` and `# HELP` lines. */
type Declared = { TYPE?: string; HELP?: string };

/** Reads an exposition's lines, and tells `refuse` of each that Prometheus's parser would stop at. */
export class ExpositionSyntax {
  private readonly metrics = new Map<string, Declared>();
  private isAtEof = false;
  /** The first line that only OpenMetrics allows. Only the last line tells whether the text is that. */
  private openMetrics: { readonly line: number; readonly what: string } | undefined;

  constructor(private readonly refuse: Notify) {}

  read({ text, number, isUnended, stripped }: Line): ExpositionLine {
    const line = parseExpositionLine(text);
    this.isAtEof = text === '# EOF' || (this.isAtEof && text === '');
    if (line.openMetrics) this.openMetrics ??= { line: number, what: line.openMetrics };
    // To Prometheus a carriage return is one more character, which a comment may have.
    const isFine =
      !stripped || (stripped === 'a carriage return' && parseExpositionLine(`${text}\r`).kind !== 'malformed');
    const fault =
      (line.kind === 'malformed' ? line.reason : this.declare(line)) ??
      (isFine ? undefined : `the line has ${stripped}`) ??
      (isUnended && !this.isAtEof && /[^ \t]/.test(text) ? 'the last line has no line feed' : undefined);
    if (fault) this.refuse(number, fault);
    return line;
  }

  end(): void {
    if (!this.openMetrics || this.isAtEof) return;
    this.refuse(this.openMetrics.line, `${this.openMetrics.what} needs OpenMetrics, which ends in # EOF`);
  }

  /** Remembers what a line says of its metric, and gives what is wrong with that. */
  private declare(line: ExpositionLine): string | undefined {
    if (line.kind === 'comment' || line.kind === 'malformed') return undefined;
    const metric = this.metricOf(line.name);
    if (line.kind === 'HELP' && metric.HELP) return 'the metric has a second HELP line';
    if (line.kind === 'TYPE' && metric.TYPE) return 'the metric has a second TYPE line, or one after its samples';
    if (line.kind !== 'sample') {
      metric[line.kind] = line.text;
      return undefined;
    }
    metric.TYPE ??= 'untyped';
    const label = PARTS[metric.TYPE]?.label ?? '';
    const bound = line.labels.get(label);
    return bound !== undefined && floatOf(bound) === undefined ? `the label ${label} is not a number` : undefined;
  }

  private metricOf(name: string): Declared {
    const { metrics } = this;
    const own = metrics.get(name);
    if (own) return own;
    const whole = metrics.get(name.replace(/_[a-z]+$/, ''));
    if (whole && PARTS[whole.TYPE ?? '']?.suffix.test(name)) return whole;
    if (metrics.size >= MOST_METRICS) metrics.clear();
    const metric = {};
    metrics.set(name, metric);
    return metric;
  }
}
