import { terminalSafe } from '../formatters/terminal-text.js';

/** A JSON object of which nothing is known yet. */
export type Fields = Readonly<Record<string, unknown>>;

const LONGEST_EXCERPT = 80;

/** Whether a value is a JSON object. */
export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value if it is a JSON object, else an empty one. */
export function fieldsIn(value: unknown): Fields {
  return isFields(value) ? value : {};
}

/** Whether a field says anything. Many loggers write `null` or `""` for what they lack. */
export function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null && value !== '';
}

/** Whether a value is 32 lower-case hexadecimal digits, not all zero. */
export function isTraceId(value: unknown): value is string {
  return typeof value === 'string' && /^(?!0+$)[\da-f]{32}$/.test(value);
}

/** Whether a value is 16 lower-case hexadecimal digits, not all zero. */
export function isSpanId(value: unknown): value is string {
  return typeof value === 'string' && /^(?!0+$)[\da-f]{16}$/.test(value);
}

type Test = (value: unknown, key?: string) => unknown;

/** The keys that lead to the first value, at any depth, for which `test` holds. An array's items have no keys. */
export function findPath(value: unknown, test: Test, ownKey?: string): string[] | undefined {
  if (test(value, ownKey)) return [];
  if (typeof value !== 'object' || value === null) return undefined;
  const isList = Array.isArray(value);
  for (const key of Object.keys(value)) {
    const path = findPath((value as Fields)[key], test, isList ? undefined : key);
    if (path) return isList ? path : [key, ...path];
  }
  return undefined;
}

/** Text that is already redacted, short enough for a finding and safe on a terminal. */
export function excerpt(text: string): string {
  return terminalSafe(text.length > LONGEST_EXCERPT ? `${text.slice(0, LONGEST_EXCERPT)}…` : text);
}
