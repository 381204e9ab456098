import { format, inspect } from 'node:util';
import { currentCalls, LoopGuard } from '../../delivery/loop-guard.js';
import { isRecentOutput, watchOutput } from '../../formatters/recent-output.js';
import { consoleStderrOf, isNode, isWarningPrinter } from '../../internal/node-internals.js';
import { read } from '../../internal/safe-read.js';
import { realNow } from '../../internal/timers.js';
import type { Logger } from '../../library/logger.js';
import { DEBUG, ERROR, INFO, TRACE, WARN } from '../../library/severity.js';
import { ambient } from '../../record/ambient.js';
import { createRedactor } from '../../redaction/create-redactor.js';
import { currentRequest } from '../context/frames.js';
import { checkLogger, redactorOf } from '../handle.js';
import { logPrintf } from '../printf-call.js';
import { consoleView } from './view.js';

type ConsoleMethod = (...values: unknown[]) => void;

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

/** The methods that Node builds on `console.log` and `console.warn`, with those that share their state. */
const DERIVED = ['assert', 'count', 'countReset', 'group', 'groupCollapsed', 'time', 'timeLog', 'timeEnd'] as const;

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

/** Replaces a method of the console, and returns a function that restores it unless another wrapper lies on top. */
function replace(name: keyof Console, method: unknown): () => void {
  const original = console[name];
  Object.assign(console, { [name]: method });
  return () => {
    if (console[name] === method) Object.assign(console, { [name]: original });
  };
}

/** Bun's and Deno's own derived methods print directly, past a capture. Those of a `node:console` Console do not. */
function replaceDerived(): (() => void)[] {
  const { Console } = process.getBuiltinModule('node:console');
  const routed = Object.assign(new Console(process.stdout), {
    log: (...values: unknown[]) => console.log(...values),
    warn: (...values: unknown[]) => console.warn(...values),
  });
  return DERIVED.map((name) => replace(name, routed[name]));
}

/**
 * Has Node's warnings printed by the present `console.error`, until the result is called. Node itself keeps the method
 * that it finds at the first warning, which may be the one from before the capture.
 */
function captureWarnings(): () => void {
  const printer = process.listeners('warning').find(isWarningPrinter);
  if (printer === undefined) return () => {};
  const listener = (warning: Error): void => {
    const text = consoleStderrOf(() => printer(warning));
    if (text !== '') console.error(text.replace(/\n$/, ''));
  };
  // Under the same name, a later capture finds it. It is harmless if that one keeps it after this capture has ended.
  Object.defineProperty(listener, 'name', { value: printer.name });
  process.off('warning', printer).prependListener('warning', listener);
  return () => {
    if (process.listeners('warning').includes(listener))
      process.off('warning', listener).prependListener('warning', printer);
  };
}

/** The method that logs in place of the console's. It passes its calls on once the capture is no longer active. */
function capturing(name: MethodName, logger: Logger, guard: LoopGuard, isActive: () => boolean): ConsoleMethod {
  const severity = SEVERITIES[name];
  const original = console[name] as ConsoleMethod;

  const log = (given: readonly unknown[]): void => {
    if (!logger.enabled(severity)) return;
    const values = TAKE_ONE_VALUE.includes(name) ? given.slice(0, 1) : given;
    const fields = name === 'trace' ? { 'code.stacktrace': stackAbove(captured) } : undefined;
    logPrintf(logger, severity, consoleView(values, name === 'dir' ? read(given[1], 'depth') : undefined), fields);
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
    if (!isActive() || isOurs) original.apply(console, values);
    else if (callee !== undefined) printRedacted(values);
    else if (only === undefined || !isRequestError(only)) guard.run(() => log(values));
  };
  return captured;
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
  const isActive = (): boolean => restorers.length > 0;
  const names = Object.keys(SEVERITIES) as MethodName[];
  const restorers = names.map((name) => replace(name, capturing(name, scoped, guard, isActive)));
  restorers.push(...(isNode ? [] : replaceDerived()), captureWarnings(), watchOutput());
  return () => {
    for (const restore of restorers.splice(0)) restore();
  };
}
