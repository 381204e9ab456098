// Express's `baseUrl` is the client's text, and before version 2.3 of its router Express does not keep the pattern
// that matched it. This file recovers the pattern from the routers' layers, which are private. It only reads them.
import { percentDecoded } from '../internal/percent-decoding.js';
import { attempt } from '../library/call.js';
import { withoutLastSlash } from './target.js';

export type Params = Readonly<Record<string, unknown>>;
type Matcher = (path: string) => { readonly path: string; readonly params: Params } | false;

/** One `use` or route of a router. Express 4 has `regexp` and `keys`; Express 5 has `matchers`, and from router 2.3 `rawPath`. */
interface Layer {
  readonly route?: unknown;
  readonly handle?: { readonly stack?: readonly Layer[] };
  readonly regexp?: RegExp & { readonly fast_slash?: boolean };
  readonly keys: readonly { readonly name: string | number }[];
  readonly matchers?: readonly Matcher[];
  readonly rawPath?: unknown;
  readonly slash?: boolean;
}

/** Express 4 has `_router`, and throws if `router` is read. */
export interface Application {
  readonly _router?: Layer['handle'];
  readonly router?: Layer['handle'];
}

/** A mount that matches the start of a path: the text and parameters that it takes, and the layers under it. */
interface Match {
  readonly pattern: string;
  readonly path: string;
  readonly params: Params;
  readonly layers: readonly Layer[];
}

/** A path with names in place of its parameters' values. */
function inferPattern(path: string, params: Params): string {
  return Object.entries(params).reduceRight((pattern, [name, value]) => {
    const text = Array.isArray(value) ? value.join('/') : String(value ?? '');
    const segment = `${pattern}/`.lastIndexOf(`/${text}/`);
    const at = segment >= 0 ? segment + 1 : pattern.lastIndexOf(text);
    const placeholder = /^\d/.test(name) ? '*' : `${Array.isArray(value) ? '*' : ':'}${name}`;
    return text === '' || at < 0 ? pattern : pattern.slice(0, at) + placeholder + pattern.slice(at + text.length);
  }, percentDecoded(path));
}

/** How Express 4 ends the expression for each path of a mount. */
const MOUNT_END = String.raw`\/?(?=\/|$)`;
/** The two expressions for a parameter that has none of its own. */
const ANY_VALUE = /\(\[\^[^\]]*\]\+\?\)|\(\(\?:\(\?!.*?\)\.\)\+\?\)/g;
const PARAMETER_GROUP = /\(\?:([/.]*:\w+(?:\((?:[^()]|\([^()]*\))*\))?)\)/g;

/** The patterns from which Express 4 compiled a layer's expression, each with an expression of its own. */
function decompile(regexp: RegExp, keys: Layer['keys']): [pattern: string, test: RegExp][] {
  if (!regexp.source.endsWith(MOUNT_END)) return [[withoutLastSlash(regexp), /^/]];
  const split = (source: string): string[] => source.slice(0, -MOUNT_END.length).split(`${MOUNT_END}|`);
  let group = 0;
  const named = regexp.source.replace(/\\.|\((?!\?)/g, (token) => {
    const name = token === '(' && keys[group++]?.name;
    return typeof name === 'string' ? `:${name}(` : token;
  });
  return split(named).map((source, at) => [
    source
      .replace(ANY_VALUE, '')
      .replaceAll('(.*)', '*')
      .replace(/^\^|\\(?=[/.])/g, '')
      .replace(PARAMETER_GROUP, '$1')
      .replaceAll('(?:', '('),
    attempt(() => RegExp(split(regexp.source)[at] + MOUNT_END, regexp.flags)) ?? /^/,
  ]);
}

const decompiled = new WeakMap<RegExp, ReturnType<typeof decompile>>();

/** Mounts ignore case, and router 2.2 does not keep how they were spelled, so the first request decides. */
const spellings = new WeakMap<Matcher, string>();

function inferredFor(matcher: Matcher, path: string, params: Params): string {
  if (matcher.name === 'regexpMatcher') return '/*';
  const pattern = inferPattern(withoutLastSlash(path), params);
  if (spellings.get(matcher)?.toLowerCase() !== pattern.toLowerCase()) spellings.set(matcher, pattern);
  return spellings.get(matcher) as string;
}

function matchOf(
  { route, handle, regexp, keys, matchers = [], rawPath, slash }: Layer,
  path: string,
): Match | undefined {
  if (route) return undefined;
  const layers = handle?.stack ?? [];
  if (slash || regexp?.fast_slash) return { pattern: '', path: '', params: {}, layers };
  const groups = regexp?.exec(path);
  if (regexp && groups) {
    const params = Object.fromEntries(keys.map(({ name }, at) => [name, percentDecoded(groups[at + 1] ?? '')]));
    if (!decompiled.has(regexp)) decompiled.set(regexp, decompile(regexp, keys));
    const [pattern = '/*'] = decompiled.get(regexp)?.find(([, test]) => test.test(path)) ?? [];
    return { pattern, path: groups[0], params, layers };
  }
  for (const [at, matcher] of matchers.entries()) {
    const found = attempt(() => matcher(path));
    if (!found) continue;
    const pattern = [rawPath].flat()[at] ?? inferredFor(matcher, found.path, found.params);
    return { ...found, pattern: withoutLastSlash(pattern), layers };
  }
  return undefined;
}

/** Every chain of mounts that takes the whole of `path`. */
function matchesOf(layers: readonly Layer[], path: string): Match[] {
  return layers.flatMap((layer) => {
    const outer = matchOf(layer, path);
    if (!outer) return [];
    const rest = path.slice(withoutLastSlash(outer.path).length);
    if (rest === '') return [outer];
    return matchesOf(outer.layers, rest).map((inner) => ({ ...inner, pattern: outer.pattern + inner.pattern }));
  });
}

/** A router or application that a request has entered. `url` is the `baseUrl` there. */
export class Mount {
  /** Searched for when it is first needed, unless Express has told it. */
  pattern: string | undefined = undefined;
  private layers: readonly Layer[] = [];

  constructor(
    readonly outer: Mount | undefined,
    readonly url: string,
    private readonly app: Application | undefined,
    private readonly params: Params,
  ) {}

  /** The template that `url` stands for. */
  template(): string {
    const outer = this.outer?.template() ?? '';
    // This runs inside Express's routing, which it must not break.
    this.pattern ??= attempt(() => this.findPattern(this.url.slice(this.outer?.url.length))) ?? '/*';
    return outer + this.pattern;
  }

  /** Of several mounts that match, the right one has the request's parameters. A function may hide a router's layers. */
  private findPattern(path: string): string {
    const { app, params } = this;
    const agreement = (match: Match): number =>
      Object.entries(match.params).reduce(
        (sum, [name, value]) => sum + (`${params[name] ?? ''}` === `${value}` ? 1 : -1),
        0,
      );
    const nested = matchesOf(this.outer?.layers ?? [], path);
    const matches = nested.length > 0 ? nested : matchesOf((app?._router ?? app?.router)?.stack ?? [], path);
    this.layers = matches.flatMap((match) => match.layers);
    return matches.sort((a, b) => agreement(b) - agreement(a))[0]?.pattern ?? inferPattern(path, params);
  }
}
