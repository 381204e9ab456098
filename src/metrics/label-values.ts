import { unboundedKind } from './standard-labels.js';

const LONGEST_VALUE = 256;

/** A label's value as text; a missing one is empty, which Prometheus reads as absent. Nothing for an object. */
export function labelText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (value === undefined || value === null) return '';
  return typeof value === 'object' || typeof value === 'function' ? undefined : String(value);
}

/** Text without what the exposition formats have no escape for: control characters and half surrogate pairs. */
export const printable = (text: string): string => text.toWellFormed().replace(/[\0-\x08\x0b-\x1f\x7f]/g, '\ufffd');

/** What makes this text no value for a label, such as `a UUID`; nothing if it may be one. */
export function unfitKind(label: string, text: string | undefined): string | undefined {
  if (text === undefined) return 'an object';
  return text.length > LONGEST_VALUE ? 'a long text' : unboundedKind(label, text);
}
