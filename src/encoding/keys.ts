import { type Judge, judgeFor } from '../redaction/names/sibling-key-rules.js';
import type { KeyVerdict, Redactor } from '../redaction/redactor.js';
import { type Fragment, fragmentOf } from './byte-writer.js';
import { jsonText } from './json-text.js';
import { boundedJson } from './strings.js';

/** Bounds the cache when keys are ever new. When it is full it starts again, so that the keys in use come back. */
const MOST_CACHED_KEYS = 4096;
const LONGEST_CACHED_KEY = 256;
const KEY_BYTES = 1024;

/** All that is decided about one key at one path. The fragment is `,"name":`. */
export interface Key extends Fragment {
  /** The key as the caller wrote it, after its parents'. */
  readonly path: readonly string[];
  /** The last of `path`. */
  readonly source: string | undefined;
  /** The key as the record has it: redacted, bounded and well-formed. */
  readonly name: string;
  /** Whether `name` differs from what the caller wrote, and so may equal another key. */
  readonly altered: boolean;
  readonly verdict: KeyVerdict;
  /** What stands in place of a value that the verdict hides. */
  readonly marker: string;
  /** For the few keys whose verdict depends on their value, or on the keys beside them. */
  readonly judge: Judge | undefined;
  /** Whether an error under this key is the record's own. */
  readonly holdsError: boolean;
  /** Whether its value is usually a stack. */
  readonly holdsStack: boolean;
  readonly isIndex: boolean;
  /** One bit picked by `name`: sets of keys with no bit in common cannot clash, which saves comparing them. */
  readonly bit: number;
  children: Map<string, Key> | undefined;
  /** The keys that last came first under this one, and next after it. */
  firstChild: Key | undefined;
  following: Key | undefined;
}

/** Decides once for each key path what redaction makes of it and how it is encoded. */
export class KeyCache {
  readonly root: Key;
  private size = 0;

  constructor(private readonly redactor: Redactor) {
    this.root = describe([], '', 'scan', undefined, '');
  }

  /** `previous` is the key before this one in its object. Objects repeat their keys in order, which saves a look-up. */
  childOf(parent: Key, key: string, previous?: Key): Key {
    const expected = previous === undefined ? parent.firstChild : previous.following;
    return expected !== undefined && expected.source === key ? expected : this.lookUp(parent, key, previous);
  }

  private lookUp(parent: Key, key: string, previous: Key | undefined): Key {
    const known = parent.children?.get(key);
    if (known === undefined) return this.add(parent, key);
    if (previous === undefined) parent.firstChild = known;
    else previous.following = known;
    return known;
  }

  private add(parent: Key, key: string): Key {
    const isKept = key.length <= KEY_BYTES && this.redactor.isInert(key);
    const name: string = isKept ? key : JSON.parse(boundedJson(key, this.redactor.text, KEY_BYTES, KEY_BYTES));
    // The end of a very long key is what says most about its value.
    const judged = key.length <= KEY_BYTES ? key : key.slice(-KEY_BYTES);
    const verdict = this.redactor.key(judged, parent.path);
    const judge = judgeFor(this.redactor, judged, parent.path, verdict);
    const marker = this.redactor.markerUnder(judged, parent.path);
    const child = describe([...parent.path, judged], name, verdict, judge, marker);
    if (key.length > LONGEST_CACHED_KEY) return child;
    if (++this.size > MOST_CACHED_KEYS) {
      this.root.children = this.root.firstChild = undefined;
      this.size = 0;
    }
    parent.children ??= new Map();
    parent.children.set(key, child);
    return child;
  }
}

/** The same key under a name that `isTaken` does not know: `name`, else `name#2`, `name#3` and so on. */
export function withFreeName(key: Key, isTaken: (name: string) => boolean, firstTry = 2): Key {
  let name = key.name;
  for (let number = firstTry; isTaken(name); number++) name = `${key.name}#${number}`;
  return name === key.name ? key : describe(key.path, name, key.verdict, key.judge, key.marker);
}

/** Whether JavaScript objects may list a key before the others, as they do array indexes. */
export function isIndexLike(name: string): boolean {
  const first = name.charCodeAt(0);
  return first >= 0x30 && first <= 0x39 && /^\d+$/.test(name);
}

function describe(
  path: readonly string[],
  name: string,
  verdict: KeyVerdict,
  judge: Judge | undefined,
  marker: string,
): Key {
  const { words, length } = fragmentOf(`,${jsonText(name)}:`);
  let hash = 0;
  for (let index = 0; index < name.length; index++) hash = (hash * 31 + name.charCodeAt(index)) >>> 0;
  // What each member needs comes first, so that it shares few lines of the processor's cache.
  return {
    source: path.at(-1),
    following: undefined,
    altered: name !== path.at(-1),
    words,
    length,
    judge,
    verdict,
    firstChild: undefined,
    children: undefined,
    marker,
    holdsStack: name.endsWith('stacktrace'),
    path,
    name,
    holdsError: path.length === 1 && (name === 'error' || name === 'err'),
    isIndex: isIndexLike(name),
    bit: 1 << (hash % 29),
  };
}
