// Prometheus's text format, as strictly as promtool reads it, and what OpenMetrics adds to that.
import { QUOTED } from '../../mapping/json-value.js';

/** One line of Prometheus or OpenMetrics text. */
export type ExpositionLine = (
  | { readonly kind: 'comment' }
  | { readonly kind: 'malformed'; readonly reason: string }
  | { readonly kind: 'TYPE' | 'HELP'; readonly name: string; readonly text: string }
  | Sample
) & {
  /** What the line has that only OpenMetrics allows. */
  readonly openMetrics?: string | undefined;
};

/** One value of one series. */
export interface Sample {
  readonly kind: 'sample';
  readonly name: string;
  readonly labels: ReadonlyMap<string, string>;
  readonly value: number;
}

const METADATA = /^[ \t]*#[ \t]*(TYPE|HELP)[ \t]+([^ \t]*)[ \t]*(.*)$/s;
const METRIC_NAME = /^[A-Za-z_:][\w:]*$/;
const TYPES = /^(?:counter|gauge|histogram|gauge_histogram|summary|untyped)$/i;
const OPENMETRICS_TYPES = /^(?:gaugehistogram|info|stateset|unknown)$/;
const OPENING = /^[ \t]*([A-Za-z_:][\w:]*)[ \t]*(\{)?/;
/** The closing brace, or a label as far as it is well formed: its name, its value, and the comma after that. */
const LABEL = new RegExp(String.raw`[ \t]*(?:\}|([A-Za-z_]\w*)[ \t]*=[ \t]*(?=")(${QUOTED})?[ \t]*(,?))`, 'y');
/** The value, then perhaps a time, and an exemplar. */
const VALUE = /^[ \t]*([^ \t]+)(?:[ \t]+([^ \t#]+))?( # \{.*\} \S+(?: \S+)?)?$/s;
const FLOAT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const BAD_NAME = 'a name is malformed, or is in quotes, which only Prometheus 3 reads';

const malformed = (reason: string): ExpositionLine => ({ kind: 'malformed', reason });

/** A number as the format writes it, or nothing if the text is none. */
export function floatOf(text: string): number | undefined {
  if (/^(?:[+-]?inf(?:inity)?|nan)$/i.test(text)) return Number(text.replace(/inf.*/i, 'Infinity'));
  return FLOAT.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

const isInt64 = (text: string): boolean => /^[+-]?\d+$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);

/** What is left of the backslashes in text, once `\\` and `\n` are gone. */
const withoutEscapes = (text: string): string => text.replace(/\\[\\n]/g, '_');
const unescaped = (text: string): string => text.replace(/\\(.)/g, (_, letter) => (letter === 'n' ? '\n' : letter));
const BAD_ESCAPE = /\\(?!")/;

/** Adds the labels that start at `start`, and gives the index after their brace, or what is wrong with them. */
function readLabels(line: string, start: number, labels: Map<string, string>): number | string {
  for (LABEL.lastIndex = start; ; ) {
    const [whole, name, quoted, comma] = LABEL.exec(line) ?? [];
    if (!whole) return 'a label is not written as name="value"';
    if (!name) return LABEL.lastIndex;
    if (labels.has(name) || name === '__name__') return 'a label occurs twice, or is the reserved __name__';
    if (!quoted || (!comma && line[LABEL.lastIndex] !== '}'))
      return 'a label value is not closed, or has no comma or brace after it';
    if (BAD_ESCAPE.test(withoutEscapes(quoted))) return 'a label value has an escape other than \\\\, \\" and \\n';
    labels.set(name, unescaped(quoted.slice(1, -1)));
  }
}

function parseComment(line: string): ExpositionLine {
  const [, kind, name = '', text = ''] = METADATA.exec(line) ?? [];
  if (name !== '' && !METRIC_NAME.test(name)) return malformed(BAD_NAME);
  if (text === '') return { kind: 'comment' };
  if (kind === 'HELP') {
    const rest = withoutEscapes(text);
    if (BAD_ESCAPE.test(rest)) return malformed('the help has an escape other than \\\\ and \\n');
    return { kind, name, text, openMetrics: rest.includes('\\') ? 'an escaped quote in the help' : undefined };
  }
  if (OPENMETRICS_TYPES.test(text)) return { kind: 'TYPE', name, text, openMetrics: `the type ${text}` };
  if (TYPES.test(text)) return { kind: 'TYPE', name, text: text.toLowerCase().replace('_', '') };
  return malformed('the type is unknown, or has something after it');
}

/** Reads one line, without its line feed. */
export function parseExpositionLine(line: string): ExpositionLine {
  if (/^[ \t]*(?:#|$)/.test(line)) return parseComment(line);
  const [opening, name, brace] = OPENING.exec(line) ?? [];
  if (!opening || !name) return malformed(BAD_NAME);
  const labels = new Map<string, string>();
  const end = brace ? readLabels(line, opening.length, labels) : opening.length;
  if (typeof end === 'string') return malformed(end);
  const [, number = '', time, exemplar] = VALUE.exec(line.slice(end)) ?? [];
  const value = floatOf(number);
  if (value === undefined) return malformed('the name is not followed by just a number, and perhaps a time');
  const isOtherTime = time !== undefined && !isInt64(time);
  if (isOtherTime && !FLOAT.test(time)) return malformed('the time is not a number');
  const timeKind = isOtherTime ? 'a time that is no 64-bit integer' : undefined;
  return { kind: 'sample', name, labels, value, openMetrics: exemplar ? 'an exemplar' : timeKind };
}
