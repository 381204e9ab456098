import { REDACTED } from '../redactor.js';
import type { Finding, Reason } from '../rule.js';
import { SHORTEST_SPELLING, SpellingIndex } from './spelling-index.js';
import { type Spelling, spellingsOf } from './spellings.js';

/** What is added first is kept for good, since that is where the secrets that never rotate are. */
const FIRST_ADDED = 256;
/** Of the rest, the newest are kept. Past twice as many, the older half is forgotten at once. */
const LAST_ADDED = 512;

/** A long value counts as several, which bounds memory, but never as so many that it alone drives out the rest. */
const weightOf = (value: string): number => Math.min(Math.max(1, value.length / 512), 64);

/** Throws unless this can be a known value, and gives it without the spaces around it. No message shows the value. */
export function checkedSecret(value: unknown, name: string): string {
  if (typeof value !== 'string') {
    throw new TypeError(
      `${name} must be a string, not ${value === null ? 'null' : typeof value}; check that it is set`,
    );
  }
  if (value.trim().length >= SHORTEST_SPELLING) return value.trim();
  throw new TypeError(
    `${name} has fewer than ${SHORTEST_SPELLING} characters, and would be found in all kinds of text; leave it out`,
  );
}

/** The secrets that a process knows by value. Memory is bounded however many are added. */
export class KnownValues {
  /** Changes whenever text may be redacted differently than before. */
  version = 0;
  /** The length of the longest spelling. */
  longest = 0;
  private readonly first = new Set<string>();
  /** The rest of those that were added, oldest first. */
  private readonly later = new Set<string>();
  private weight = 0;
  private index: SpellingIndex | undefined;

  /** Those that are `given` as an option, or `learned` from the environment, are all kept. */
  constructor(
    private readonly given: readonly string[],
    private readonly learned: readonly string[],
  ) {
    this.rebuild();
  }

  /** Adding a value again makes it the newest. */
  add(value: string): void {
    const { first, later } = this;
    if (first.has(value)) return;
    const isKnown = later.delete(value);
    (this.weight < FIRST_ADDED ? first : later).add(value);
    if (isKnown) return;
    this.version++;
    this.weight += weightOf(value);
    const isRotated = this.weight > FIRST_ADDED + 2 * LAST_ADDED;
    for (const oldest of isRotated ? later : []) {
      if (oldest === value || this.weight - weightOf(oldest) < FIRST_ADDED + LAST_ADDED) break;
      later.delete(oldest);
      this.weight -= weightOf(oldest);
    }
    const spellings = spellingsToFind([value], 'values');
    const { index } = this;
    if (isRotated || !index || spellings.some(({ text }) => text.length < index.tail)) this.rebuild();
    else this.addTo(index, spellings);
  }

  /** Where known values are in the text as it is written; undefined if nowhere. */
  find(text: string): Finding[] | undefined {
    return this.index?.find(text);
  }

  private rebuild(): void {
    const added = [...this.first, ...this.later];
    const spellings = spellingsToFind([...this.given, ...added], 'values').concat(
      spellingsToFind(this.learned, 'environment'),
    );
    if (spellings.length === 0) return;
    this.longest = 0;
    this.index = new SpellingIndex(spellings.reduce((least, { text }) => Math.min(least, text.length), Infinity));
    this.addTo(this.index, spellings);
  }

  private addTo(index: SpellingIndex, spellings: readonly Spelling[]): void {
    for (const spelling of spellings) {
      index.add(spelling);
      this.longest = Math.max(this.longest, spelling.text.length);
    }
  }
}

/** A part of the marker would be found again in every redacted text. */
const spellingsToFind = (values: readonly string[], reason: Reason): Spelling[] =>
  values.filter((value) => !REDACTED.includes(value)).flatMap((value) => spellingsOf(value, reason));
