import { format, inspect } from 'node:util';
import { currentCalls, LoopGuard } from '../../delivery/loop-guard.js';
import { isRecentOutput, watchOutput } from '../../formatters/recent-output.js';
import { read } from '../../internal/safe-read.js';
import { realNow } from '../../internal/timers.js';
import type { Logger } from '../../library/logger.js';
import { DEBUG, ERROR, INFO, TRACE, WARN } from '../../library/severity.js';
import { ambient } from '../../record/ambient.js';
import { createRedactor } from '../../redaction/create-redactor.js';
import { currentRequest } from '../context/frames.js';
import { redactorOf } from '../handle.js';
import { checkLogger } from '../logger-check.js';
import { logPrintf } from '../printf-call.js';
import { captureDerivedMethods } from './derived-methods.js';
import { consoleView } from './view.js';
import { captureWarnings } from './warnings.js';

type ConsoleMethod = (...values: unknown[]) => void;

/** Node's other methods (`assert`, `count`, `group`, `timeEnd` and so on) write through these. */
const SEVERITIES = {
  trace: TRACE,
  debug: DEBUG,
  log: INFO,
  info: INFO,
  dir: INFO,
  dirxml: INFO,
  table: INFO,
  warn: WARN,
  error: ERROR,
} as const;
type MethodName = keyof typeof SEVERITIES;

/** A connection that a sink has opened may serve the application afterwards, whose console calls must be captured. */
const OWN_OUTPUT_MS = 1000;

/** Their further arguments are about the display. */
const TAKE_ONE_VALUE: readonly MethodName[] = ['dir', 'table'];

/** Express and Koa print the error of a failed request or its stack, Koa indented, which that request's record has already. */
function isRequestError(value: unknown): boolean {
  const error = currentRequest()?.error;
  if (error === undefined) return false;
  const stack = read(error, 'stack');
  return (
    value === error || value === stack || (typeof value === 'string' && value.replace(/^ {2}/gm, '').trim() === stack)
  );
}

/** The frames above a call of `method`. */
function stackAbove(method: ConsoleMethod): string {
  const holder = { stack: '' };
  Error.captureStackTrace(holder, method);
  return String(holder.stack).replace(/^.*\n/, '');
}

/** `console.dir`'s option. */
function depthIn(options: unknown): number | null | undefined {
  const depth = read(options, 'depth');
  return typeof depth === 'number' || depth === null ? depth : undefined;
}

/** Replaces one method, and returns a function that restores it. */
function capture(name: MethodName, logger: Logger, guard: LoopGuard): () => void {
  const severity = SEVERITIES[name];
  const original = console[name] as ConsoleMethod;
  let active = true;

  const log = (given: readonly unknown[]): void => {
    if (!logger.enabled(severity)) return;
    const values = TAKE_ONE_VALUE.includes(name) ? given.slice(0, 1) : given;
    const fields = name === 'trace' ? { 'code.stacktrace': stackAbove(captured) } : undefined;
    logPrintf(logger, severity, consoleView(values, name === 'dir' ? depthIn(given[1]) : undefined), fields);
  };
  /** For a call that would make a loop as a record. */
  const printRedacted = (values: unknown[]): void => {
    const text = name === 'dir' ? inspect(values[0], { ...(values[1] as object) }) : format(...values);
    const redacted = (redactorOf(logger) ?? createRedactor()).text(text);
    original.apply(console, redacted === text ? values : [redacted]);
  };
  const captured: ConsoleMethod = (...values) => {
    const only = values.length === 1 ? values[0] : undefined;
    const call = currentCalls().findLast(
      ({ guard, startedAt }) => guard.callee && realNow() - startedAt < OWN_OUTPUT_MS,
    );
    const callee = call?.guard.callee;
    // A sink is given only redacted records.
    const isOurs =
      (ambient.sinkCalls > 0 && callee !== 'onError') || (typeof only === 'string' && isRecentOutput(only));
    if (!active || isOurs) original.apply(console, values);
    else if (callee !== undefined) printRedacted(values);
    else if (only === undefined || !isRequestError(only)) guard.run(() => log(values));
  };
  console[name] = captured;
  return () => {
    active = false;
    // Another wrapper may lie on top by now. It stays, and ours passes its calls on.
    if (console[name] === captured) console[name] = original;
  };
}

/**
 * Turns `console` calls into records under the scope `console`, until the function that it returns is called.
 *
 * @example
 * const restoreConsole = captureConsole(logger);
 */
export function captureConsole(logger: Logger): () => void {
  checkLogger('captureConsole', logger);
  const scoped = logger.scope('console');
  const guard = new LoopGuard(1, 'console logger');
  const methods = (Object.keys(SEVERITIES) as MethodName[]).map((name) => capture(name, scoped, guard));
  const restorers = [...methods, captureDerivedMethods(), captureWarnings(), watchOutput()];
  return () => {
    for (const restore of restorers.splice(0)) restore();
  };
}
