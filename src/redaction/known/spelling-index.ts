import { lengthOf, unitAt } from '../../internal/string-access.js';
import type { Finding } from '../rule.js';
import type { Spelling } from './spellings.js';

/** No spelling is shorter. */
export const SHORTEST_SPELLING = 4;
/** Text is sampled in runs of this many characters. Runs of four would have to be closer together too. */
const RUN = 3;
/** Only this much of a spelling's end is indexed. Its start is often a vendor's prefix, which other text shares. */
const LONGEST_TAIL = 20;
const FILTER_BITS = 18;

/** A hash of the run that starts at `at`. */
function hashAt(text: string, at: number): number {
  const run = unitAt(text, at) ^ (unitAt(text, at + 1) << 8) ^ (unitAt(text, at + 2) << 16);
  return Math.imul(run, 0x9e3779b1) >>> (32 - FILTER_BITS);
}

/** A hash of the `SHORTEST_SPELLING` characters before `end`. */
const endingAt = (text: string, end: number): number => hashAt(text, end - RUN) ^ (unitAt(text, end - RUN - 1) << 12);

/**
 * Finds any of many strings without reading all of the text. Each has a tail of a common length, so that one sample in
 * every `step` characters must fall inside it, and a bit set of the tails' runs rules out nearly every sample.
 */
export class SpellingIndex {
  /** The length of the longest spelling. */
  longest = 0;
  /** A spelling that is added later must be at least this long. */
  readonly tail: number;
  private readonly step: number;
  private readonly filter = new Int32Array(2 ** FILTER_BITS / 32);
  private readonly byEnding = new Map<number, Spelling[]>();

  constructor(spellings: readonly Spelling[]) {
    this.tail = spellings.reduce((least, { text }) => Math.min(least, text.length), LONGEST_TAIL);
    this.step = this.tail - RUN + 1;
    for (const spelling of spellings) this.add(spelling);
  }

  add(spelling: Spelling): void {
    const { text } = spelling;
    for (let at = text.length - this.tail; at + RUN <= text.length; at++) {
      const hash = hashAt(text, at);
      (this.filter[hash >>> 5] as number) |= 1 << hash;
    }
    const last = endingAt(text, text.length);
    this.byEnding.set(last, [...(this.byEnding.get(last) ?? []), spelling]);
    this.longest = Math.max(this.longest, text.length);
  }

  /** Where the spellings are in the text; undefined if nowhere. */
  find(text: string): Finding[] | undefined {
    const { filter, step } = this;
    const last = lengthOf(text) - RUN;
    let spans: Finding[] | undefined;
    for (let at = step - 1; at <= last; at += step) {
      const hash = hashAt(text, at);
      if (((filter[hash >>> 5] as number) & (1 << hash)) !== 0) spans = this.findEndingNear(text, at, spans);
    }
    return spans;
  }

  private findEndingNear(text: string, sample: number, found: Finding[] | undefined): Finding[] | undefined {
    let spans = found;
    for (let at = sample; at < sample + this.step && at + RUN <= text.length; at++) {
      const hash = hashAt(text, at);
      // Every run from the sample to the end of a spelling is in its tail.
      if (((this.filter[hash >>> 5] as number) & (1 << hash)) === 0) break;
      const end = at + RUN;
      for (const { text: spelling, before, after, reason } of this.byEnding.get(endingAt(text, end)) ?? []) {
        if (!text.endsWith(spelling, end)) continue;
        spans ??= [];
        const start = Math.max(end - spelling.length - before, 0);
        spans.push({ start, end: Math.min(end + after, text.length), reason });
      }
    }
    return spans;
  }
}
