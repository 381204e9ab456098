import type { BlissLevel } from './bliss/syntax.js';

/** A part of a Bliss log that has a colour of its own. */
export type Element = BlissLevel | 'DONE' | 'code' | 'target' | 'description';

/** Wraps text, which must be one line, in an element's colour. */
export type Paint = (element: Element, text: string) => string;

/** Section 6 of the convention. */
const PALETTE: Readonly<Record<Element, string>> = {
  code: '\x1b[38;5;141m',
  target: '\x1b[38;5;117m',
  ERROR: '\x1b[38;5;203m',
  WARN: '\x1b[38;5;180m',
  INFO: '\x1b[38;5;111m',
  DEBUG: '\x1b[38;5;245m',
  DONE: '\x1b[38;5;114m',
  description: '\x1b[2m',
};
const RESET = '\x1b[0m';

/** Paints with the convention's palette, or not at all. */
export function painter(color: boolean): Paint {
  return color ? (element, text) => PALETTE[element] + text + RESET : (_element, text) => text;
}

/** Whether to colour a stream's text. As in Node itself, `FORCE_COLOR` wins over the rest. */
export function wantsColor(isTerminal: () => boolean): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  if (FORCE_COLOR) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return !NO_COLOR && TERM !== 'dumb' && isTerminal();
}
