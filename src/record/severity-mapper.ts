// Maps severity numbers to and from the other ways to name them: texts, level thresholds and syslog priorities.
import { HIGHEST, INFO, severityNumberOf } from '../library/severity.js';
import type { LogRecord, SeverityText } from './record.js';

export const SEVERITY_TEXTS: readonly SeverityText[] = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'];

/** The text for a severity number from 1 to 24. */
export function severityTextOf(severityNumber: number): SeverityText {
  return SEVERITY_TEXTS[(severityNumber - 1) >> 2] ?? 'INFO';
}

/** The level that a record is shown at. Another service's record may have a text of its own, or no number. */
export function levelOf({ severityText, severityNumber }: LogRecord): SeverityText {
  return SEVERITY_TEXTS.includes(severityText) ? severityText : severityTextOf(severityNumber || INFO);
}

/** A threshold that no record reaches. */
export const SILENT = HIGHEST + 1;

/** The lowest severity number that a level lets through. Throws on a level that is unknown. */
export function thresholdOf(level: unknown, option = 'level'): number {
  const word = typeof level === 'string' ? level.trim().toLowerCase() : level;
  if (word === 'silent' || word === 'off' || word === 'none') return SILENT;
  const threshold = severityNumberOf(typeof word === 'string' && /^\d+$/.test(word) ? Number(word) : word);
  if (threshold !== undefined) return threshold;
  throw new TypeError(
    `${option} "${String(level)}" is unknown; use trace, debug, info, warn, error or fatal, silent, or a number from 1 to 24`,
  );
}

/** FATAL is `crit`, since `emerg` speaks for the whole machine and is sent to every terminal. */
const PRIORITIES: Readonly<Record<SeverityText, number>> = { TRACE: 7, DEBUG: 7, INFO: 6, WARN: 4, ERROR: 3, FATAL: 2 };

/** The syslog severity, which the journal calls priority, for a severity number. */
export function priorityOf(severityNumber: number): number {
  return PRIORITIES[severityTextOf(severityNumber)];
}
