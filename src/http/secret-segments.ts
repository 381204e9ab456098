import { percentDecoded } from '../internal/percent-decoding.js';
import { read } from '../internal/safe-read.js';
import type { Logger } from '../library/logger.js';
import { redactorOf } from '../logging/handle.js';
import { isMarker } from '../redaction/markers.js';
import { type Redactor, redactedValue } from '../redaction/redactor.js';

/** How routers name a parameter: `:token`, `*token`, `{token}`, `[token]`, `[...token]`, `$token`, `(?<token>`. */
const PARAMETER = /(?:[:*{[<$]|\.\.\.)"?([a-z_]\w*)/gi;
/** What may let one part of a template take no segment, or several: a wildcard, an option or an expression. */
const VARIABLE_LENGTH = /[*+?({]|\.\.\./;
const LITERAL = /^[\w.~-]+$/;
/** The `route` option may give any number of texts. */
const MOST_TEMPLATES = 1000;

const segmentsOf = (path: string): string[] => path.match(/[^/]+/g) ?? [];

/** A route's template, as the parts between its slashes. */
class Template {
  /** For each part, the names in it that may hide a value. */
  readonly secretNames: readonly string[][];
  private readonly parts: readonly string[];
  private readonly words: ReadonlySet<string>;

  constructor(route: string, mayHide: (name: string) => boolean) {
    // Express 5 writes an optional segment as `{/:name}`, and a regular expression reads `/^\/name`.
    this.parts = segmentsOf(route.replaceAll('{/', '/{').replace(/\/\^|\\(?=\/)/g, ''));
    this.secretNames = this.parts.map((part) =>
      [...part.matchAll(PARAMETER)].map((found) => found[1] as string).filter(mayHide),
    );
    this.words = new Set(route.toLowerCase().split(/[^\w.~-]+/));
  }

  /** The secret names that each segment may stand for; nothing if the segments do not fit the template. */
  align(segments: readonly string[]): string[][] | undefined {
    const { parts, secretNames } = this;
    const surplus = segments.length - parts.length;
    const first = surplus === 0 ? parts.length : parts.findIndex((part) => VARIABLE_LENGTH.test(part));
    const last = parts.findLastIndex((part) => VARIABLE_LENGTH.test(part));
    // Parts before the first of variable length are counted from the start, and those after the last from the end.
    const places = segments.map((_, at) => (at < first ? at : at - surplus > last ? at - surplus : -1));
    const fits = (part: string, place: number): boolean =>
      !LITERAL.test(part) ||
      segments.some((segment, at) => [place, -1].includes(places[at] as number) && segment.toLowerCase() === part);
    if (first < 0 || !parts.every((part, place) => fits(part.toLowerCase(), place))) return undefined;
    const between = this.anywhere(segments, secretNames.slice(first, last + 1).flat());
    // A colon may be a literal one, as in `/accounts:resetPassword`.
    return places.map((place, at) => (parts[place] === segments[at] ? [] : (secretNames[place] ?? between[at] ?? [])));
  }

  /** Where their places are unknown, as after a rewrite, the names may stand for all but the template's own words. */
  anywhere(segments: readonly string[], names = this.secretNames.flat()): string[][] {
    return segments.map((segment) => (this.words.has(segment.toLowerCase()) ? [] : names));
  }
}

/** The texts that were hidden in a path, by the name of their parameter. */
export type PathSecrets = Map<string, string[]>;

/** Hides the segments of a path that its route names as secret, by the logger's rules: `/reset-password/:token`. */
export class SecretSegments {
  /** `null` for a template that names no secret. */
  private readonly templates = new Map<string, Template | null>();
  private readonly withSecrets: Template[] = [];

  constructor(private readonly redactor: Redactor) {}

  /** A path without a route, such as that of a preflight or a refused request, is tried on the routes seen so far. */
  hide(path: string, route: unknown, found?: PathSecrets): string {
    const own = typeof route === 'string' ? this.templateOf(route) : undefined;
    if (own === null || (!own && this.withSecrets.length === 0)) return path;
    const segments = segmentsOf(path);
    const names = own
      ? (own.align(segments) ?? own.anywhere(segments))
      : this.withSecrets.map((template) => template.align(segments)).find(Boolean);
    return this.hideAs(path, names ?? [], found);
  }

  /** Express turns down a parameter that it cannot decode before it says whose it is, so a long one counts as a token. */
  hideUndecoded(path: string, error: unknown, found: PathSecrets): string {
    const [, given] = /^Failed to decode param '(.{8,})'$/.exec(String(read(error, 'message'))) ?? [];
    if (given === undefined) return path;
    const names = segmentsOf(path).map((segment) => (segment.includes(given) ? ['token'] : []));
    return this.hideAs(path, names, found);
  }

  /** `names` has those that each segment may stand for. */
  private hideAs(path: string, names: readonly string[][], found?: PathSecrets): string {
    let at = 0;
    return path.replace(/[^/]+/g, (segment) => {
      const value = percentDecoded(segment);
      for (const name of names[at++] ?? []) {
        const text = redactedValue(this.redactor, name, value);
        if (text === value || isMarker(segment)) continue;
        // A short value or a plain word is in other text too, so it is looked for as a part of the path.
        const texts = [segment, value, ...(/^(?:.{1,5}|[A-Za-z]{1,12})$/.test(segment) ? [path] : [])];
        found?.set(name, [...new Set([...(found.get(name) ?? []), ...texts])]);
        return text;
      }
      return segment;
    });
  }

  private templateOf(route: string): Template | null {
    const { redactor, templates } = this;
    const known = templates.get(route);
    if (known !== undefined) return known;
    const mayHide = (name: string): boolean =>
      redactor.key(name, []).startsWith('hide') || !!redactor.secretUnder(name, []);
    const parsed = new Template(route, mayHide);
    const template = parsed.secretNames.flat().length > 0 ? parsed : null;
    if (templates.size < MOST_TEMPLATES) {
      templates.set(route, template);
      if (template) this.withSecrets.push(template);
    }
    return template;
  }
}

/** Nothing for a `Logger` that is not ours, which has no redaction rules, or if `redact.allow` exempts the path. */
export function secretSegmentsOf(logger: Logger): SecretSegments | undefined {
  const redactor = redactorOf(logger.scope('') ?? logger);
  return redactor && redactor.key('url.path', []) !== 'allow' ? new SecretSegments(redactor) : undefined;
}
