import { withoutColor } from '../terminal-text.js';
import { type BlissLevel, DONE_LINE, HEADER_LINE, isBlank, isHeaderLike, unquoteLine } from './syntax.js';

/** A log with a header. A title or a description that the text lacks is empty. */
export interface BlissDiagnostic {
  readonly kind: 'diagnostic';
  readonly code: string;
  readonly target: string;
  readonly level: BlissLevel;
  readonly title: string;
  /** Its lines, joined by line feeds. */
  readonly description: string;
}

/** A `[TARGET::DONE]` line. */
export interface BlissDone {
  readonly kind: 'done';
  readonly target: string;
  readonly message: string;
}

/** One line that is no part of a log. */
export interface BlissOutput {
  readonly kind: 'output';
  readonly text: string;
}

/** One piece of Bliss text. */
export type BlissEntry = BlissDiagnostic | BlissDone | BlissOutput;

/** Whether a line is a diagnostic's header. The lines up to a blank one, or one like a header, then belong to it. */
export const opensDiagnostic = (line: string): boolean => HEADER_LINE.test(line.trim());

/** Reads a header with the lines that belong to it, or any other line alone. A malformed header is output. */
export function blissEntryOf([first = '', ...others]: readonly string[]): BlissEntry {
  const [, code, target = '', level] = HEADER_LINE.exec(first.trim()) ?? [];
  const [title = '', ...rest] = others.map(unquoteLine);
  if (code)
    return { kind: 'diagnostic', code, target, level: level as BlissLevel, title, description: rest.join('\n') };
  const [, done, message = ''] = DONE_LINE.exec(first.trim()) ?? [];
  return done ? { kind: 'done', target: done, message: message.trim() } : { kind: 'output', text: first };
}

/** Reads Bliss text, coloured or not, into its diagnostics, success messages and lines of other output, in order. */
export function parseBliss(text: string): BlissEntry[] {
  if (typeof text !== 'string') throw new TypeError('parseBliss needs a string; decode a Buffer with toString() first');
  const groups: string[][] = [];
  let isOpen = false;
  // A terminal turns a program's own CRLF into CR CR LF.
  const lines = text.replace(/^\ufeff/, '').split(/\r{0,2}\n|\r$/);
  for (const line of lines.map(withoutColor)) {
    if (isBlank(line)) isOpen = false;
    else if (isOpen && !isHeaderLike(line)) groups.at(-1)?.push(line);
    else {
      groups.push([line]);
      isOpen = opensDiagnostic(line);
    }
  }
  return groups.map(blissEntryOf);
}
