import { ExitTask } from '../delivery/exit.js';
import { REDACTOR } from '../internal/globals.js';
import { WARN } from '../library/severity.js';
import type { Variables } from '../record/resource.js';
import { captureCrashes } from './crashes.js';
import type { Logging } from './handle.js';
import { parsePolicy } from './level-policy.js';
import { loggerOn } from './logger.js';
import { type LoggingOptions, resolveOptions } from './options.js';
import { Pipeline } from './pipeline.js';

/**
 * Sets up logging for an application; call it once, at start-up. Throws on a wrong option.
 *
 * @example
 * const { logger } = createLogging({ service: { name: 'mover', version: '1.4.0' } });
 * logger.info('Transfer completed', { 'event.name': 'data.transfer.completed', bytes: 1024 });
 */
export function createLogging(options: LoggingOptions = {}): Logging {
  return startLogging(options, process.env);
}

/** `createLogging` with these variables in place of the process's own. */
export function startLogging(options: LoggingOptions, variables: Variables): Logging {
  const settings = resolveOptions(options, variables);
  const pipeline = new Pipeline(settings);
  const { dispatcher, throttle } = pipeline;
  const summariesAtExit = new ExitTask(() => throttle?.flush());
  if (throttle) summariesAtExit.arm();
  const stopCrashCapture = settings.captureCrashes ? captureCrashes(pipeline) : undefined;
  for (const { driver } of dispatcher.sinks) driver.start?.();
  for (const [event, body] of settings.warnings) pipeline.writeInternal(WARN, body, { 'event.name': event });
  for (const body of dispatcher.sinks.flatMap(({ driver }) => driver.warnings ?? [])) {
    pipeline.writeInternal(WARN, body, { 'event.name': 'logging.setting.ignored' });
  }
  const logging: Logging = {
    logger: loggerOn(pipeline, pipeline.root),
    get resource() {
      return pipeline.decoder.resource;
    },
    addSecret: (value) => pipeline.addSecret(value),
    setLevel: (level) => pipeline.setPolicy(parsePolicy(level, settings.policy.base)),
    stats: () => ({
      records: pipeline.recordCounts(),
      throttled: throttle?.held ?? 0,
      sinks: dispatcher.sinks.map((sink) => sink.stats()),
    }),
    flush() {
      throttle?.flush();
      return dispatcher.flush();
    },
    close() {
      throttle?.flush();
      summariesAtExit.disarm();
      stopCrashCapture?.();
      return dispatcher.close();
    },
  };
  return Object.assign(logging, { [REDACTOR]: settings.redactor });
}
