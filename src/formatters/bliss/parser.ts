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

/**
 * Reads Bliss text a line at a time. `emit` gets each entry when it is complete.
 * A malformed header ends the log before it, and comes as output for which `isHeaderLike` holds.
 */
export class BlissParser {
  private open: { readonly header: RegExpExecArray; readonly lines: string[] } | undefined;

  constructor(private readonly emit: (entry: BlissEntry) => void) {}

  /** Whether a diagnostic has begun and not ended, so that an ordinary line would belong to it. */
  get isOpen(): boolean {
    return this.open !== undefined;
  }

  /** Takes one line, without its line ending. */
  push(given: string): void {
    const line = withoutColor(given);
    if (isBlank(line)) this.end();
    else if (isHeaderLike(line)) this.begin(line);
    else if (this.open) this.open.lines.push(unquoteLine(line));
    else this.emit({ kind: 'output', text: line });
  }

  /** Ends the open diagnostic, if there is one. More lines may follow. */
  end(): void {
    if (!this.open) return;
    const { header, lines } = this.open;
    this.open = undefined;
    const [, code = '', target = '', level] = header;
    const [title = '', ...rest] = lines;
    const description = rest.join('\n');
    this.emit({ kind: 'diagnostic', code, target, level: level as BlissLevel, title, description });
  }

  private begin(line: string): void {
    this.end();
    const header = HEADER_LINE.exec(line.trim());
    const [, target, message = ''] = DONE_LINE.exec(line.trim()) ?? [];
    if (header) this.open = { header, lines: [] };
    else this.emit(target ? { kind: 'done', target, message: message.trim() } : { kind: 'output', text: line });
  }
}

/** Reads Bliss text, coloured or not, into its diagnostics, success messages and lines of other output, in order. */
export function parseBliss(text: string): BlissEntry[] {
  if (typeof text !== 'string') throw new TypeError('parseBliss needs a string; decode a Buffer with toString() first');
  const entries: BlissEntry[] = [];
  const parser = new BlissParser((entry) => entries.push(entry));
  // A terminal turns a program's own CRLF into CR CR LF.
  for (const line of text.replace(/^\ufeff/, '').split(/\r{0,2}\n|\r$/)) parser.push(line);
  parser.end();
  return entries;
}
