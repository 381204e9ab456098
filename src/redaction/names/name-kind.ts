import type { KeyVerdict } from '../redactor.js';
import type { Reason, RuleName, Span } from '../rule.js';

/**
 * What a value looks like where it has no quotes, and so where it ends in text.
 * - `word`: no spaces.
 * - `password`: any character, and spaces where the syntax leaves room for them.
 * - `phrase`: lower-case words with spaces between them.
 * - `header`: a scheme, then a word or a list of parameters.
 * - `cookies`: pairs with `;` between them.
 * - `proper`: capitalised words and groups of digits.
 * - `digits`: groups of digits.
 */
export type ValueShape = 'word' | 'password' | 'phrase' | 'header' | 'cookies' | 'proper' | 'digits';

/** What a name says about its value. */
export interface NameKind {
  readonly rule: Reason;
  readonly verdict: KeyVerdict;
  readonly shape: ValueShape;
  /** The name has everyday uses too, so an ordinary word or a small number after it is no secret. */
  readonly weak?: true;
  /** With the verdict `scan`: a value that looks generated is secret in these places. */
  readonly onlyIn?: 'query' | 'query-or-api-file';
  /** With the verdict `scan`: the values that are secret anywhere. */
  readonly onlyIf?: (value: string) => boolean;
  /** The values that the name has in its other, harmless meanings. */
  readonly unless?: (value: string) => boolean;
}

/** A sensitive name, and where it is in a text. */
export interface Name extends Span {
  readonly kind: NameKind;
}

/** Whether the name always means a password, key, token or cookie. */
export function isCredential(kind: NameKind): boolean {
  return !kind.weak && kind.verdict !== 'scan' && kind.verdict !== 'allow' && kind.shape !== 'proper';
}

/** Names of one kind. */
export interface NameRow extends NameKind {
  readonly rule: RuleName;
  /** A name matches if it ends with one of these words; `_` marks where a separator may be. */
  readonly terms: string;
  /** The terms are rare enough as letters to match at the end of a longer word too: `PGPASSWORD`. */
  readonly runTogether?: true;
  /** Words that make the name harmless when they come just before the term. */
  readonly except?: (word: string) => boolean;
}

/** The terms that each of the qualifiers makes with the noun: `api_key`, `app_key`. */
export const each = (qualifiers: string, noun: string): string => qualifiers.replace(/\w+/g, `$&_${noun}`);
