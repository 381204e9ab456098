import type { KnownValues } from '../known/known-values.js';
import { isMarker, REASON_IN_MARKER, withoutReasons } from '../markers.js';
import { REDACTED, type Redactor } from '../redactor.js';
import type { Finding } from '../rule.js';
import { spansInSource, unescaped } from './escapes.js';
import { matchesAt } from './reading.js';
import { NOTHING, type Scan, type Scanner } from './scanner.js';

/** How many layers of escapes are looked under: colours around JSON in JSON in a URL in a URL. */
const MOST_LAYERS = 5;
/** Hiding one secret can change how the next is read. A text that still changes after this many passes is all hidden. */
const MOST_PASSES = 8;
/** How far past a cut the text is read, to recognise a secret that crosses the cut. */
const READ_PAST_CUT = 4096;

/** Hides known values, and what the finders and the user's patterns find, in text, under any escapes, until nothing more is found. */
export class TextRedaction {
  constructor(
    private readonly scanner: Scanner,
    private readonly patterns: readonly RegExp[],
    private readonly known: KnownValues,
    private readonly marker: Redactor['marker'],
  ) {}

  /** Where known values and the user's patterns are in the text as it is written; undefined if nowhere. */
  listed(text: string): Finding[] | undefined {
    const known = this.known.index?.find(text);
    const matches = this.patterns.length > 0 ? patternSpans(text, this.patterns) : undefined;
    return matches?.length ? [...(known ?? []), ...matches] : known;
  }

  /** See `Redactor.text`. */
  redacted(text: string, keep = text.length): string {
    let current = keep < text.length ? this.head(text, keep) : text;
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const scan = this.scan(current);
      let next = hidden(current, scan.spans, this.marker);
      if (this.patterns.length === 0 && isFinal(current, scan)) return next;
      for (let layers = 1, deeper = scan.escaped; deeper && layers <= MOST_LAYERS; layers++) {
        const under = this.scanUnder(next, layers);
        next = hidden(next, under.spans, this.marker);
        deeper = under.escaped;
      }
      if (next === current) return current;
      current = next;
    }
    return REDACTED;
  }

  /** The first `keep` characters of a longer text, with the secrets that cross the cut hidden. */
  private head(text: string, keep: number): string {
    const read = text.slice(0, keep + READ_PAST_CUT + (this.known.index?.longest ?? 0));
    const crossing: Finding[] = [];
    for (let layers = 0, deeper = true; deeper && layers <= MOST_LAYERS; layers++) {
      const { spans, escaped } = this.scanUnder(read, layers);
      for (const span of spans) if (span.start < keep && span.end >= keep) crossing.push(span);
      deeper = escaped;
    }
    return hidden(read.slice(0, keep), crossing, this.marker);
  }

  private scanUnder(text: string, layers: number): Scan {
    if (layers === 0) return this.scan(text);
    const plainer = unescaped(text);
    return plainer.length === text.length ? NOTHING : inSource(text, this.scanUnder(plainer, layers - 1));
  }

  /** Markers are read without their reasons, so that `explain` changes nothing but the markers. */
  scan(text: string): Scan {
    const scan = this.scanner.scan(text);
    const listed = this.listed(text);
    if (scan === NOTHING && listed === undefined) return NOTHING;
    const plain = withoutReasons(text);
    if (plain.length < text.length) return inSource(text, this.scan(plain), REASON_IN_MARKER);
    // With these, the scan is no longer known to be final.
    return listed === undefined ? scan : { ...scan, places: Infinity, spans: scan.spans.concat(listed) };
  }
}

/** The scan of a text without a layer of its escapes, with the spans moved to their places in the text itself. */
function inSource(text: string, scan: Scan, layer?: RegExp): Scan {
  return { ...scan, spans: spansInSource(text, merged(scan.spans), layer) };
}

/** Whether another pass could find nothing more: the text has one secret, which ends at a plain boundary. */
function isFinal(text: string, { spans, places, escaped }: Scan): boolean {
  const end = spans[0]?.end;
  if (escaped || end === undefined) return !escaped;
  return places === 1 && matchesAt(/ |$|&\w{1,64}=/y, text, end);
}

/** The spans in order, with those that touch or overlap made one. */
function merged(spans: readonly Finding[]): readonly Finding[] {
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
function hidden(text: string, spans: readonly Finding[], marker: Redactor['marker']): string {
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
function patternSpans(text: string, patterns: readonly RegExp[]): Finding[] {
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
