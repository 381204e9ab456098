import type { Finder, Finding } from '../rule.js';
import { isAlphanumeric, isDigit } from './reading.js';

/** A trigger that ends where the automaton is. */
export interface Hit {
  readonly length: number;
  readonly finder: Finder;
}

/** Where the automaton is after reading the start of some triggers. */
interface State {
  /** What was read, folded. */
  readonly prefix: string;
  /** Where those triggers start in the list of all. After one character there are too many, so only those that end. */
  readonly starts: readonly number[];
  /** The state for the longest end of what was read that also starts a trigger. */
  readonly fallback: number;
  /** The triggers that end here, longest first, and one for each finder. */
  readonly hits: readonly Hit[];
}

/**
 * A state is the offset of its row in the table, which has a column for each ASCII character. Rows of exactly 128
 * would all compete for the same few sets of the processor's cache.
 */
const ROW = 144;
/** Where no trigger has begun: inside a word, and where a word can start. Row 0 is left empty, so that no state is 0. */
const IN_WORD = ROW;
export const START = 2 * ROW;
const FIRST_ROWS = 128;
const SPACE = 0x20;

/** The column of DEL stands for every character beyond ASCII too. */
export const OTHER = 0x7f;

/** A flag in the lowest bit of a negated entry of the table. */
export const ENDS_TRIGGER = 1;

/** The state that an entry of the table leads to. */
export const stateOf = (entry: number): number => (entry < 0 ? -entry & ~ENDS_TRIGGER : entry);

const needsEscape = (code: number): boolean => code < SPACE || code === 0x22 || code === 0x5c;

/** The character that stands for all those that a trigger does not tell from this one. */
function folded(code: number): number {
  if (code >= 0x41 && code <= 0x5a) return code | 0x20;
  if (code === 0x20 || code === 0x2d || code === 0x2e) return 0x5f;
  return isDigit(code) ? 0x30 : Math.min(code, OTHER);
}

/** `folded` for a whole list of triggers, whose spaces and line breaks stay spaces. */
const foldedList = (list: string): string =>
  list
    .replace(/[^\0-\x7f]/g, '\x7f')
    .toLowerCase()
    .replace(/[-.]/g, '_')
    .replace(/[1-9]/g, '0')
    .replaceAll('\n', ' ');

/**
 * An Aho-Corasick automaton: it sees every finder's triggers in one pass, at one table look-up for each character.
 * Steps are worked out when first taken, as the whole table would take milliseconds at start-up.
 */
export class Triggers {
  /**
   * At `state + character`: the next state; negated if a trigger ends there or JSON escapes the character, and 0 until
   * `entry` has worked it out. So a loop can go on for as long as the entries are positive. `entry` may replace it.
   */
  table = new Int32Array(FIRST_ROWS * ROW);
  private readonly states: State[] = [];

  /** Every trigger, between spaces. One string is made far faster than a thousand small ones. */
  private readonly list: string;
  /** Where each finder's triggers end in the list. */
  private readonly ends: number[] = [];

  constructor(private readonly finders: readonly Finder[]) {
    let list = ' ';
    for (const { triggers } of finders) {
      list += `${triggers} `;
      this.ends.push(list.length);
    }
    this.list = foldedList(list);
    this.addState('', [], IN_WORD);
    this.addState('^', [], IN_WORD);
  }

  /** The table's entry for one more character, which is at most `OTHER`. */
  entry(state: number, code: number): number {
    return this.table[state + code] || this.addStep(state, code);
  }

  /** The triggers that end in this state. */
  hitsAt(state: number): readonly Hit[] {
    return this.stateAt(state).hits;
  }

  /** What the finders find at the triggers that end in this state, which was reached at `end` of the text. */
  findAt(state: number, text: string, end: number): Finding | undefined {
    for (const { finder, length } of this.hitsAt(state)) {
      const found = finder.find(text, end - length, end);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  private addStep(state: number, code: number): number {
    const next = folded(code) === code ? this.nextState(state, code) : stateOf(this.entry(state, folded(code)));
    let entry = needsEscape(code) ? -next : next;
    if (this.hitsAt(next).length > 0) entry = -(next | ENDS_TRIGGER);
    this.table[state + code] = entry;
    return entry;
  }

  private nextState(state: number, code: number): number {
    const from = this.stateAt(state);
    const empty = isAlphanumeric(code) ? IN_WORD : START;
    const shorter = state === IN_WORD ? empty : stateOf(this.entry(from.fallback, code));
    const prefix = from.prefix + String.fromCharCode(code);
    const starts = this.startsOf(prefix, from);
    return starts.length === 0 && state !== IN_WORD ? shorter : this.addState(prefix, starts, shorter);
  }

  /** At start-up, a native search of the list is faster than a loop over a hundred triggers. */
  private startsOf(prefix: string, from: State): number[] {
    const { list } = this;
    if (prefix.length > 2) return from.starts.filter((start) => list.startsWith(prefix, start));
    // The search stops at each of the first character, so it is slowest when that is the space.
    const wanted = prefix.padEnd(2);
    const starts: number[] = [];
    for (let at = list.indexOf(wanted); at >= 0; at = list.indexOf(wanted, at + 1)) {
      if (list.charCodeAt(at - 1) === SPACE) starts.push(at);
    }
    return starts;
  }

  private addState(prefix: string, starts: readonly number[], fallback: number): number {
    const depth = prefix.length;
    const length = prefix[0] === '^' ? depth - 1 : depth;
    const ended: Hit[] = [];
    for (const start of starts) {
      if (this.list.charCodeAt(start + depth) !== SPACE) continue;
      ended.push({ length, finder: this.finders[this.ends.findIndex((end) => start < end)] as Finder });
    }
    if (depth > 0) ended.push(...this.stateAt(fallback).hits);
    const hits = ended.filter(({ finder }, index) => ended.findIndex((hit) => hit.finder === finder) === index);
    const state = this.states.push({ prefix, starts, fallback, hits }) * ROW;
    if (state === this.table.length) {
      const full = this.table;
      this.table = new Int32Array(full.length * 2);
      this.table.set(full);
    }
    return state;
  }

  private stateAt(state: number): State {
    return this.states[((state / ROW) | 0) - 1] as State;
  }
}
