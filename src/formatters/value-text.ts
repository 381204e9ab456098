import { attempt } from '../library/call.js';

/** A record's value as text: a string as it is, and anything else as JSON. The text is not yet safe for a terminal. */
export function valueText(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value);
  // Another service's record can be nested deeper than the stack allows.
  return attempt(() => JSON.stringify(value)) ?? '[unreadable]';
}
