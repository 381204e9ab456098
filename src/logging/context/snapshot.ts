import { DEFAULT_LIMITS } from '../../encoding/limits.js';
import { Excerpt, isOrdinary, simplify } from '../../encoding/objects.js';
import { TRUNCATED } from '../../encoding/strings.js';
import { readProperties, unreadable } from '../../internal/safe-read.js';
import { attempt, isError } from '../../library/call.js';
import type { Attributes } from '../../library/logger.js';

/** A plain copy of the top level of whatever was passed as attributes. Never throws. */
export function snapshot(given: unknown): Attributes {
  if (given === undefined || given === null) return {};
  try {
    if (typeof given !== 'object' || Array.isArray(given)) return { arguments: [given] };
    if (isOrdinary(given)) return copyOf(given);
    if (isError(given)) return { error: given };
    const value = simplified(given, Infinity);
    const hasMembers = typeof value === 'object' && value !== null && !Array.isArray(value);
    return hasMembers ? copyOf(value) : { arguments: [given] };
  } catch (thrown) {
    return { arguments: [unreadable(thrown)] };
  }
}

/** Bounds the work of a deep copy. */
const MOST_COPIES = 1000;

/** A snapshot in which the lists and objects are copies too, unless the serializer has a rule of its own for them. */
export function deepSnapshot(given: unknown): Attributes {
  const copies = new Map<object, object>();
  const copy = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (copies.has(value) || copies.size >= MOST_COPIES) return copies.get(value) ?? value;
    const result = attempt(() => (isOrdinary(value) || simplified(value, 1) === value) && copyOf(value));
    if (!result) return value;
    copies.set(value, result);
    return mapMembers(result, copy, DEFAULT_LIMITS.items);
  };
  return mapMembers(snapshot(given), copy, DEFAULT_LIMITS.items);
}

/** A deep copy that JSON can hold. Objects are read as the serializer reads them, but nothing is redacted. */
export function plainData(attributes: Attributes): Attributes {
  let copiesLeft = MOST_COPIES;
  const copy = (value: unknown, ancestors: readonly object[]): unknown => {
    if (typeof value === 'function') return undefined;
    if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
    if (typeof value === 'bigint' || typeof value === 'symbol') return String(value);
    if (typeof value !== 'object' || value === null) return value;
    if (ancestors.includes(value)) return '[circular]';
    if (copiesLeft-- <= 0) return TRUNCATED;
    const inside = [...ancestors, value];
    try {
      const simpler = simplified(value, Infinity);
      return simpler === value ? mapMembers(copyOf(value), (member) => copy(member, inside)) : copy(simpler, inside);
    } catch (thrown) {
      return unreadable(thrown);
    }
  };
  return JSON.parse(JSON.stringify(mapMembers(attributes, (member) => copy(member, []))));
}

/** Replaces the first members of an object or a list, in place. */
function mapMembers(holder: Attributes, change: (member: unknown) => unknown, most = Infinity): Attributes {
  for (const key of Object.keys(holder).slice(0, most)) Reflect.set(holder, key, change(holder[key]));
  return holder;
}

function simplified(value: object, items: number): unknown {
  const simpler = isError(value) ? readProperties(value, ['name', 'message', 'code']) : simplify(value, items);
  return simpler instanceof Excerpt ? simpler.value : simpler;
}

/** A plain object or list with the same members. A getter that throws costs its own member alone. */
function copyOf(source: object): Attributes {
  // `slice` would call the constructor of a subclass, which may take other arguments.
  if (Array.isArray(source)) return ([] as unknown[]).concat(source) as object as Attributes;
  return attempt(() => ({ ...source })) ?? readProperties(source, Object.keys(source));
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
