import { SHORTEST_SPELLING, SpellingIndex } from './spelling-index.js';
import { spellingsOf } from './spellings.js';

/** What is added first is kept for good, since that is where the secrets that never rotate are. */
const FIRST_ADDED = 256;
/** Of the rest, the newest are kept. Past twice as many, the older half is forgotten at once. */
const LAST_ADDED = 512;

/** A long value counts as several, which bounds memory, but never as so many that it alone drives out the rest. */
const weightOf = (value: string): number => Math.min(Math.max(1, value.length / 512), 64);

/** Throws unless this can be a known value, and gives it without the spaces around it. No message shows the value. */
export function checkedSecret(value: unknown, name: string): string {
  if (typeof value !== 'string') {
    const given = value === null ? 'null' : typeof value;
    throw new TypeError(`${name} must be a string, not ${given}; check that it is set`);
  }
  if (value.trim().length >= SHORTEST_SPELLING) return value.trim();
  throw new TypeError(
    `${name} has fewer than ${SHORTEST_SPELLING} characters, and would be found in all kinds of text; leave it out`,
  );
}

/** The secrets that a process knows by value. Memory is bounded however many are added. */
export class KnownValues {
  /** Undefined while no value is known. */
  index: SpellingIndex | undefined;
  private readonly first = new Set<string>();
  /** The rest of those that were added, oldest first. */
  private readonly later = new Set<string>();
  private weight = 0;

  /** Those that are `given` as an option, or `learned` from the environment, are all kept. */
  constructor(
    private readonly given: readonly string[],
    private readonly learned: readonly string[],
  ) {
    this.rebuild();
  }

  /** Whether the value is new. Adding one again makes it the newest. */
  add(value: string): boolean {
    const { first, later } = this;
    if (first.has(value)) return false;
    const isKnown = later.delete(value);
    (this.weight < FIRST_ADDED ? first : later).add(value);
    if (isKnown) return false;
    this.weight += weightOf(value);
    const isRotated = this.weight > FIRST_ADDED + 2 * LAST_ADDED;
    for (const oldest of isRotated ? later : []) {
      if (oldest === value || this.weight - weightOf(oldest) < FIRST_ADDED + LAST_ADDED) break;
      later.delete(oldest);
      this.weight -= weightOf(oldest);
    }
    const spellings = spellingsOf(value, 'values');
    const { index } = this;
    if (isRotated || !index || spellings.some(({ text }) => text.length < index.tail)) this.rebuild();
    else for (const spelling of spellings) index.add(spelling);
    return true;
  }

  private rebuild(): void {
    const listed = [...this.given, ...this.first, ...this.later].flatMap((value) => spellingsOf(value, 'values'));
    const spellings = listed.concat(this.learned.flatMap((value) => spellingsOf(value, 'environment')));
    if (spellings.length > 0) this.index = new SpellingIndex(spellings);
  }
}
