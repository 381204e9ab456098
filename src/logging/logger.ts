import { FLUSH, REDACTOR } from '../internal/globals.js';
import { nestScope } from '../library/adapter.js';
import { readCall, readLogCall } from '../library/call.js';
import type { Logger } from '../library/logger.js';
import { DEBUG, ERROR, FATAL, givenSeverity, INFO, severityOfCall, TRACE, WARN } from '../library/severity.js';
import { withNamedValuesHidden } from './loose-values.js';
import type { Binding, Pipeline } from './pipeline.js';

/**
 * A logger's methods are closures, so that they work unbound and leave no way to its pipeline. They are written out
 * here, as a function that made each would cost every child six more allocations.
 */
export function loggerOn(pipeline: Pipeline, binding: Binding): Logger {
  return {
    trace(body: unknown, attributes?: unknown, ...more: unknown[]) {
      if (pipeline.floor <= TRACE) call(pipeline, binding, TRACE, body, attributes, ...more);
    },
    debug(body: unknown, attributes?: unknown, ...more: unknown[]) {
      if (pipeline.floor <= DEBUG) call(pipeline, binding, DEBUG, body, attributes, ...more);
    },
    info(body: unknown, attributes?: unknown, ...more: unknown[]) {
      if (pipeline.floor <= INFO) call(pipeline, binding, INFO, body, attributes, ...more);
    },
    warn(body: unknown, attributes?: unknown, ...more: unknown[]) {
      if (pipeline.floor <= WARN) call(pipeline, binding, WARN, body, attributes, ...more);
    },
    error(body: unknown, attributes?: unknown, ...more: unknown[]) {
      if (pipeline.floor <= ERROR) call(pipeline, binding, ERROR, body, attributes, ...more);
    },
    fatal(body: unknown, attributes?: unknown, ...more: unknown[]) {
      if (pipeline.floor <= FATAL) call(pipeline, binding, FATAL, body, attributes, ...more);
    },
    log(first, body, attributes, ...more: unknown[]) {
      const severity = givenSeverity(first);
      if (severity !== undefined) call(pipeline, binding, severity, body, attributes, ...more);
      else unusualCall(pipeline, binding, ...readLogCall(first, [body, attributes, ...more]));
    },
    enabled: (severity) => pipeline.enabled(binding, severityOfCall(severity)),
    child: (attributes) => loggerOn(pipeline, pipeline.extend(binding, attributes, binding.scope)),
    scope(name) {
      const scope = nestScope(binding.scope, name);
      const scoped = loggerOn(pipeline, pipeline.extend(binding, { 'code.target': scope || undefined }, scope));
      return Object.assign(scoped, { [REDACTOR]: pipeline.redactor, [FLUSH]: () => pipeline.dispatcher.flush() });
    },
  };
}

function call(
  pipeline: Pipeline,
  binding: Binding,
  severity: number,
  body: unknown,
  attributes: unknown,
  ...more: unknown[]
): void {
  const isUsual = typeof body === 'string' && (attributes === undefined || typeof attributes === 'object');
  if (isUsual && more.length === 0) pipeline.log(binding, severity, body, attributes);
  else unusualCall(pipeline, binding, severity, body, attributes, ...more);
}

function unusualCall(pipeline: Pipeline, binding: Binding, severity: number, ...given: unknown[]): void {
  if (!pipeline.enabled(binding, severity)) return;
  const [body, attributes, extras] = readCall(severity, withNamedValuesHidden(pipeline.redactor, given));
  if (attributes === undefined) pipeline.log(binding, severity, body, extras);
  else pipeline.log(pipeline.extend(binding, extras, binding.scope, severity), severity, body, attributes);
}
