import { DEFAULT_LIMITS } from '../../encoding/limits.js';
import { Excerpt, isOrdinary, simplify } from '../../encoding/objects.js';
import { TRUNCATED } from '../../encoding/strings.js';
import { read, readProperties, unreadable } from '../../internal/safe-read.js';
import { attempt, isError } from '../../library/call.js';
import type { Attributes } from '../../library/logger.js';

/** A plain copy of the top level of whatever was passed as attributes. Never throws. */
export function snapshot(given: unknown): Attributes {
  if (given === undefined || given === null) return {};
  try {
    if (typeof given !== 'object' || Array.isArray(given)) return { arguments: [given] };
    if (isOrdinary(given)) return copyOf(given);
    if (isError(given)) return { error: given };
    const simpler = simplify(given, Infinity);
    const value = simpler instanceof Excerpt ? simpler.value : simpler;
    return typeof value === 'object' && value !== null && !Array.isArray(value)
      ? copyOf(value)
      : { arguments: [given] };
  } catch (thrown) {
    return { arguments: [unreadable(thrown)] };
  }
}

/** Bounds the work of a deep snapshot. Objects beyond it are read later, as those of a plain snapshot are. */
const MOST_COPIES = 1000;

/** A snapshot in which the lists and objects are copies too, unless the serializer has a rule of its own for them. */
export function deepSnapshot(given: unknown): Attributes {
  const copies = new Map<object, object>();
  const copy = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (copies.has(value) || copies.size >= MOST_COPIES) return copies.get(value) ?? value;
    const isCopied = attempt(() => isOrdinary(value) || (!isError(value) && simplify(value, 1) === value));
    const result = isCopied && attempt(() => (Array.isArray(value) ? value.slice() : copyOf(value)));
    if (!result) return value;
    copies.set(value, result);
    return withCopiedMembers(result);
  };
  const withCopiedMembers = <Holder extends object>(holder: Holder): Holder => {
    for (const key of Object.keys(holder).slice(0, DEFAULT_LIMITS.items))
      Reflect.set(holder, key, copy(read(holder, key)));
    return holder;
  };
  return withCopiedMembers(snapshot(given));
}

/** A deep copy that JSON can hold. Objects are read as the serializer reads them, but nothing is redacted. */
export function plainData(attributes: Attributes): Attributes {
  let copiesLeft = MOST_COPIES;
  const members = (source: object, ancestors: readonly object[]): Attributes => {
    const entries = Object.entries(copyOf(source)).map(([key, value]) => [key, copy(value, ancestors)]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  };
  const copy = (value: unknown, ancestors: readonly object[]): unknown => {
    if (typeof value === 'bigint' || typeof value === 'symbol') return String(value);
    if (typeof value !== 'object' || value === null) return typeof value === 'function' ? undefined : value;
    if (ancestors.includes(value)) return '[circular]';
    if (copiesLeft-- <= 0) return TRUNCATED;
    const inside = [...ancestors, value];
    try {
      const simpler = isError(value) ? readProperties(value, ['name', 'message', 'code']) : simplify(value, Infinity);
      if (simpler !== value) return copy(simpler instanceof Excerpt ? simpler.value : simpler, inside);
      return Array.isArray(value) ? Array.from(value, (item) => copy(item, inside) ?? null) : members(value, inside);
    } catch (thrown) {
      return unreadable(thrown);
    }
  };
  return members(attributes, []);
}

function copyOf(source: object): Attributes {
  try {
    return { ...source };
  } catch {
    // A getter threw, which costs that attribute alone.
    return readProperties(source, Object.keys(source));
  }
}

/**
 * Snapshots as one, in which later ones win. So that names that are ever new take bounded memory, those in the middle
 * are left out and counted: the first name the request or job, and the last its present step.
 */
export function merged(snapshots: readonly Attributes[]): Attributes {
  const all = new Map<string, unknown>();
  for (const attributes of snapshots) {
    for (const [key, value] of Object.entries(attributes)) if (value !== undefined) all.set(key, value);
  }
  if (all.size <= DEFAULT_LIMITS.items) return Object.fromEntries(all);
  const earlier = Number(all.get(TRUNCATED)) || 0;
  all.delete(TRUNCATED);
  const entries = [...all];
  const cut = entries.splice(DEFAULT_LIMITS.items / 2, entries.length + 1 - DEFAULT_LIMITS.items);
  return Object.fromEntries([...entries, [TRUNCATED, earlier + cut.length]]);
}
