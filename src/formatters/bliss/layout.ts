import { type BlissTarget, PREFIXES, resolveTarget } from '../../library/diagnostics.js';
import { DONE } from '../../library/severity.js';
import type { Formatter, LogRecord, LogValues } from '../../record/record.js';
import { levelOf } from '../../record/severity-mapper.js';
import { errorChainOf } from '../error-chain.js';
import type { Paint } from '../palette.js';
import { terminalSafe } from '../terminal-text.js';
import { valueText } from '../value-text.js';
import { type BlissLevel, CODE_PATTERN, isBlank, quoteLine, TARGET_PATTERN } from './syntax.js';

const LEVELS = { TRACE: 'DEBUG', DEBUG: 'DEBUG', INFO: 'INFO', WARN: 'WARN', ERROR: 'ERROR', FATAL: 'ERROR' } as const;
const MOST_KEYS = 1024;
const LONGEST_KEY = 128;
const HEADER_KEYS = ['bliss.code', 'bliss.target'];
const DIAGNOSTIC_KEYS = [...HEADER_KEYS, 'bliss.description'];

const lettersOf = (code: string): string => code.slice(1, 3);
const CONVENTION_LETTERS = Object.values(PREFIXES).map(lettersOf);

/** A terminal turns a program's own CRLF into CR CR LF. */
const linesOf = (text: string): string[] => text.split(/\r{0,2}\n/).filter((line) => !isBlank(line));
const matches = (value: unknown, pattern: RegExp): value is string => typeof value === 'string' && pattern.test(value);

/** The level that Bliss shows for a record. */
export const blissLevelOf = (record: LogRecord): BlissLevel => LEVELS[levelOf(record)];

/** A title or a message, on one line that is never blank. */
function oneLine(text: string): string {
  return isBlank(text) ? '(no message)' : terminalSafe(text);
}

const title = (text: string): string => `${quoteLine(oneLine(text))}\n`;

/**
 * Lays records out as Bliss logs, each ending in one line feed. It takes any service's records, however odd. `ownCode`
 * and `ownTarget` head the records that name none.
 */
export function blissLayout(paint: Paint, ownCode: string, ownTarget: string): Formatter {
  // Flat strings for what most records repeat, which saves checking and joining their parts again.
  const keyTexts = new Map<string, string>();
  const ownHeaders: Partial<Record<BlissLevel, string>> = {};

  const label = (target: string, level: BlissLevel | 'DONE'): string =>
    `[${paint('target', target)}::${paint(level, level)}]`;
  const header = (code: string, target: string, level: BlissLevel): string =>
    `${paint('code', code)} ${label(target, level)}\n`;
  /** Each line is painted alone, so that `grep` or a pager can show any of them. */
  const line = (text: string): string => `${paint('description', text)}\n`;
  const time = (record: LogRecord): string => field('time', record.timestamp || 'unknown');

  function field(key: string, value: unknown): string {
    const text = typeof value === 'number' ? String(value) : terminalSafe(valueText(value)) || '""';
    const known = keyTexts.get(key);
    if (known !== undefined) return line(known + text);
    const keyText = [terminalSafe(key), ': '].join('');
    // A header has no colon before its bracket, so only the key can start one.
    if (key.includes('[')) return line(quoteLine(keyText + text));
    if (keyTexts.size < MOST_KEYS && key.length <= LONGEST_KEY) keyTexts.set(key, keyText);
    return line(keyText + text);
  }

  function paragraph(texts: readonly string[]): string {
    let lines = '';
    for (const text of texts) lines += line(quoteLine(terminalSafe(text)));
    return lines;
  }

  /** A line for each attribute that is not shown already, and then the error chain. */
  function details(attributes: LogValues, shown: readonly string[]): string {
    const error = errorChainOf(attributes);
    let text = '';
    for (const key of Object.keys(attributes)) {
      if (!shown.includes(key) && !error?.keys.includes(key)) text += field(key, attributes[key]);
    }
    return error ? text + paragraph(linesOf(error.text)) : text;
  }

  /** A body of several lines, such as a table or a traceback, runs on into the description. */
  function runOn([first = '', ...rest]: readonly string[]): string {
    return title(first) + paragraph(rest);
  }

  function ordinary(record: LogRecord, body: string, attributes: LogValues): string {
    let text = (body.includes('\n') ? runOn(linesOf(body)) : title(body)) + time(record);
    if (record.traceId) text += field('traceId', record.traceId);
    if (record.spanId) text += field('spanId', record.spanId);
    return text + details(attributes, []);
  }

  function diagnostic(record: LogRecord, body: string, attributes: LogValues): string {
    const own = attributes['bliss.description'];
    const description =
      typeof own === 'string'
        ? paragraph(linesOf(own)) + details(attributes, DIAGNOSTIC_KEYS)
        : details(attributes, HEADER_KEYS);
    // The convention wants a third line.
    return title(body) + (description || time(record));
  }

  /** Whether a code's two letters suit a target. One outside the convention may use any but the convention's own. */
  function fits(code: string, target: string): boolean {
    const letters = lettersOf(code);
    if (target === ownTarget && letters === lettersOf(ownCode)) return true;
    if (letters === lettersOf(resolveTarget(target as BlissTarget).prefix)) return true;
    return !Object.hasOwn(PREFIXES, target) && !CONVENTION_LETTERS.includes(letters);
  }

  return (record) => {
    const attributes = record.attributes ?? {};
    const body = valueText(record.body ?? '');
    const level = blissLevelOf(record);
    const { 'bliss.target': target, 'bliss.code': code } = attributes;
    if (matches(target, TARGET_PATTERN) && matches(code, CODE_PATTERN)) {
      if (fits(code, target)) return header(code, target, level) + diagnostic(record, body, attributes);
      // The attributes were set by hand. This is the fallback of `createDiagnostics`.
      const fallback = target === ownTarget ? ownCode : `${resolveTarget(target as BlissTarget).prefix}000`;
      return header(fallback, target, level) + diagnostic(record, body, { 'bliss.given_code': code, ...attributes });
    }
    if (record.severityNumber === DONE && attributes['bliss.done'] === true && matches(target, TARGET_PATTERN)) {
      return `${label(target, 'DONE')} ${oneLine(body)}\n`;
    }
    ownHeaders[level] ??= [...header(ownCode, ownTarget, level)].join('');
    return ownHeaders[level] + ordinary(record, body, attributes);
  };
}
