import { lengthOf, unitAt } from '../../internal/string-access.js';
import type { Finder, Finding, Span } from '../rule.js';
import { ESCAPE_TRIGGERS } from './escapes.js';
import { ENDS_TRIGGER, OTHER, START, stateOf, Triggers } from './triggers.js';

/** What one pass over a text saw. */
export interface Scan {
  readonly spans: readonly Span[];
  /** At how many places a finder was asked. */
  readonly places: number;
  /** Whether the text has escapes, under which there may be more. */
  readonly escaped: boolean;
}

/** The scan of every text in which no finder finds anything. */
export const NOTHING: Scan = { spans: [], places: 0, escaped: false };

const ESCAPED: Finding = { start: 0, end: 0 };
const ESCAPE_FINDER: Finder = { triggers: ESCAPE_TRIGGERS, find: () => ESCAPED };

/** Reads a text once, and asks each finder at the places where its triggers are. */
export class Scanner {
  readonly triggers: Triggers;
  /** Where `seek` stopped. */
  private state = START;

  constructor(finders: readonly Finder[]) {
    this.triggers = new Triggers([...finders, ESCAPE_FINDER]);
  }

  /** Whether the text holds one of this finder's triggers. */
  mentions(text: string, finder: Finder): boolean {
    for (let end = this.seek(text, 0, START); end > 0; end = this.seek(text, end, this.state)) {
      if (this.triggers.hitsAt(this.state).some((hit) => hit.finder === finder)) return true;
    }
    return false;
  }

  /** The secrets in the text as it is written, with its escapes left as they are. */
  scan(text: string): Scan {
    let spans: Span[] | undefined;
    let places = 0;
    let escaped = false;
    for (let end = this.seek(text, 0, START); end > 0; places++) {
      const { state } = this;
      const found = this.triggers.findAt(state, text, end);
      if (found === undefined || found === ESCAPED) {
        escaped ||= found === ESCAPED;
        end = this.seek(text, end, state);
      } else {
        spans ??= [];
        if (!found.exempt) spans.push(found);
        end = this.seek(text, Math.max(end, found.end), START);
      }
    }
    return spans === undefined && !escaped ? NOTHING : { spans: spans ?? [], places, escaped };
  }

  /** Reads from `from` to the end of the next trigger, and gives that place, or 0 if there is none. */
  private seek(text: string, from: number, start: number): number {
    const { triggers } = this;
    const length = lengthOf(text);
    for (let index = from, state = start; index < length; ) {
      const code = Math.min(unitAt(text, index++), OTHER);
      const entry = triggers.table[(state + code) | 0] || triggers.entry(state, code);
      state = stateOf(entry);
      if (entry > 0 || (-entry & ENDS_TRIGGER) === 0) continue;
      this.state = state;
      return index;
    }
    return 0;
  }
}
