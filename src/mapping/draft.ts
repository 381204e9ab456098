import type { Fields } from '../contract/fields.js';
import type { SourceTime } from './times.js';

/** A record as its source gives it, in the guidelines' terms. It is not yet redacted. */
export interface Draft {
  readonly time: SourceTime | undefined;
  readonly traceId?: string | undefined;
  readonly spanId?: string | undefined;
  readonly severityNumber: number;
  /** Why the severity may be wrong: the level is not known, is a number whose scale is not known, or is not there. */
  readonly levelDoubt?: 'unknown' | 'ambiguous' | 'missing' | undefined;
  readonly body: string;
  readonly resource: Fields;
  readonly attributes: Fields;
  /** The body is one line of a program's output, to which syslog or the journal gave a header. */
  readonly isOutputLine?: boolean;
}

/** The attribute for a logger's name. */
export const SCOPE = 'code.target';

const DUPLICATES = 'convert.duplicates';

/** Attributes with more added. A value whose name is taken joins the displaced ones, in `convert.duplicates`. */
export function withAttributes(base: Fields, more: Fields, displaced: readonly Fields[] = []): Fields {
  if (displaced.length === 0 && Object.values(more).every((value) => value === undefined)) return base;
  const added = Object.entries(more).filter(([, value]) => value !== undefined);
  const clashes = added.filter(([key, value]) => Object.hasOwn(base, key) && base[key] !== value);
  const merged = { ...base, ...Object.fromEntries(added), ...base };
  const duplicates = [...displaced, ...clashes.map(([key, value]) => ({ [key]: value }))];
  return duplicates.length > 0 ? { ...merged, [DUPLICATES]: [merged[DUPLICATES] ?? [], duplicates].flat() } : merged;
}
