import type { Reason } from './rule.js';
import type { Triggers } from './text/triggers.js';

/** What stands in place of a secret. */
export const REDACTED = '[REDACTED]';

/**
 * What a key says about its value.
 * - `scan`: nothing; strings go through the text rules, and nested keys are judged in their turn.
 * - `hide`: the whole value is secret, whatever its type. Only `null` stays.
 * - `hide-scalar`: a string, number or buffer here (or in an array here) is secret; booleans stay, and an object's
 *   own keys decide for it.
 * - `allow`: the user exempted this key; a string here (or in an array here) is written as it is, but for known values.
 */
export type KeyVerdict = 'scan' | 'hide' | 'hide-scalar' | 'allow';

/** A test for a value of any type. */
export type ValueTest = (value: unknown) => boolean;

/** What the serializer asks of redaction. Only `addSecret` keeps its argument, and only it and a caller's getter throw. */
export interface Redactor {
  /** Judges a key under its parents' keys, outermost first. The serializer caches the answer for each path. */
  key(key: string, parents: readonly string[]): KeyVerdict;
  /** What stands in place of a value that is hidden for this reason. It is plain ASCII, of at most 26 characters. */
  marker(reason: Reason | undefined): string;
  /** The marker for the values that this key hides. */
  markerUnder(key: string, parents: readonly string[]): string;
  /** For a key that hides its value but has everyday uses too, the test for those: `auth: 'oidc'`, `pass: 3`. */
  harmlessUnder(key: string, parents: readonly string[]): ValueTest | undefined;
  /** For a key that hides nothing by itself, the test for the values that it does hide: `params: { key }`. */
  secretUnder(key: string, parents: readonly string[]): ValueTest | undefined;
  /**
   * True only if no rule finds anything, not even an escape, and the string is printable ASCII without `"` or `\`, so
   * that it can go between JSON's quotes as it is.
   */
  isInert(text: string): boolean;
  /** For a scan of the caller's own. `text` leaves a text alone if no finder finds anything, and it holds nothing listed. */
  readonly triggers: Triggers;
  /** Whether a known value or one of the user's patterns is in the text as it is written. */
  holdsListed(text: string): boolean;
  /**
   * The text with each secret replaced; redacting the result again changes nothing. With `keep`, only the first
   * `keep` characters are given: a secret that crosses the cut is hidden, and the work is bounded by `keep`.
   */
  text(text: string, keep?: number): string;
  /** As `text`, but only known values are hidden: for text that is exempt from the rules, or has been through them. */
  knownText(text: string, keep?: number): string;
  /** Makes a value known. Throws a TypeError if it is no string, or is too short. */
  addSecret(value: string): void;
  /** Changes with `addSecret`. What was redacted under an earlier version may hold a known value. */
  readonly version: number;
  /** The marker for the item after `index`, if the one there names it as a secret: raw headers, argv, `[name, value]`. */
  markerAfter(items: readonly unknown[], index: number): string | undefined;
  /** Why this text, as the `name` in an object such as `{ name: 'DB_PASSWORD', value }`, makes the value a secret. */
  reasonFromName(name: string, value?: unknown): Reason | undefined;
  /** Why the values bound to the text may be secrets: it is an SQL statement that names a sensitive column. */
  reasonFromStatement(text: string): Reason | undefined;
  /** The positions of the secrets among the arguments of a program or of a Redis command. */
  secretArguments(command: string, args: readonly unknown[]): number[];
}

/** A text redacted as an attribute of this name would be. For a metric's label, or a route's parameter. */
export function redactedValue(redactor: Redactor, name: string, text: string): string {
  const isSensitive = redactor.key(name, []).startsWith('hide');
  const isSecret = isSensitive ? !redactor.harmlessUnder(name, [])?.(text) : redactor.secretUnder(name, [])?.(text);
  return text !== '' && isSecret ? redactor.markerUnder(name, []) : redactor.text(text);
}
