import { withoutColor } from '../formatters/terminal-text.js';
import { DEBUG, ERROR, FATAL, INFO, severityNumberOf, severityOfCall, TRACE, WARN } from '../library/severity.js';

/** The severity for one logger's level number, if the number is on that logger's scale. */
export type Scale = (level: number) => number | undefined;

/** Syslog's severities 0 to 7, as OpenTelemetry's log data model maps them. */
export const syslogScale: Scale = (level) => [FATAL, ERROR + 2, ERROR + 1, ERROR, WARN, INFO + 1, INFO, DEBUG][level];

/** pino's and bunyan's 10 to 60. A custom level falls between its neighbours. */
export const pinoScale: Scale = (level) => severityOfCall(level * 0.4 - 3);

/** Python's 10 (DEBUG) to 50 (CRITICAL). */
export const pythonScale: Scale = (level) => pinoScale(level + 10);

const MONOLOG_LEVELS = [600, 550, 500, 400, 300, 250, 200, 100];

/** Monolog's 100 to 600, which are syslog's eight severities. */
export const monologScale: Scale = (level) => syslogScale(MONOLOG_LEVELS.indexOf(level));

/** The likeliest reading of a number from an unknown logger. From 5000 up it is log4j's, logback's or log4js's. */
export const likeliestScale: Scale = (level) => {
  if (level < 10) return syslogScale(level);
  if (level < 100) return pinoScale(level);
  return level >= 5000 && level <= 50_000 ? pythonScale(level / 1000) : monologScale(level);
};

/** Other loggers' names and abbreviations. Java's and syslog's stand where OpenTelemetry's log data model has them. */
const OTHER_NAMES: readonly (readonly [severity: number, names: string])[] = [
  [TRACE, 'trc trce trac silly finest'],
  [DEBUG, 'dbg dbug debu finer'],
  [DEBUG + 1, 'verbose vrb fine'],
  [DEBUG + 2, 'http config'],
  [INFO, 'inf information informational log'],
  [INFO + 1, 'notice success'],
  [WARN, 'wrn war'],
  [ERROR, 'err erro eror severe exception fail'],
  [ERROR + 1, 'crit dpanic'],
  [ERROR + 2, 'alert'],
  [FATAL, 'ftl fata critical emerg emergency panic'],
];
const OTHER_LEVELS = new Map(
  OTHER_NAMES.flatMap(([severity, names]) => names.split(' ').map((name) => [name, severity])),
);

/** The severity for a level that OpenTelemetry has by the same name. */
export function exactSeverityOf(level: unknown): number | undefined {
  return typeof level === 'string' ? severityNumberOf(withoutColor(level).trim().toLowerCase()) : undefined;
}

/** The severity for any logger's level name, slog's `ERROR+4` and Python's `Level 35` included. */
export function namedSeverityOf(level: unknown): number | undefined {
  if (typeof level !== 'string') return undefined;
  const name = withoutColor(level).trim().toLowerCase();
  const known = severityNumberOf(name) ?? OTHER_LEVELS.get(name);
  if (known) return known;
  const [, base, steps, python] = /^(?:(debug|info|warn|error)([+-]\d{1,3})|level (\d{1,2}))$/.exec(name) ?? [];
  if (python) return pythonScale(Number(python));
  return base ? severityOfCall(severityOfCall(base) + Number(steps)) : undefined;
}

/** A level that is a number, or a string of digits. */
export function levelNumberOf(level: unknown): number | undefined {
  if (typeof level === 'number') return level;
  return typeof level === 'string' && /^\d{1,6}$/.test(level) ? Number(level) : undefined;
}
