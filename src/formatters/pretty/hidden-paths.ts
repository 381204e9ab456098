import type { LogValue, LogValues } from '../../record/record.js';

/**
 * The attributes without those at or under these paths. A path's dots may be part of a key, or steps into an object or
 * into each item of a list. An object that loses all its members is left out too.
 */
export function withoutPaths(attributes: LogValues, paths: readonly string[]): LogValues {
  if (paths.length === 0) return attributes;
  const kept = Object.entries(attributes).flatMap(([key, value]) => {
    if (paths.some((path) => key === path || key.startsWith(`${path}.`))) return [];
    const inner = paths.filter((path) => path.startsWith(`${key}.`)).map((path) => path.slice(key.length + 1));
    const shown = inner.length > 0 ? valueWithout(value, inner) : value;
    return isEmpty(shown) && !isEmpty(value) ? [] : [[key, shown]];
  });
  return Object.fromEntries(kept);
}

const isEmpty = (value: LogValue): boolean =>
  typeof value === 'object' && value !== null && Object.keys(value).length === 0;

function valueWithout(value: LogValue, paths: readonly string[]): LogValue {
  if (typeof value !== 'object' || value === null) return value;
  return Array.isArray(value)
    ? value.map((item) => valueWithout(item, paths))
    : withoutPaths(value as LogValues, paths);
}
