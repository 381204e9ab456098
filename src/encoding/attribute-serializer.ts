import { isReadableError, read, unreadable } from '../internal/safe-read.js';
import { isError } from '../library/call.js';
import type { ByteWriter } from './byte-writer.js';
import { type EncodedAttributes, lists, type Names, tidy } from './encoded-attributes.js';
import { errorAttributes } from './errors.js';
import { OPEN_OBJECT } from './json-text.js';
import type { Key } from './keys.js';
import { Excerpt, isOrdinary, simplify } from './objects.js';
import { CLOSING_BYTES, distinct, SCALAR_BYTES, Serializer, type SerializerRules } from './serializer.js';

/** Room kept for each later attribute, so that one huge value does not cost a record its other attributes. */
const BYTES_KEPT_PER_ATTRIBUTE = 160;
/** A string up to this length cannot crowd out the attributes after it. */
const LONGEST_SMALL_STRING = 128;

/** Serializes one set of attributes on top of those already encoded: on a clash, the new attribute wins. */
export class AttributeSerializer extends Serializer {
  /** As for a child's attributes: the names are kept, and an error is left unexpanded. */
  private isReusable = false;
  private error: Error | undefined = undefined;
  /** Whether the members must be put in order: a name occurs twice, or is one that objects list first. */
  private needsTidying = false;
  private marked = false;
  private names: Names;
  private bits: number;

  constructor(
    out: ByteWriter,
    rules: SerializerRules,
    severity: number,
    room: number,
    private readonly source: unknown,
    private readonly below: EncodedAttributes,
  ) {
    super(out, rules, severity, room - below.bytes - CLOSING_BYTES, source as object);
    this.names = below.names;
    this.bits = below.bits;
  }

  /** A record's body. It may take half of the room. */
  writeBody(text: string): void {
    const kept = Math.min(Math.floor(this.room / 2), this.room - SCALAR_BYTES);
    this.bodyText = text;
    this.room -= kept;
    this.string(text);
    this.room += kept;
  }

  /** A record's `attributes`, with their braces. */
  writeAttributes(): void {
    const { out, below, source } = this;
    const start = out.length;
    if (below.length > 0) out.fragment(below);
    this.addSource(source);
    if (this.error === undefined && below.error !== undefined) this.addError(below.error, source);
    if (this.needsTidying) out.rewrite(start, out.length, tidy);
    this.enclose(start, OPEN_OBJECT);
  }

  /** The attributes for reuse. The writer must be empty, and is released. */
  toEncoded(): EncodedAttributes {
    const { out, room, below } = this;
    this.isReusable = true;
    if (below.length > 0) out.fragment(below);
    this.addSource(this.source);
    if (this.needsTidying) out.rewrite(0, out.length, tidy);
    return {
      words: out.endAsWords(),
      length: out.length,
      bytes: this.needsTidying ? out.length - 1 : below.bytes + room - this.room,
      version: this.rules.redactor.version,
      names: this.names,
      bits: this.bits,
      error: this.error ?? below.error,
    };
  }

  /** Takes whatever was passed as attributes; what has no names of its own goes under `arguments`. */
  private addSource(source: unknown): void {
    if (source === null || source === undefined) return;
    const { items } = this.rules.limits;
    try {
      if (typeof source !== 'object' || Array.isArray(source)) this.addLoose(source);
      else if (isOrdinary(source)) this.addMembers(source, items, 0);
      else if (isError(source)) this.addError(source, undefined);
      else {
        const simpler = simplify(source, items);
        const { value, more } = simpler instanceof Excerpt ? simpler : { value: simpler, more: 0 };
        if (typeof value === 'object' && value !== null && !Array.isArray(value)) this.addMembers(value, items, more);
        else this.addLoose(source);
      }
    } catch (thrown) {
      this.addLoose(unreadable(thrown));
    }
  }

  private addLoose(value: unknown): void {
    this.root = undefined;
    this.addMembers({ arguments: [value] }, 1, 0);
  }

  /** The loop has the form of the one in `Serializer.members`, for the same reason. */
  private addMembers(source: object, limit: number, more: number): void {
    const { keys } = this.rules;
    const { room } = this;
    let altered: Set<string> | undefined;
    let previous: Key | undefined;
    let count: number | undefined;
    let index = 0;
    let left = more;
    for (const name in source) {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 does not know `Object.hasOwn`, or an alias, for the same
      if (!Object.prototype.hasOwnProperty.call(source, name)) continue;
      previous = keys.childOf(keys.root, name, previous);
      let key = previous;
      if (key.altered) {
        altered ??= new Set();
        key = distinct(key, source, altered);
      }
      if (index >= limit || this.room < key.length + SCALAR_BYTES) {
        left += this.keysOf(source).length - index;
        break;
      }
      index++;
      let value: unknown;
      try {
        value = (source as Record<string, unknown>)[name];
      } catch (thrown) {
        value = unreadable(thrown);
      }
      if (typeof value === 'object' || (typeof value === 'string' && value.length > LONGEST_SMALL_STRING)) {
        count ??= Math.min(this.keysOf(source).length, limit);
        const share = Math.min(BYTES_KEPT_PER_ATTRIBUTE, Math.floor(room / (2 * count)));
        this.addLarge(key, value, source, share * Math.max(count - index, 0));
      } else if (value !== undefined) this.add(key, value, source);
    }
    if (left > 0) this.addCutMark(source, left);
  }

  /** Adds a value that could fill the record, and keeps `wanted` bytes from it for the attributes that follow. */
  private addLarge(key: Key, value: unknown, source: object, wanted: number): void {
    const kept = Math.min(wanted, this.room - key.length - SCALAR_BYTES);
    this.room -= kept;
    const isOwnError = key.holdsError && this.error === undefined && key.verdict === 'scan';
    if (isOwnError && isReadableError(value)) this.addError(value, source);
    else this.add(key, value, source);
    this.room += kept;
  }

  private add(key: Key, value: unknown, source: object): void {
    const { below } = this;
    const clashes = (below.bits & key.bit) !== 0 && lists(below.names, key.name);
    this.needsTidying ||= clashes || key.isIndex;
    const start = this.out.length;
    try {
      this.member(key, value, source);
    } catch (thrown) {
      // The stack has run out. The record may yet be finished, and must not have half a member.
      this.out.length = start;
      throw thrown;
    }
    if (!this.isReusable || clashes) return;
    this.names = { name: key.name, rest: this.names };
    this.bits |= key.bit;
  }

  private addCutMark(source: object, left: number): void {
    // An error's attributes and the call's can both be cut, and there is room held for one mark.
    if (this.marked) return;
    this.marked = true;
    this.add(this.cutKey(source), left, source);
  }

  /** An attribute that the caller set beside the error, such as its own `error.type`, is kept. */
  private addError(error: Error, beside: unknown): void {
    this.error = error;
    if (this.isReusable) return;
    const attributes = errorAttributes(this.describe(error));
    if (beside !== undefined) {
      for (const name in attributes) if (read(beside, name) !== undefined) attributes[name] = undefined;
    }
    const { root } = this;
    const start = this.out.length;
    this.root = error;
    this.addMembers(attributes, Number.POSITIVE_INFINITY, 0);
    this.root = root;
    this.hideErrorSecrets(start);
  }
}
