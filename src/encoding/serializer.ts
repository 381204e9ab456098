import { read, readProperties, readText, unreadable } from '../internal/safe-read.js';
import { attempt, isError } from '../library/call.js';
import { isMarker } from '../redaction/markers.js';
import { isBoundToSecret, type Judge } from '../redaction/names/sibling-key-rules.js';
import { type KeyVerdict, REDACTED, type Redactor } from '../redaction/redactor.js';
import { type ByteWriter, type Fragment, fragmentOf } from './byte-writer.js';
import { writeIfClean } from './clean-strings.js';
import { ErrorSecrets } from './error-secrets.js';
import { describeError, type ErrorDescription, type WrittenStacks } from './errors.js';
import { COMMA, OPEN_LIST, OPEN_OBJECT } from './json-text.js';
import { type Key, type KeyCache, withFreeName } from './keys.js';
import type { Limits } from './limits.js';
import { Excerpt, inheritsData, isOrdinary, simplify } from './objects.js';
import type { StackCache } from './stack-cache.js';
import { boundedJson, type TextFilter, TRUNCATED } from './strings.js';

/** Room for any number or mark: a value is begun only with this much left. */
export const SCALAR_BYTES = 32;
/** Room that an open array or object holds back for its brackets and the mark of a cut. */
export const CLOSING_BYTES = 48;

const NULL = fragmentOf('null');
const TRUE = fragmentOf('true');
const FALSE = fragmentOf('false');
const LEFT_OUT = fragmentOf(`"${TRUNCATED}"`);
const HIDDEN = fragmentOf(`"${REDACTED}"`);
const CIRCULAR = fragmentOf('"[circular]"');

type Ancestors = { readonly value: object; readonly outer: Ancestors; readonly depth: number } | undefined;

/** What all the serializers of one encoder share. */
export interface SerializerRules {
  readonly redactor: Redactor;
  readonly keys: KeyCache;
  readonly stacks: StackCache;
  readonly limits: Limits;
  readonly stackLevel: number;
  readonly written: WrittenStacks;
}

/**
 * Reads a record's values once: it makes them plain, bounded and redacted, and writes them as JSON.
 * A serializer serves one record, so a value that logs while it is being read disturbs nothing.
 */
export class Serializer {
  /** The record's body as it was given, which can tell that an attribute is secret. */
  protected bodyText = '';
  /** Set once an error with fields has been met. */
  private errorSecrets: ErrorSecrets | undefined = undefined;
  /** The objects that the serializer is inside of, below `root`. */
  private ancestors: Ancestors = undefined;
  /** Keys of objects with more than the limit: listing them again for each appearance would be unbounded work. */
  private longKeyLists: Map<object, string[]> | undefined = undefined;

  /** `room` is the bytes that the serializer may still write. Work that writes little is charged to it as well. */
  constructor(
    protected readonly out: ByteWriter,
    protected readonly rules: SerializerRules,
    private readonly severity: number,
    protected room: number,
    protected root: object | undefined,
  ) {}

  /** Hides, in JSON that was written for an error or in the body beside it, the values that its fields show to be secret. */
  hideErrorSecrets(start: number, end = this.out.length): void {
    if (this.errorSecrets?.isEmpty === false) this.rewriteWithout(this.errorSecrets, start, end);
  }

  /** `,"key":value`. */
  protected member(key: Key, value: unknown, source: object): void {
    this.spend(key);
    if (key.judge === undefined) this.value(value, key, key.verdict);
    else this.judged(key.judge, value, key, source);
  }

  /** A string, redacted. Nearly all are clean and fit, and need only the one pass that writes them. */
  protected string(text: string, mayBeStack = false): void {
    const { rules, room } = this;
    const most = Math.min(room, rules.limits.stringBytes);
    const written = mayBeStack ? 0 : writeIfClean(this.out, rules.redactor, text, most);
    if (written > 0) this.room = room - written;
    else this.otherString(text, most);
  }

  protected describe(error: Error): ErrorDescription {
    const description = describeError(error, {
      severity: this.severity,
      stackLevel: this.rules.stackLevel,
      written: this.rules.written,
      items: this.rules.limits.items,
      keysOf: (source) => this.keysOf(source),
      visitCause: (cause) => attempt(() => this.addSecretsOf(cause)),
    });
    if (description.fields !== undefined) this.errorSecrets ??= new ErrorSecrets();
    return description;
  }

  protected keysOf(source: object): string[] {
    const keys = this.longKeyLists?.get(source) ?? Object.keys(source);
    if (keys.length > this.rules.limits.items) {
      this.longKeyLists ??= new Map();
      this.longKeyLists.set(source, keys);
    }
    return keys;
  }

  /** The key of the member that says how many of an object's keys were cut. */
  protected cutKey(source: object): Key {
    const { keys } = this.rules;
    return withFreeName(keys.childOf(keys.root, TRUNCATED), (name) => Object.hasOwn(source, name));
  }

  /** Makes an object or an array of what was written from `start` on. Its first comma becomes the opening bracket. */
  protected enclose(start: number, opening: number): void {
    const { out } = this;
    if (out.length === start) out.byte(opening);
    else out.bytes[start] = opening;
    // `}` and `]` come two after `{` and `[`.
    out.byte(opening + 2);
  }

  /** Any value. Needs `SCALAR_BYTES` of room, and never throws. */
  private value(value: unknown, key: Key, verdict: KeyVerdict): void {
    if (typeof value === 'string' && verdict === 'scan') this.string(value, key.holdsStack);
    else if (value === null || value === undefined) this.spend(NULL);
    else if (verdict === 'hide') this.hide(value, key.marker);
    else if (typeof value === 'object') this.object(value, key, verdict);
    else if (typeof value === 'boolean') this.spend(value ? TRUE : FALSE);
    else if (verdict === 'hide-scalar') this.hide(value, key.marker);
    else if (typeof value === 'number') this.number(value);
    else this.otherScalar(value);
  }

  private otherString(text: string, most: number): void {
    const written = text.length <= most ? this.rules.stacks.write(this.out, text, this.room) : 0;
    if (written > 0) this.room -= written;
    else this.out.text(this.filtered(text, this.rules.redactor.text));
  }

  /** A string that is exempt from the rules, a bigint, a symbol or a function. */
  private otherScalar(value: unknown): void {
    if (typeof value === 'symbol') this.string(String(value));
    else if (typeof value !== 'function') this.out.text(this.filtered(String(value), this.rules.redactor.knownText));
    else this.string(`[function ${readText(value, 'name') || '(anonymous)'}]`);
  }

  private number(value: number): void {
    const { out } = this;
    const start = out.length;
    out.number(value);
    this.room -= out.length - start;
  }

  private spend(fragment: Fragment): void {
    this.room -= fragment.length;
    this.out.fragment(fragment);
  }

  /** A value that is a marker already keeps its reason. */
  private hide(value: unknown, marker: string): void {
    this.errorSecrets?.add(value, marker);
    const shown = isMarker(value) ? value : marker;
    if (value === null || value === undefined) this.spend(NULL);
    else this.spend(shown === REDACTED ? HIDDEN : fragmentOf(`"${shown}"`));
  }

  /** A string as JSON, filtered and cut to the limits, and charged for. */
  private filtered(text: string, filter: TextFilter): string {
    const { stringBytes } = this.rules.limits;
    const json = boundedJson(text, filter, stringBytes, this.room);
    this.room -= Math.max(Buffer.byteLength(json), Math.min(text.length, stringBytes, this.room));
    return json;
  }

  /** A cause's message may quote a bound value or a sensitive field. To look deeper would slow every wrapped error. */
  private addSecretsOf(cause: object): void {
    const { keys, limits, redactor } = this.rules;
    const secrets = (): ErrorSecrets => (this.errorSecrets ??= new ErrorSecrets());
    const values = read(cause, 'parameters') ?? read(cause, 'params');
    const reason = typeof values === 'object' && isBoundToSecret(redactor, cause, values, '');
    if (reason) secrets().add(values, redactor.marker(reason));
    const message = readText(cause, 'message');
    for (const name of message ? this.keysOf(cause).slice(0, limits.items) : []) {
      const { verdict, judge, marker } = keys.childOf(keys.root, name);
      const value = verdict.startsWith('hide') && read(cause, name);
      const isQuoted = typeof value === 'string' && message.includes(value);
      if (isQuoted && judge?.(value, cause, '') !== 'scan') secrets().add(value, marker);
    }
  }

  private rewriteWithout(secrets: ErrorSecrets, start: number, end: number): void {
    const write = (text: string, old: string): string => {
      this.room += Buffer.byteLength(old);
      if (this.room >= LEFT_OUT.length) return this.filtered(text, this.rules.redactor.text);
      this.room -= 2;
      return '""';
    };
    this.out.rewrite(start, end, (json) => secrets.hiddenIn(json, write));
  }

  private judged(judge: Judge, value: unknown, key: Key, source: object): void {
    // If a proxy or a getter throws, the value is not known to be harmless.
    const verdict = attempt(() => judge(value, source, this.bodyText)) ?? 'hide';
    if (typeof verdict === 'string') this.value(value, key, verdict);
    else if (verdict.positions === undefined) this.hide(value, verdict.marker);
    else this.value(this.withHiddenItems(value, verdict.positions, verdict.marker), key, key.verdict);
  }

  private withHiddenItems(list: unknown, positions: readonly number[], marker: string): Excerpt {
    const length = read(list, 'length') as number;
    const items = Array.from({ length: Math.min(length, this.rules.limits.items) }, (_, index) => read(list, index));
    for (const index of positions.filter((position) => position < items.length)) {
      this.errorSecrets?.add(items[index], marker);
      if (!isMarker(items[index])) items[index] = marker;
    }
    return new Excerpt(items, length - items.length);
  }

  private object(value: object, key: Key, verdict: KeyVerdict): void {
    const { ancestors, room } = this;
    let same = ancestors;
    while (same !== undefined && same.value !== value) same = same.outer;
    if (value === this.root || same !== undefined) {
      this.spend(CIRCULAR);
      return;
    }
    const start = this.out.length;
    this.ancestors = { value, outer: ancestors, depth: (ancestors?.depth ?? 0) + 1 };
    try {
      if (isOrdinary(value)) this.container(value, key, verdict, 0, true);
      else this.special(value, key, verdict);
    } catch (thrown) {
      // What was spent before the throw stays spent, as work; the mark itself always has room.
      this.room = Math.min(room, Math.max(this.room, SCALAR_BYTES));
      this.out.length = start;
      this.string(unreadable(thrown));
    } finally {
      this.ancestors = ancestors;
    }
  }

  private special(value: object, key: Key, verdict: KeyVerdict): void {
    // Where no container can be written, a date still can; but reading entries or causes would be work for nothing.
    const isAtLimit = this.isAtLimit();
    const start = this.out.length;
    if (isError(value)) {
      if (isAtLimit) this.spend(LEFT_OUT);
      else {
        this.container(this.describe(value), key, verdict, 0);
        this.hideErrorSecrets(start);
      }
      return;
    }
    const simpler = simplify(value, isAtLimit ? 1 : this.rules.limits.items);
    if (read(value, Symbol.toStringTag) === 'URLSearchParams') {
      // The `?` shows the rules that this is a query, even if it has only one parameter.
      this.value(`?${simpler}`, key, verdict);
      this.out.rewrite(start, this.out.length, (json) => json.replace(/^"\?/, '"'));
    } else if (typeof simpler !== 'object' || simpler === null) this.value(simpler, key, verdict);
    else if (simpler instanceof Excerpt) this.container(simpler.value, key, verdict, simpler.more);
    else if (simpler === value || isOrdinary(simpler)) this.container(simpler, key, verdict, 0);
    // `toJSON` gave another special object. Going in counts as a level, so that an endless series ends.
    else if (isAtLimit) this.spend(LEFT_OUT);
    else this.object(simpler, key, verdict);
  }

  /** Whether the serializer is too deep, or too short of room, to open an array or an object. */
  private isAtLimit(): boolean {
    return (this.ancestors?.depth ?? 0) > this.rules.limits.depth || this.room < CLOSING_BYTES + SCALAR_BYTES;
  }

  /** `more` is the number of entries that were left out before the serializer got the container. */
  private container(source: object, key: Key, verdict: KeyVerdict, more: number, isPlain = false): void {
    if (this.isAtLimit()) {
      this.spend(LEFT_OUT);
      return;
    }
    const { out } = this;
    const start = out.length;
    const isArray = Array.isArray(source);
    this.room -= CLOSING_BYTES;
    const left = isArray ? this.items(source, key, verdict) + more : this.members(source, key, isPlain) + more;
    const end = out.length;
    if (left > 0 && isArray) out.text(`,"[truncated: ${left} more]"`);
    else if (left > 0) {
      out.fragment(this.cutKey(source));
      out.number(left);
    }
    // The room that was held back, less the brackets and the mark. A mark that stands alone needs no comma.
    this.room += CLOSING_BYTES - 2 - (out.length - end) + (left > 0 && end === start ? 1 : 0);
    this.enclose(start, isArray ? OPEN_LIST : OPEN_OBJECT);
  }

  /** Writes each item after a comma, and gives the number left out. */
  private items(source: readonly unknown[], key: Key, verdict: KeyVerdict): number {
    const { redactor, limits } = this.rules;
    const { length } = source;
    const most = Math.min(length, limits.items);
    let index = 0;
    for (let marker: string | undefined; index < most && this.room > SCALAR_BYTES; index++) {
      let item: unknown;
      try {
        item = source[index];
      } catch (thrown) {
        item = unreadable(thrown);
      }
      this.out.byte(COMMA);
      if (index > 0) this.room--;
      if (marker !== undefined) this.hide(item, marker);
      else if (typeof item === 'number' && verdict === 'scan') this.number(item);
      else this.value(item, key, verdict);
      marker = typeof item === 'string' && verdict !== 'allow' ? redactor.markerAfter(source, index) : undefined;
    }
    return length - index;
  }

  /**
   * Writes each member after a comma, and gives the number left out. In a `for...in` loop with this very test for own
   * keys, V8 reads each value without looking its key up.
   */
  private members(source: object, parent: Key, isPlain: boolean): number {
    const { keys, limits } = this.rules;
    const names = this.keysOf(source);
    // The loop lists all keys again, inherited ones too, so it gets a copy where they could be many.
    const mayBeMany = names.length > limits.items || (!isPlain && inheritsData(source));
    const listed = mayBeMany ? readProperties(source, names.slice(0, limits.items)) : source;
    let altered: Set<string> | undefined;
    let previous: Key | undefined;
    let index = 0;
    for (const name in listed) {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 does not know `Object.hasOwn`, or an alias, for the same
      if (!Object.prototype.hasOwnProperty.call(listed, name)) continue;
      previous = keys.childOf(parent, name, previous);
      let key = previous;
      if (key.altered) {
        altered ??= new Set();
        key = distinct(key, source, altered);
      }
      if (index === limits.items || this.room < key.length + SCALAR_BYTES) return Math.max(names.length - index, 1);
      index++;
      let value: unknown;
      try {
        value = (listed as Record<string, unknown>)[name];
      } catch (thrown) {
        value = unreadable(thrown);
      }
      // A key that is left out is charged too, as work.
      if (value === undefined) this.room -= key.length;
      else this.member(key, value, source);
    }
    return Math.max(names.length - limits.items, 0);
  }
}

/** Keeps apart keys that redaction made the same, such as two e-mail addresses. `altered` has those met so far. */
export function distinct(key: Key, source: object, altered: Set<string>): Key {
  const isTaken = (name: string): boolean => altered.has(name) || Object.hasOwn(source, name);
  const free = withFreeName(key, isTaken, Math.max(altered.size + 1, 2));
  altered.add(free.name);
  return free;
}
