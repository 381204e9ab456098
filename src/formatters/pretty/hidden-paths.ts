import type { LogValue } from '../../record/record.js';

/**
 * The attributes without those at or under these paths. A path's dots may be part of a key, or steps into an object or
 * into each item of a list. An object that loses all its members is left out too.
 */
export function withoutPaths<Value extends LogValue>(given: Value, paths: readonly string[]): Value {
  if (paths.length === 0 || typeof given !== 'object' || given === null) return given;
  if (Array.isArray(given)) return given.map((item) => withoutPaths(item, paths)) as LogValue as Value;
  const kept = Object.entries(given).flatMap(([key, value]) => {
    if (paths.some((path) => key === path || key.startsWith(`${path}.`))) return [];
    const inner = paths.filter((path) => path.startsWith(`${key}.`)).map((path) => path.slice(key.length + 1));
    const shown = withoutPaths(value, inner);
    return isEmpty(shown) && !isEmpty(value) ? [] : [[key, shown]];
  });
  return Object.fromEntries(kept);
}

const isEmpty = (value: LogValue): boolean =>
  typeof value === 'object' && value !== null && Object.keys(value).length === 0;
