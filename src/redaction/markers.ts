import { REDACTED } from './redactor.js';
import { DEFAULT_RULES, OPT_IN_RULES, type Reason } from './rule.js';

const REASON = `:(?:${[...DEFAULT_RULES, ...OPT_IN_RULES].join('|')}|keys|patterns|values)`;
/** Any marker, with or without its reason. Splitting a text at it keeps the markers, at the odd positions. */
export const MARKER = new RegExp(String.raw`(\[REDACTED(?:${REASON})?\])`);
/** The reason in a marker, whole or cut short by a limit. */
export const REASON_IN_MARKER = new RegExp(
  String.raw`(?<=\[REDACTED)(?:${REASON}(?=\])|:[a-z-]{0,15}(?=\[truncated\]))`,
  'g',
);

/** The marker that names the reason. */
export const explainedMarker = (reason?: Reason): string => (reason ? `[REDACTED:${reason}]` : REDACTED);

/** The text as it would be without `explain`. Rules read this, or they would take a reason for a sensitive name. */
export const withoutReasons = (text: string): string =>
  text.includes('[REDACTED:') ? text.replace(REASON_IN_MARKER, '') : text;

/** Whether the value is a marker and nothing more. */
export const isMarker = (value: unknown): value is string =>
  typeof value === 'string' && value[0] === '[' && value.length < 32 && withoutReasons(value) === REDACTED;
