import { DEFAULT_LIMITS } from '../../encoding/limits.js';
import { Excerpt, isOrdinary, simplify } from '../../encoding/objects.js';
import { TRUNCATED } from '../../encoding/strings.js';
import { read, readProperties, unreadable } from '../../internal/safe-read.js';
import { isError } from '../../library/call.js';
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
export const deepSnapshot = (given: unknown): Attributes => deepCopy(snapshot(given), false);

/** A deep copy that JSON can hold. Objects are read as the serializer reads them, but nothing is redacted. */
export function plainData(attributes: Attributes): Attributes {
  const hasNoJson = (value: unknown): boolean =>
    typeof value === 'number' ? !Number.isFinite(value) : typeof value === 'bigint' || typeof value === 'symbol';
  return JSON.parse(
    JSON.stringify(deepCopy(attributes, true), (_, value) => (hasNoJson(value) ? String(value) : value)),
  );
}

/** Changes `attributes`. Unless `isPlain`, the objects that it does not copy stay, for the serializer to read later. */
function deepCopy(attributes: Attributes, isPlain: boolean): Attributes {
  const mostItems = isPlain ? Infinity : DEFAULT_LIMITS.items;
  let copiesLeft = MOST_COPIES;
  const copy = (value: unknown, ancestors: readonly object[]): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (ancestors.includes(value)) return '[circular]';
    if (copiesLeft-- <= 0) return isPlain ? TRUNCATED : value;
    const inside = [...ancestors, value];
    try {
      const simpler = isOrdinary(value) ? value : simplified(value, mostItems);
      if (simpler !== value) return isPlain ? copy(simpler, inside) : value;
      return withCopiedMembers(Array.isArray(value) ? value.slice() : copyOf(value), inside);
    } catch (thrown) {
      return unreadable(thrown);
    }
  };
  const withCopiedMembers = <Holder extends object>(holder: Holder, ancestors: readonly object[]): Holder => {
    for (const key of Object.keys(holder).slice(0, mostItems))
      Reflect.set(holder, key, copy(read(holder, key), ancestors));
    return holder;
  };
  return withCopiedMembers(attributes, []);
}

function simplified(value: object, items: number): unknown {
  const simpler = isError(value) ? readProperties(value, ['name', 'message', 'code']) : simplify(value, items);
  return simpler instanceof Excerpt ? simpler.value : simpler;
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
