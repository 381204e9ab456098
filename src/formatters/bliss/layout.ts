import { type BlissTarget, PREFIXES, resolveTarget } from '../../library/diagnostics.js';
import { DONE } from '../../library/severity.js';
import type { LogRecord, LogValues } from '../../record/record.js';
import { levelOf } from '../../record/severity-mapper.js';
import { errorChainOf } from '../error-chain.js';
import type { Paint } from '../palette.js';
import { terminalSafe } from '../terminal-text.js';
import { valueText } from '../value-text.js';
import { type BlissLevel, CODE_PATTERN, isBlank, quoteLine, TARGET_PATTERN } from './syntax.js';

const LEVELS = { TRACE: 'DEBUG', DEBUG: 'DEBUG', INFO: 'INFO', WARN: 'WARN', ERROR: 'ERROR', FATAL: 'ERROR' } as const;
const LINE_BREAK = /\r?\n/;
const MOST_KEYS = 1024;
const LONGEST_KEY = 128;
const HEADER_KEYS = ['bliss.code', 'bliss.target'];
const DIAGNOSTIC_KEYS = [...HEADER_KEYS, 'bliss.description'];

const lettersOf = (code: string): string => code.slice(1, 3);
const CONVENTION_LETTERS = Object.values(PREFIXES).map(lettersOf);

const matches = (value: unknown, pattern: RegExp): value is string => typeof value === 'string' && pattern.test(value);

/** The level that Bliss shows for a record. */
export const blissLevelOf = (record: LogRecord): BlissLevel => LEVELS[levelOf(record)];

/** A title or a message, on one line that is never blank. */
function oneLine(text: string): string {
  return isBlank(text) ? '(no message)' : terminalSafe(text);
}

/** Lays records out as Bliss logs, each ending in one line feed. It takes any service's records, however odd. */
export class BlissLayout {
  /** Flat strings for what most records repeat, which saves checking and joining their parts again. */
  private readonly keyTexts = new Map<string, string>();
  private readonly ownHeaders: Partial<Record<BlissLevel, string>> = {};

  /** `code` and `target` head the records that name none. */
  constructor(
    private readonly paint: Paint,
    private readonly code: string,
    private readonly target: string,
  ) {}

  format(record: LogRecord): string {
    const attributes = record.attributes ?? {};
    const body = valueText(record.body ?? '');
    const { 'bliss.target': target, 'bliss.code': code } = attributes;
    if (matches(target, TARGET_PATTERN)) {
      if (matches(code, CODE_PATTERN)) {
        if (this.fits(code, target))
          return this.header(code, target, record) + this.diagnostic(record, body, attributes);
        // The attributes were set by hand. This is the fallback of `createDiagnostics`.
        const fallback = target === this.target ? this.code : `${resolveTarget(target as BlissTarget).prefix}000`;
        const marked = { 'bliss.given_code': code, ...attributes };
        return this.header(fallback, target, record) + this.diagnostic(record, body, marked);
      }
      if (attributes['bliss.done'] === true && record.severityNumber === DONE) {
        return `${this.label(target, 'DONE')} ${oneLine(body)}\n`;
      }
    }
    const level = blissLevelOf(record);
    this.ownHeaders[level] ??= [...this.header(this.code, this.target, record)].join('');
    return this.ownHeaders[level] + this.ordinary(record, body, attributes);
  }

  /** Whether a code's two letters suit a target. One outside the convention may use any but the convention's own. */
  private fits(code: string, target: string): boolean {
    const letters = lettersOf(code);
    if (target === this.target && letters === lettersOf(this.code)) return true;
    if (letters === lettersOf(resolveTarget(target as BlissTarget).prefix)) return true;
    return !Object.hasOwn(PREFIXES, target) && !CONVENTION_LETTERS.includes(letters);
  }

  private label(target: string, level: BlissLevel | 'DONE'): string {
    return `[${this.paint('target', target)}::${this.paint(level, level)}]`;
  }

  private header(code: string, target: string, record: LogRecord): string {
    return `${this.paint('code', code)} ${this.label(target, blissLevelOf(record))}\n`;
  }

  private title(text: string): string {
    return `${quoteLine(oneLine(text))}\n`;
  }

  private diagnostic(record: LogRecord, body: string, attributes: LogValues): string {
    const own = attributes['bliss.description'];
    const description =
      typeof own === 'string'
        ? this.paragraph(own) + this.details(attributes, DIAGNOSTIC_KEYS)
        : this.details(attributes, HEADER_KEYS);
    // The convention wants a third line.
    return this.title(body) + (description || this.time(record));
  }

  /** A body of several lines, such as a table or a traceback, runs on into the description. */
  private ordinary(record: LogRecord, body: string, attributes: LogValues): string {
    let text: string;
    if (body.includes('\n')) {
      const [first = '', ...rest] = body.split(LINE_BREAK).filter((line) => !isBlank(line));
      text = this.title(first) + this.paragraph(rest.join('\n'));
    } else {
      text = this.title(body);
    }
    text += this.time(record);
    if (record.traceId) text += this.field('traceId', record.traceId);
    if (record.spanId) text += this.field('spanId', record.spanId);
    return text + this.details(attributes, []);
  }

  private time(record: LogRecord): string {
    return this.field('time', record.timestamp || 'unknown');
  }

  /** A line for each attribute that is not shown already, and then the error chain. */
  private details(attributes: LogValues, shown: readonly string[]): string {
    const error = errorChainOf(attributes);
    let text = '';
    for (const key of Object.keys(attributes)) {
      if (!shown.includes(key) && !error?.keys.includes(key)) text += this.field(key, attributes[key]);
    }
    return error ? text + this.paragraph(error.text) : text;
  }

  private field(key: string, value: unknown): string {
    const text = typeof value === 'number' ? String(value) : terminalSafe(valueText(value)) || '""';
    const known = this.keyTexts.get(key);
    if (known !== undefined) return this.line(known + text);
    const keyText = [terminalSafe(key), ': '].join('');
    // A header has no colon before its bracket, so only the key can start one.
    if (key.includes('[')) return this.line(quoteLine(keyText + text));
    if (this.keyTexts.size < MOST_KEYS && key.length <= LONGEST_KEY) this.keyTexts.set(key, keyText);
    return this.line(keyText + text);
  }

  private paragraph(text: string): string {
    let lines = '';
    for (const line of text.split(LINE_BREAK)) {
      if (!isBlank(line)) lines += this.line(quoteLine(terminalSafe(line)));
    }
    return lines;
  }

  /** Each line is painted alone, so that `grep` or a pager can show any of them. */
  private line(text: string): string {
    return `${this.paint('description', text)}\n`;
  }
}
