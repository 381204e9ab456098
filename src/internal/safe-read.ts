import { attempt, isError } from '../library/call.js';

/** What stands in place of a value that threw when it was read. */
export function unreadable(thrown: unknown): string {
  return attempt(() => `[unreadable: ${thrown instanceof Error ? thrown.message : String(thrown)}]`) ?? '[unreadable]';
}

/** A property of anything, or a mark if reading it throws. */
export function read(source: unknown, key: PropertyKey): unknown {
  try {
    return (source as Record<PropertyKey, unknown> | undefined)?.[key];
  } catch (thrown) {
    return unreadable(thrown);
  }
}

/** The same if it is a string, and else an empty one. */
export function readText(source: unknown, key: PropertyKey): string {
  const value = read(source, key);
  return typeof value === 'string' ? value : '';
}

/** A plain object with these properties of another, by default its own enumerable ones, each as `read` gives it. */
export const readProperties = (source: object, keys: readonly string[] = readKeys(source)): Record<string, unknown> =>
  Object.fromEntries(keys.map((key) => [key, read(source, key)]));

/** An object's own enumerable keys, or none if listing them throws. */
export const readKeys = (source: object): string[] => attempt(() => Object.keys(source)) ?? [];

/** Whether a value is an Error; not if asking throws. */
export const isReadableError = (value: unknown): value is Error => attempt(() => isError(value)) ?? false;

/** Whether a value is a URL, also one of another realm, such as Node's own under Jest's jsdom. */
export const isUrl = (value: unknown): value is URL => read(value, Symbol.toStringTag) === 'URL';

/** Whether a value is a promise, or can stand for one. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
