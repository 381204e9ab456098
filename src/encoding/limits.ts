import { checkOptions, checkWholeNumber } from '../internal/option-checks.js';

/** How much of a value is written. What is beyond a limit is cut, and the cut is marked. */
export interface Limits {
  /** UTF-8 bytes in one string, the mark included. Default 32 KiB. */
  readonly stringBytes: number;
  /** Items in one array, or keys in one object. Default 1,000. */
  readonly items: number;
  /** Levels of nesting inside an attribute. Default 16. */
  readonly depth: number;
  /** Bytes in a record's JSON line. Default 256 KiB. */
  readonly recordBytes: number;
}

export const DEFAULT_LIMITS: Limits = { stringBytes: 32 * 1024, items: 1000, depth: 16, recordBytes: 256 * 1024 };

/** The `limits` option, checked and filled in. */
export function resolveLimits(given: Partial<Limits> | undefined): Limits {
  const names = Object.keys(DEFAULT_LIMITS) as (keyof Limits)[];
  checkOptions('limits', given, names);
  // A string needs room for its mark, and a record for its required fields.
  checkWholeNumber('limits.stringBytes', given?.stringBytes, 32);
  checkWholeNumber('limits.recordBytes', given?.recordBytes, 1024);
  checkWholeNumber('limits.items', given?.items, 1);
  // The serializer recurses, so the depth must stay far from the stack's size.
  checkWholeNumber('limits.depth', given?.depth, 1, 256);
  const limits = { ...DEFAULT_LIMITS };
  for (const name of names) limits[name] = given?.[name] ?? limits[name];
  return limits;
}
