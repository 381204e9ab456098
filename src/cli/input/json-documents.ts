import { DEEPEST, parseObject, QUOTED } from '../../mapping/json-value.js';
import type { Entry } from './entry.js';
import { type Line, LONGEST_LINE } from './line.js';

/** In each place, the tokens that may follow the last one: `k` is a key, and `v` any other scalar. */
const FOLLOWERS = {
  outside: { other: '{[,' },
  listOfRecords: { '[': '{', other: '{,]' },
  object: { '{': 'k}', k: ':', ':': 'v{[', ',': 'k', other: ',}' },
  array: { '[': 'v{[]', ',': 'v{[', other: ',]' },
};
const INDENTED = /^\s+[^\s{[]/;
const TOKEN = new RegExp(
  String.raw`[ \t\r]*([{}[\],:]|${QUOTED}|-?\d[\d.eE+-]*|true|false|null|NaN|-?Infinity|$)`,
  'y',
);

/**
 * Finds JSON objects that do not have a line each: pretty-printed, side by side, or in an array of any length. It
 * follows the grammar, so that a torn record is given up at the next line, and the records after it are still read.
 */
export class JsonDocuments {
  /** The objects and arrays that are open. */
  private open: (keyof typeof FOLLOWERS)[] = [];
  private last = '';
  /** The input that no entry has been made of yet. The object being read starts at its first brace. */
  private held: Line[] = [];
  private heldLength = 0;

  /** `reject` gets the lines that turn out to be no JSON document. */
  constructor(
    private readonly emit: (entry: Entry) => void,
    private readonly reject: (lines: readonly Line[], isTorn: boolean) => void,
  ) {}

  get isOpen(): boolean {
    return this.open.length > 0;
  }

  /** Takes a line. False if it neither continues a document nor starts one, and so is left to the caller. */
  push(line: Line): boolean {
    const wasOpen = this.isOpen;
    // No printer starts a member's value at the margin: this is a new record after a torn one.
    if (wasOpen && this.open.at(-1) === 'object' && line.text[0] === '{') return this.abandon(false);
    const found: Entry[] = [];
    this.held.push(line);
    this.heldLength += line.text.length + 1;
    const isValid = this.scan(line, found);
    // An invalid line is left to the caller, unless it ends an earlier object, holds an array of records, or is a
    // broken member of the open object.
    const isConsumed =
      this.held.at(-1) === line
        ? wasOpen && (line.isUnended || INDENTED.test(line.text))
        : wasOpen || this.open[0] === 'listOfRecords';
    if (!isValid && !isConsumed) {
      this.held.pop();
      return this.abandon(false);
    }
    found.forEach(this.emit);
    if (!isValid || this.heldLength > LONGEST_LINE + 1) this.abandon(!isValid && line.isUnended);
    else if (line.isUnended) this.end();
    else if (!this.isOpen) this.abandon(false);
    return true;
  }

  /** The input has stopped. */
  end(): void {
    const [first, second] = this.held;
    // One line that has its ending was written so, unless it only opens a pretty-printed record.
    this.abandon(Boolean(second ?? (first?.isUnended || first?.text.trim() === '{')));
  }

  private abandon(isTorn: boolean): false {
    const { held } = this;
    this.open = [];
    this.held = [];
    this.heldLength = 0;
    this.reject(held, isTorn);
    return false;
  }

  /** False at the first token that a document of objects cannot have there. */
  private scan(line: Line, found: Entry[]): boolean {
    for (TOKEN.lastIndex = 0; ; ) {
      const token = TOKEN.exec(line.text)?.[1];
      if (!token) return token === '';
      const wasInObject = this.isInObject;
      if (!this.step(token)) return false;
      // An array's punctuation is dropped once an object has shown that it is an array of records.
      if (this.isInObject || token === '[') continue;
      const rest = line.text.slice(TOKEN.lastIndex);
      if (wasInObject && !this.take(rest, found)) return false;
      this.held = [{ ...line, text: rest }];
      this.heldLength = rest.length;
    }
  }

  private get isInObject(): boolean {
    return this.open[0] === 'object' || this.open.length > 1;
  }

  private step(token: string): boolean {
    const { open } = this;
    const followers: Record<string, string> & { other: string } = FOLLOWERS[open.at(-1) ?? 'outside'];
    const allowed = followers[this.last] ?? followers.other;
    const scalar = token[0] === '"' && allowed[0] === 'k' ? 'k' : 'v';
    this.last = '{}[],:'.includes(token) ? token : scalar;
    if (!allowed.includes(this.last)) return false;
    if (token === '{') open.push('object');
    else if (token === '[') open.push(this.isOpen ? 'array' : 'listOfRecords');
    else if (token === '}' || token === ']') open.pop();
    return open.length <= DEEPEST;
  }

  /** Parses the object that is held, but for the `rest` of its last line. */
  private take(rest: string, found: Entry[]): boolean {
    const all = this.held.map(({ text }) => text).join('\n');
    const text = all.slice(all.indexOf('{'), all.length - rest.length);
    const first = this.held.find((line) => line.text.includes('{')) as Line;
    const object = parseObject(text);
    if (object) found.push({ kind: 'json', object, line: { ...first, text } });
    return object !== undefined;
  }
}
