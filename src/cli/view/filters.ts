import { type Fields, isFields } from '../../contract/fields.js';
import { shortRequestId } from '../../formatters/pretty/request.js';
import { valueText } from '../../formatters/value-text.js';
import { severityNumberOf } from '../../library/severity.js';
import type { Zone } from '../../mapping/zones.js';
import type { LogRecord, LogValue } from '../../record/record.js';
import type { Values } from '../command.js';
import { sortable } from '../records/item.js';
import { timeFlag } from '../time-flags.js';
import { UsageError } from '../usage-error.js';

/** The flags that choose records. */
export const FILTER_FLAGS = {
  level: { value: 'LEVEL', help: 'this level and above: trace to fatal, or 1 to 24' },
  event: { value: 'NAME', multiple: true, help: 'this event.name; * matches anything' },
  'trace-id': { value: 'ID', help: 'this trace; the first digits are enough' },
  attr: {
    value: 'KEY[=VALUE]',
    multiple: true,
    help: "this attribute or resource attribute\nalso with !=, <, <=, > or >=, in quotes: 'status>=500'",
  },
  since: { value: 'TIME', help: 'from this time on: 2026-02-11T12:20:43Z, 2026-02-11 or 15m' },
  until: { value: 'TIME', help: 'up to and including this time' },
} as const;

/** Whether to show a redacted record. `time` is its time in UTC, if it has one. */
export type Filter = (record: LogRecord, time: string | undefined) => boolean;

const UNIT_MS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

function byLevel(level: string): Filter {
  const least = severityNumberOf(Number(level) || level.trim().toLowerCase());
  if (!least)
    throw new UsageError(`--level "${level}" is unknown; use trace, debug, info, warn, error, fatal or 1 to 24`);
  return ({ severityNumber }) => severityNumber >= least;
}

function byEvent(names: readonly string[]): Filter {
  const patterns = names.map((name) => name.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*'));
  const pattern = new RegExp(`^(?:${patterns.join('|')})$`);
  return ({ attributes: { 'event.name': name } }) => typeof name === 'string' && pattern.test(name);
}

function byTraceId(given: string): Filter {
  const start = given.trim().toLowerCase();
  if (!/^[\da-f]{1,32}$/.test(start))
    throw new UsageError('--trace-id must be 32 hex digits, or the first few of them');
  return ({ traceId }) => traceId?.startsWith(start) === true;
}

/** The value under a name whose dots may be part of a key, or steps into an object. */
function lookUp(fields: Fields, name: string): unknown {
  if (Object.hasOwn(fields, name)) return fields[name];
  for (const [key, inner] of Object.entries(fields)) {
    const found = isFields(inner) && name.startsWith(`${key}.`) ? lookUp(inner, name.slice(key.length + 1)) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}

const COMPARISONS: Readonly<Record<string, (value: number, wanted: number) => boolean>> = {
  '<': (value, wanted) => value < wanted,
  '<=': (value, wanted) => value <= wanted,
  '>': (value, wanted) => value > wanted,
  '>=': (value, wanted) => value >= wanted,
};
/** A name, then perhaps an operator and a value. Spaces round the operator count only if they are on both sides. */
const CONDITION = /^\s*([^=!<>~]*?)(?:\s*$|\s+([!<>=]=|[<>=])\s*(.*)|([!<>=]=|[<>=])(.*))/s;
/** What follows the `=` of an operator from another tool: `=>5`, `=<5`, `=~regex`. */
const OTHER_OPERATOR = /^(?:[<>]\s*-?\d+$|~(?![/\w]*\/))/;

/** A number, or one that is written as text, as in a text log. */
const numberIn = (value: unknown): number =>
  typeof value === 'number' || (typeof value === 'string' && /\d/.test(value)) ? Number(value) : Number.NaN;

/** The test for an attribute's values: its own, or each item of its list. */
function testOf(operator: string | undefined, wanted: string): (values: readonly unknown[]) => boolean {
  const compare = COMPARISONS[operator ?? ''];
  if (compare) {
    const limit = numberIn(wanted);
    if (Number.isNaN(limit))
      throw new UsageError(`--attr needs a number after ${operator}, as in 'status${operator}500'`);
    return (values) => values.some((value) => compare(numberIn(value), limit));
  }
  return (values) => !operator || values.some((value) => valueText(value) === wanted) === (operator !== '!=');
}

function byAttribute(condition: string): Filter {
  const [whole, name, spacedOperator, spacedValue, operator = spacedOperator, wanted = spacedValue ?? ''] =
    CONDITION.exec(condition) ?? [];
  if (!whole || (operator === '=' && OTHER_OPERATOR.test(wanted)))
    throw new UsageError("--attr has an unknown operator; use =, !=, <, <=, > or >=, as in --attr 'status>=500'");
  if (!name) throw new UsageError('--attr needs a name, as in --attr job.id=job-42a7');
  const test = testOf(operator, wanted);
  const fits = (value: unknown): boolean =>
    value !== undefined && test(Array.isArray(value) ? [value, ...value.flat(Number.POSITIVE_INFINITY)] : [value]);
  const isShownId = (id: LogValue | undefined): boolean =>
    name === 'request.id' && operator === '=' && shortRequestId(id) === wanted;
  return ({ attributes, resource }) =>
    fits(lookUp(attributes, name)) || fits(lookUp(resource, name)) || isShownId(attributes[name]);
}

function bound(flag: string, text: string, zone: Zone | undefined): string {
  const [, count, unit = ''] = /^(\d{1,5})([smhd])$/.exec(text) ?? [];
  const ago = Number(count) * (UNIT_MS[unit] ?? 0);
  return sortable(count ? new Date(Date.now() - ago).toISOString() : timeFlag(flag, text, zone));
}

function byTime(since: string | undefined, until: string | undefined, zone: Zone | undefined): Filter {
  const first = bound('--since', since ?? '0000-01-01T00:00:00Z', zone);
  const last = bound('--until', until ?? '9999-12-31T23:59:60Z', zone);
  if (first > last) throw new UsageError('--since is after --until; swap them');
  return (_, time) => time !== undefined && sortable(time) >= first && sortable(time) <= last;
}

/** The filters that the flags ask for. A record must pass them all. */
export function filtersOf(flags: Values<typeof FILTER_FLAGS>, zone: Zone | undefined): Filter[] {
  const { level, event, 'trace-id': traceId, attr = [], since, until } = flags;
  return [
    level && byLevel(level),
    event && byEvent(event),
    traceId && byTraceId(traceId),
    (since ?? until) && byTime(since, until, zone),
    ...attr.map(byAttribute),
  ].filter((filter) => typeof filter === 'function');
}
