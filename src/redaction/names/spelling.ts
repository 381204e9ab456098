/** A name with its case and separators taken out: `X-Api-Key`, `xApiKey` and `x_api_key` are spelled alike. */
export interface Spelling {
  /** The words, in lower case. */
  readonly words: readonly string[];
  /** The words run together. */
  readonly letters: string;
}

const WORD = /[A-Z]+s?(?![a-z])|[A-Z]?[a-z]+|\d+|[\xc0-\u1fff\u3040-\ud7ff]+/g;

/** Splits a name at separators, digits and changes of case. */
export function spell(name: string): Spelling {
  const words = name.match(WORD)?.map((word) => word.toLowerCase()) ?? [];
  return { words, letters: words.join('') };
}

/** What lies between the start of a word and this place in the letters: the word before, or the head of this one. */
export function wordBefore({ words }: Spelling, at: number): { readonly word: string; readonly isWhole: boolean } {
  let start = 0;
  for (const word of words) {
    if (at === 0) break;
    if (at <= start + word.length) return { word: word.slice(0, at - start), isWhole: at === start + word.length };
    start += word.length;
  }
  return { word: '', isWhole: true };
}

/** What follows the last dot of a path. */
export const lastPart = (name: string): string => name.slice(name.lastIndexOf('.') + 1);
