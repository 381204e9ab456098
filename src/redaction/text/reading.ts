import { lazy } from '../../internal/lazy.js';
import type { Span } from '../rule.js';

/** The words of a list that is written with white space between them. */
export const wordsIn = (list: string): string[] => list.trim().split(/\s+/);

/** A test for the words of such a list. */
export function anyOf(list: string): (word: string) => boolean {
  const words = lazy(() => new Set(wordsIn(list)));
  return (word) => words().has(word);
}

/** These triggers, made to count only where a word starts. */
export const atWordStart = (triggers: string): string => triggers.replace(/\S+/g, '^$&');

/** Where a match of the sticky pattern at `at` ends, or -1. */
export function matchEnd(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

/** Whether the sticky pattern matches at `at`. */
export const matchesAt = (pattern: RegExp, text: string, at: number): boolean => matchEnd(pattern, text, at) >= 0;

/** The text that the sticky pattern matches at `at`; empty if it does not match. */
export const textAt = (pattern: RegExp, text: string, at: number): string =>
  text.slice(at, Math.max(at, matchEnd(pattern, text, at)));

/** The match of the sticky pattern at `start`. */
export function spanAt(pattern: RegExp, text: string, start: number): Span | undefined {
  const end = start < 0 ? -1 : matchEnd(pattern, text, start);
  return end < 0 ? undefined : { start, end };
}

/**
 * Where a series of matches of the sticky pattern ends. A repeated group in the pattern itself would take stack
 * for each round, and overflow on a long text.
 */
export function repeatEnd(pattern: RegExp, text: string, at: number): number {
  let end = at;
  for (let next = matchEnd(pattern, text, end); next > end; next = matchEnd(pattern, text, end)) end = next;
  return end;
}

/** Whether a message ends at `at`: the text does, or the frames of its stack begin. */
export const endsMessage = (text: string, at: number): boolean => at >= text.length || text.startsWith('\n    at ', at);

/** At most `length` characters that end at `at`. */
export const textBefore = (text: string, at: number, length: number): string =>
  text.slice(Math.max(0, at - length), at);

/** The match of a `d` pattern, or its group named `secret`, in the `length` characters before `at`. */
export function secretBefore(pattern: RegExp, text: string, at: number, length: number): Span | undefined {
  const from = Math.max(0, at - length);
  const indices = pattern.exec(text.slice(from, at))?.indices;
  const found = indices?.groups?.secret ?? indices?.[0];
  return found && { start: from + found[0], end: from + found[1] };
}

/** The part of the line before `at`, as far back as context is worth reading. */
export function lineBefore(text: string, at: number): string {
  const before = textBefore(text, at, 160);
  return before.slice(before.lastIndexOf('\n') + 1);
}

/** Whether the UTF-16 unit is an ASCII digit. */
export const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39;

/** Whether the UTF-16 unit is a letter, of any script. */
export function isLetter(code: number): boolean {
  if (code < 0x80) return (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;
  return (code >= 0xc0 && code < 0x2000) || (code >= 0x3040 && code < 0xd800);
}

/** Whether the UTF-16 unit is a digit or a letter. */
export const isAlphanumeric = (code: number): boolean => isDigit(code) || isLetter(code);

/** Whether no ASCII letter or digit comes just before `at`. Scripts without spaces run straight into a secret. */
export function isWordStart(text: string, at: number): boolean {
  const code = at === 0 ? 0 : text.charCodeAt(at - 1);
  return code >= 0x80 || !isAlphanumeric(code);
}

/** Whether the UTF-16 unit can be in a name: alphanumeric, `_`, `-` or `.`. */
export const isNamePart = (code: number): boolean =>
  isAlphanumeric(code) || code === 0x5f || code === 0x2d || code === 0x2e;

/** Where the run of accepted UTF-16 units that ends at `at` starts, at most `length` back. */
export function runStart(text: string, at: number, length: number, accepts: (code: number) => boolean): number {
  const floor = Math.max(0, at - length);
  let start = at;
  while (start > floor && accepts(text.charCodeAt(start - 1))) start--;
  return start;
}
