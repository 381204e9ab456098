import { ByteWriter, type Fragment, fragmentOf, textIn } from './byte-writer.js';
import { jsonText } from './json-text.js';
import { isIndexLike } from './keys.js';

/** A linked list, so that a child adds its names to its parent's without copying them. */
export type Names = { readonly name: string; readonly rest: Names } | undefined;

/** Attributes encoded once for many records, a child's or an ambient context's: JSON members, each after a comma. */
export interface EncodedAttributes extends Fragment {
  /** What they count for against the record's limit. */
  readonly bytes: number;
  /** The redactor's version when they were last redacted. The encoder keeps them up to date. */
  version: number;
  readonly names: Names;
  /** The `bit` of each name's key. */
  readonly bits: number;
  /** Kept raw, since whether its stack is written depends on each record. */
  readonly error: Error | undefined;
}

export const NO_ATTRIBUTES: EncodedAttributes = {
  words: fragmentOf('').words,
  length: 0,
  bytes: 0,
  // Never out of date. With `Infinity`, V8 would allocate this field apart in every set of attributes.
  version: 2 ** 30 - 1,
  names: undefined,
  bits: 0,
  error: undefined,
};

/** The attributes as a JSON object. */
export const jsonOf = (encoded: EncodedAttributes): string => `{${textIn(encoded).slice(1)}}`;

/** Whether the list has this name. */
export function lists(names: Names, name: string): boolean {
  for (let link = names; link !== undefined; link = link.rest) if (link.name === name) return true;
  return false;
}

/** Both sets as one. On a clash, `upper` wins. */
export function mergeEncoded(lower: EncodedAttributes, upper: EncodedAttributes): EncodedAttributes {
  let { names } = lower;
  let untidy = false;
  for (let link = upper.names; link !== undefined; link = link.rest) {
    untidy ||= lists(lower.names, link.name) || isIndexLike(link.name);
    names = { name: link.name, rest: names };
  }
  const out = ByteWriter.take();
  out.fragment(lower);
  out.fragment(upper);
  if (untidy) out.rewrite(0, out.length, tidy);
  return {
    words: out.endAsWords(),
    length: out.length,
    bytes: lower.bytes + upper.bytes + 1,
    version: Math.min(lower.version, upper.version),
    names,
    bits: lower.bits | upper.bits,
    error: upper.error ?? lower.error,
  };
}

/** Members, each after a comma, as an object would hold them: each name once, with its last value. */
export function tidy(members: string): string {
  return members && `,${jsonText(JSON.parse(`{${members.slice(1)}}`)).slice(1, -1)}`;
}
