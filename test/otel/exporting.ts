import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { otlpSink } from '../../src/otel/index.js';
import { capture } from '../support/capture.js';
import { parseLines, startProgram } from '../support/programs.js';

/** Set by lines/run.js. That SDK has no `exception` and no `enabled`. */
export const IS_OLDEST = process.env.BAROGRAPH_TEST_OTEL_LINE === 'oldest';

/** A `Logging` instance with an OTLP sink, and a local one whose records are in `local`. */
export function exporting(sinkOptions, options = {}) {
  const local = [];
  const logging = capture({ sinks: [otlpSink(sinkOptions), { write: (record) => local.push(record) }], ...options });
  onTestFinished(logging.close);
  return { ...logging, local, account: () => logging.stats().sinks[0] };
}

/** Starts a program that has `logging` and `logger`, with stdout and an OTLP sink. `options` may be source text. */
export function startExporting(options, source, { local = true, ...spawnOptions } = {}) {
  const sink = `otlpSink(${typeof options === 'string' ? options : JSON.stringify(options)})`;
  const program = `
    import { createLogging, stdoutSink } from 'barograph';
    import { otlpSink } from 'barograph/otel';
    const sinks = [${sink}, ${local ? 'stdoutSink()' : ''}];
    const logging = createLogging({ service: { name: 'mover', version: '1.4.0' }, sinks });
    const { logger } = logging;
    ${source}`;
  return startProgram(program, spawnOptions);
}

/** Waits for a program's end, and gives what it wrote. */
export async function endOf(child) {
  const [stdout, stderr, [status, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { status, signal, stderr, records: parseLines(stdout) };
}

/** The reason and the count of each gap record. */
export const gapsIn = (records) =>
  records
    .filter(({ attributes }) => attributes['event.name'] === 'logging.records.dropped')
    .map(({ attributes }) => [attributes['logging.dropped.reason'], attributes['logging.dropped.count']]);

/** `['0', '1', ...]` */
export const numbers = (count) => Array.from({ length: count }, (_, index) => String(index));
