import { read, readProperties, unreadable } from '../internal/safe-read.js';
import { lengthOf } from '../internal/string-access.js';
import { attempt, isError } from '../library/call.js';
import { isMarker } from '../redaction/markers.js';
import type { KeyVerdict, Redactor } from '../redaction/redactor.js';
import { extraBytesOf, NEEDS_ESCAPES, PLAIN, type Traits, UNMEASURED } from '../redaction/text/traits.js';
import { type CleanStringCache, LONGEST_CACHED_STRING } from './clean-string-cache.js';
import { ErrorSecrets } from './error-secrets.js';
import { describeError, type ErrorDescription, type WrittenStacks } from './errors.js';
import { type Key, type KeyCache, withFreeName } from './keys.js';
import type { Limits } from './limits.js';
import { leadingNumbers, numberJson, SHORT_NUMBER_BYTES } from './numbers.js';
import { Excerpt, inheritsData, isOrdinary, simplify } from './objects.js';
import { isBoundToSecret, type Judge } from './sibling-key-rules.js';
import type { StackCache } from './stack-cache.js';
import { boundedJson, type TextFilter, TRUNCATED, unfiltered } from './strings.js';

/** Room for any number or mark: a value is begun only with this much left. */
export const SCALAR_BYTES = 32;
/** Room that an open array or object holds back for its brackets and the mark of a cut. */
export const CLOSING_BYTES = 48;

/** Fewer numbers are not worth the call that turns their bytes into a string. */
const SHORTEST_NUMBER_LIST = 4;

/** A member's value up to this length is often one of a few, and so worth looking for in the cache. */
const LONGEST_WORD = 12;

const QUOTE = '"';
const LEFT_OUT = `"${TRUNCATED}"`;
const CIRCULAR = '"[circular]"';

/** What all the serializers of one encoder share. */
export interface SerializerRules {
  readonly redactor: Redactor;
  readonly keys: KeyCache;
  readonly cleanStrings: CleanStringCache;
  readonly stacks: StackCache;
  readonly limits: Limits;
  readonly stackLevel: number;
  written: WrittenStacks;
}

/**
 * Reads a record's values once: it makes them plain, bounded and redacted, and gives them as JSON.
 * A serializer serves one record, so a value that logs while it is being read disturbs nothing.
 */
export class Serializer {
  /** Whether all that has been written is ASCII, so that its length is its size in bytes. */
  isAscii = true;
  /** The record's body as it was given, which can tell that an attribute is secret. */
  protected bodyText = '';
  /** Set once an error with fields has been met. */
  protected errorSecrets: ErrorSecrets | undefined = undefined;
  /** The objects that the serializer is inside of. */
  private ancestors: object[] | undefined = undefined;
  /** Keys of objects with more than the limit: listing them again for each appearance would be unbounded work. */
  private longKeyLists: Map<object, string[]> | undefined = undefined;

  /** `room` is the bytes that the serializer may still write. Work that writes little is charged to it as well. */
  constructor(
    protected readonly rules: SerializerRules,
    private readonly severity: number,
    public room: number,
    protected root: object | undefined,
  ) {}

  /** Any value as JSON. Needs `SCALAR_BYTES` of room, and never throws. */
  value(value: unknown, key: Key, verdict: KeyVerdict): string {
    if (value === null || value === undefined) return this.spend('null');
    if (verdict === 'hide') return this.hide(value, key.marker);
    if (typeof value === 'object') return this.object(value, key, verdict);
    if (typeof value === 'boolean') return this.spend(value ? 'true' : 'false');
    if (verdict === 'hide-scalar') return this.hide(value, key.marker);
    if (typeof value === 'string')
      return verdict === 'allow' ? this.filtered(value, this.rules.redactor.knownText) : this.string(value);
    if (typeof value === 'number') return this.spend(numberJson(value));
    if (typeof value === 'bigint') return this.filtered(String(value), this.rules.redactor.knownText);
    if (typeof value === 'symbol') return this.string(String(value));
    const name = read(value, 'name');
    return this.string(`[function ${typeof name === 'string' && name !== '' ? name : '(anonymous)'}]`);
  }

  /** A string as JSON, redacted. */
  string(text: string): string {
    const { rules } = this;
    const length = lengthOf(text);
    if (length > rules.limits.stringBytes || length > this.room) return this.filtered(text, rules.redactor.text);
    const known = length <= LONGEST_CACHED_STRING ? rules.cleanStrings.jsonOf(text) : rules.stacks.jsonOf(text);
    if (known !== undefined) {
      return lengthOf(known) <= this.room ? this.spend(known) : this.filtered(text, rules.redactor.text);
    }
    const traits = rules.redactor.inspect(text);
    if (traits !== PLAIN || length + 2 > this.room) return this.otherString(text, traits);
    rules.cleanStrings.offer(text);
    this.room -= length + 2;
    return QUOTE + text + QUOTE;
  }

  /** A string that was inspected whole, and that is not plain or does not fit. */
  private otherString(text: string, found: Traits | string): string {
    if (typeof found === 'string') {
      // `string` asks this only of long texts. A short stack must be judged in the same way.
      const stack = text.length <= LONGEST_CACHED_STRING ? this.rules.stacks.jsonOf(text) : undefined;
      return stack !== undefined && stack.length <= this.room ? this.spend(stack) : this.filtered(text, () => found);
    }
    if ((found & UNMEASURED) !== 0) return this.filtered(text, unfiltered);
    const json = (found & NEEDS_ESCAPES) === 0 ? QUOTE + text + QUOTE : JSON.stringify(text);
    const extraBytes = extraBytesOf(found);
    const bytes = lengthOf(json) + extraBytes;
    if (!this.fits(bytes)) return this.filtered(text, unfiltered);
    if (extraBytes > 0) this.isAscii = false;
    this.room -= bytes;
    return json;
  }

  /** Whether JSON of this size is surely within the limits. */
  private fits(bytes: number): boolean {
    return bytes <= this.room && bytes <= this.rules.limits.stringBytes;
  }

  private spend(json: string): string {
    this.room -= lengthOf(json);
    return json;
  }

  protected describe(error: Error): ErrorDescription {
    const description = describeError(error, {
      severity: this.severity,
      stackLevel: this.rules.stackLevel,
      written: this.rules.written,
      items: this.rules.limits.items,
      keysOf: (source) => this.keysOf(source),
      visitCause: (cause) => this.addBoundValuesOf(cause),
    });
    if (description.fields !== undefined) this.errorSecrets ??= new ErrorSecrets();
    return description;
  }

  /** A database's error that another wraps may quote a bound value in its message too. */
  private addBoundValuesOf(cause: unknown): void {
    const values = read(cause, 'parameters') ?? read(cause, 'params');
    const { redactor } = this.rules;
    const reason = typeof values === 'object' && attempt(() => isBoundToSecret(redactor, cause as object, values, ''));
    if (!reason) return;
    this.errorSecrets ??= new ErrorSecrets();
    this.errorSecrets.add(values, redactor.marker(reason));
  }

  /** A value that is a marker already keeps its reason. */
  private hide(value: unknown, marker: string): string {
    if (value === null || value === undefined) return this.spend('null');
    this.errorSecrets?.add(value, marker);
    return this.spend(QUOTE + (isMarker(value) ? value : marker) + QUOTE);
  }

  /** JSON that was written for an error, or the body beside it, without the values that its fields show to be secret. */
  withoutErrorSecrets(json: string): string {
    if (this.errorSecrets === undefined) return json;
    return this.errorSecrets.hiddenIn(json, (text, old) => {
      this.room += Buffer.byteLength(old);
      return this.room < LEFT_OUT.length ? this.spend('""') : this.filtered(text, this.rules.redactor.text);
    });
  }

  protected keysOf(source: object): string[] {
    const keys = this.longKeyLists?.get(source) ?? Object.keys(source);
    if (keys.length > this.rules.limits.items) {
      this.longKeyLists ??= new Map();
      this.longKeyLists.set(source, keys);
    }
    return keys;
  }

  /** `"key":value`, after a comma unless it is the first. */
  protected member(isFirst: boolean, key: Key, value: unknown, source: object): string {
    this.room -= key.bytes;
    if (key.usual === value && this.fits(key.usualBytes)) {
      this.room -= key.usualBytes;
      return isFirst ? key.usualFirst : key.usualNext;
    }
    this.rules.keys.noteMiss(key, value);
    if (!key.isAscii) this.isAscii = false;
    const { judge, verdict } = key;
    const start = isFirst ? key.first : key.next;
    if (judge !== undefined) return start + this.judged(judge, value, key, source);
    if (typeof value !== 'string' || verdict !== 'scan') return start + this.value(value, key, verdict);
    const length = lengthOf(value);
    const isMiddling = length > LONGEST_WORD && length <= LONGEST_CACHED_STRING;
    if (!isMiddling || isFirst || !this.fits(length + 2)) return start + this.string(value);
    // As `string`, but without its caches and with one piece less: a tenth of the cost of an object full of URLs.
    const traits = this.rules.redactor.inspect(value);
    if (traits !== PLAIN) return start + this.otherString(value, traits);
    this.room -= length + 2;
    return key.nextQuoted + value + QUOTE;
  }

  private judged(judge: Judge, value: unknown, key: Key, source: object): string {
    let verdict: ReturnType<Judge>;
    try {
      verdict = judge(value, source, this.bodyText);
    } catch {
      // A proxy or a getter threw, so the value is not known to be harmless.
      verdict = 'hide';
    }
    if (typeof verdict === 'string') return this.value(value, key, verdict);
    const { marker, positions } = verdict;
    if (positions === undefined) return this.hide(value, marker);
    const length = read(value, 'length') as number;
    const items = Array.from({ length: Math.min(length, this.rules.limits.items) }, (_, index) => read(value, index));
    for (const index of positions.filter((position) => position < items.length)) {
      this.errorSecrets?.add(items[index], marker);
      if (!isMarker(items[index])) items[index] = marker;
    }
    return this.value(new Excerpt(items, length - items.length), key, key.verdict);
  }

  /** The key of the member that says how many of an object's keys were cut. */
  protected cutKey(source: object): Key {
    const { keys } = this.rules;
    return withFreeName(keys.childOf(keys.root, TRUNCATED), (name) => Object.hasOwn(source, name));
  }

  private filtered(text: string, filter: TextFilter): string {
    const { stringBytes } = this.rules.limits;
    const json = boundedJson(text, filter, stringBytes, this.room);
    const scanned = Math.min(text.length, stringBytes, this.room);
    const bytes = Buffer.byteLength(json);
    if (bytes !== json.length) this.isAscii = false;
    this.room -= Math.max(bytes, scanned);
    return json;
  }

  private object(value: object, key: Key, verdict: KeyVerdict): string {
    this.ancestors ??= [];
    const { ancestors, room } = this;
    if (value === this.root || ancestors.includes(value)) return this.spend(CIRCULAR);
    ancestors.push(value);
    try {
      return isOrdinary(value) ? this.container(value, key, verdict, 0) : this.special(value, key, verdict);
    } catch (thrown) {
      // What was spent before the throw stays spent, as work; the mark itself always has room.
      this.room = Math.min(room, Math.max(this.room, SCALAR_BYTES));
      return this.string(unreadable(thrown));
    } finally {
      ancestors.pop();
    }
  }

  private special(value: object, key: Key, verdict: KeyVerdict): string {
    // Where no container can be written, a date still can; but reading entries or causes would be work for nothing.
    const isAtLimit = this.isAtLimit();
    if (isError(value)) {
      return isAtLimit
        ? this.spend(LEFT_OUT)
        : this.withoutErrorSecrets(this.container(this.describe(value), key, verdict, 0));
    }
    const simpler = simplify(value, isAtLimit ? 1 : this.rules.limits.items);
    // The `?` shows the rules that this is a query, even if it has only one parameter.
    if (read(value, Symbol.toStringTag) === 'URLSearchParams')
      return this.value(`?${simpler}`, key, verdict).replace(/^"\?/, '"');
    if (typeof simpler !== 'object' || simpler === null) return this.value(simpler, key, verdict);
    if (simpler instanceof Excerpt) return this.container(simpler.value, key, verdict, simpler.more);
    if (simpler === value || isOrdinary(simpler)) return this.container(simpler, key, verdict, 0);
    // `toJSON` gave another special object. Going in counts as a level, so that an endless series ends.
    return isAtLimit ? this.spend(LEFT_OUT) : this.object(simpler, key, verdict);
  }

  /** Whether the serializer is too deep, or too short of room, to open an array or an object. */
  private isAtLimit(): boolean {
    return (this.ancestors as object[]).length > this.rules.limits.depth || this.room < CLOSING_BYTES + SCALAR_BYTES;
  }

  /** `more` is the number of entries that were left out before the serializer got the container. */
  private container(source: object, key: Key, verdict: KeyVerdict, more: number): string {
    if (this.isAtLimit()) return this.spend(LEFT_OUT);
    this.room -= CLOSING_BYTES;
    return Array.isArray(source) ? this.items(source, key, verdict, more) : this.members(source, key, more);
  }

  private items(source: readonly unknown[], key: Key, verdict: KeyVerdict, more: number): string {
    const { redactor, limits } = this.rules;
    const { length } = source;
    const most = Math.min(length, limits.items);
    let json = '[';
    let index = 0;
    if (most >= SHORTEST_NUMBER_LIST && verdict === 'scan') {
      const numbers = leadingNumbers(source, Math.min(most, (this.room - SCALAR_BYTES) / SHORT_NUMBER_BYTES));
      json += this.spend(numbers.json);
      index = numbers.count;
    }
    for (let marker: string | undefined; index < most && this.room > SCALAR_BYTES; index++) {
      const item = read(source, index);
      if (index > 0) json += this.spend(',');
      json += marker === undefined ? this.value(item, key, verdict) : this.hide(item, marker);
      marker = typeof item === 'string' && verdict !== 'allow' ? redactor.markerAfter(source, index) : undefined;
    }
    const left = length - index + more;
    return json + this.close(left > 0 ? `${index > 0 ? ',' : ''}"[truncated: ${left} more]"]` : ']');
  }

  /** In a `for...in` loop with this very test for own keys, V8 reads each value without looking its key up. */
  private members(source: object, parent: Key, more: number): string {
    const { keys, limits } = this.rules;
    const names = this.keysOf(source);
    // The loop lists all keys again, inherited ones too, so it gets a copy where they could be many.
    const mayBeMany = names.length > limits.items || inheritsData(source);
    const listed = mayBeMany ? readProperties(source, names.slice(0, limits.items)) : source;
    let left = more + Math.max(names.length - limits.items, 0);
    let altered: Set<string> | undefined;
    let previous: Key | undefined;
    let json = '{';
    let isFirst = true;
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
      if (index === limits.items || this.room < key.bytes + SCALAR_BYTES) {
        left = more + Math.max(names.length - index, 1);
        break;
      }
      index++;
      let value: unknown;
      try {
        value = (listed as Record<string, unknown>)[name];
      } catch (thrown) {
        value = unreadable(thrown);
      }
      // A key that is left out is charged too, as work.
      if (value === undefined) this.room -= key.bytes;
      else {
        json += this.member(isFirst, key, value, source);
        isFirst = false;
      }
    }
    if (left === 0) return json + this.close('}');
    const mark = this.cutKey(source);
    return json + this.close(`${isFirst ? mark.first : mark.next}${left}}`);
  }

  /** Gives back the room held for closing, less the opening bracket and this ending. */
  private close(ending: string): string {
    this.room += CLOSING_BYTES - 1;
    return this.spend(ending);
  }
}

/** Keeps apart keys that redaction made the same, such as two e-mail addresses. `altered` has those met so far. */
export function distinct(key: Key, source: object, altered: Set<string>): Key {
  const isTaken = (name: string): boolean => altered.has(name) || Object.hasOwn(source, name);
  const free = withFreeName(key, isTaken, Math.max(altered.size + 1, 2));
  altered.add(free.name);
  return free;
}
