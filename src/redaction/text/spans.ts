import { isMarker } from '../markers.js';
import { REDACTED, type Redactor } from '../redactor.js';
import type { Finding } from '../rule.js';

/** The spans in order, with those that touch or overlap made one. */
export function merged(spans: readonly Finding[]): readonly Finding[] {
  if (spans.length < 2) return spans;
  const result: Finding[] = [];
  for (const span of spans.toSorted((one, other) => one.start - other.start)) {
    const last = result.at(-1);
    if (last === undefined || span.start > last.end) result.push(span);
    else if (span.end > last.end) result[result.length - 1] = { ...last, end: span.end };
  }
  return result;
}

/** The text with a marker in place of each span. One that is there already keeps its reason. */
export function hidden(text: string, spans: readonly Finding[], marker: Redactor['marker']): string {
  if (spans.length === 0) return text;
  let result = '';
  let from = 0;
  for (const { start, end, reason } of merged(spans)) {
    if (text[start] === '[' && isMarker(text.slice(start, end))) continue;
    result += text.slice(from, start) + marker(reason);
    from = end;
  }
  return result + text.slice(from);
}

/** What the user's global patterns match. A match never splits a marker, and one inside a marker is none. */
export function patternSpans(text: string, patterns: readonly RegExp[]): Finding[] {
  const spans: Finding[] = [];
  try {
    for (const pattern of patterns) {
      // Far cheaper than `matchAll`, which copies the pattern, for the many texts that hold no match.
      if (text.search(pattern) < 0) continue;
      for (const { index, 0: match } of text.matchAll(pattern)) {
        const first = markerOver(text, index);
        const last = markerOver(text, index + match.length - 1);
        if (match === '' || (first !== undefined && first === last)) continue;
        const end = last === undefined ? index + match.length : last + REDACTED.length;
        spans.push({ start: first ?? index, end, reason: 'patterns' });
      }
    }
    return spans;
  } catch {
    // A pattern ran out of stack, so nothing of this text is known to be safe.
    return [{ start: 0, end: text.length, reason: 'patterns' }];
  }
}

/** The start of the marker that the character at `at` is part of. */
function markerOver(text: string, at: number): number | undefined {
  const from = Math.max(0, at - REDACTED.length + 1);
  const found = text.slice(from, at + REDACTED.length).indexOf(REDACTED);
  return found < 0 ? undefined : from + found;
}
