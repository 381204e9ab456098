/** The scheme and authority, credentials included, that a request meant for a proxy puts before its path. */
const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^/]*/i;

function before(text: string, mark: string): string {
  const end = text.indexOf(mark);
  return end < 0 ? text : text.slice(0, end);
}

/** The path of a request target, as it was sent. */
export function pathOf(target: string): string {
  const path = before(before(target, '?'), '#');
  return path.startsWith('/') ? path : path.replace(ORIGIN, '') || '/';
}

/** A router's pattern, ready for another to be joined to it. */
export function withoutLastSlash(pattern: unknown): string {
  const text = String(pattern);
  return text.endsWith('/') ? text.slice(0, -1) : text;
}

/** A target's query with only these parameters in it, if it has any of them. */
export function queryOf(target: string, names: readonly string[]): string | undefined {
  const query = /\?([^#]*)/.exec(target)?.[1];
  const kept = [...new URLSearchParams(query)].filter(([name]) => names.includes(name));
  return kept.length > 0 ? new URLSearchParams(kept).toString() : undefined;
}
