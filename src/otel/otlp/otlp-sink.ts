import { withDriver } from '../../delivery/driver.js';
import type { LossTracker } from '../../delivery/loss-tracker.js';
import type { Sink } from '../../delivery/sink.js';
import { readVariable } from '../../record/resource.js';
import { textSink } from '../../sinks/text-sink.js';
import { Spool } from '../spool/spool.js';
import { Backlog } from './backlog.js';
import { checkOtlpOptions, type OtlpSinkOptions, senderOf } from './options.js';
import { OtlpVariables } from './variables.js';
import { OtlpWriter } from './writer.js';

/** FNV-1a, in 32 bits: enough to tell credentials apart, and too little to give them away. `node:crypto` is slow to load. */
const checksumOf = (text: string): number =>
  Buffer.from(text).reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5);

/**
 * A sink that exports over OTLP: in batches, in order, and again after an outage.
 *
 * @example
 * createLogging({ sinks: [stdoutSink(), otlpSink({ url, spool: { directory: '/var/spool/mover' } })] });
 */
export function otlpSink(options: OtlpSinkOptions = {}): Sink {
  checkOtlpOptions(options);
  const { url, headers, exporter, spool, maxQueueBytes, level } = options;
  const variables = new OtlpVariables();
  const sender = senderOf(options, variables);
  // Like the other variables, this one yields to the options.
  const isDisabled = readVariable(process.env, 'OTEL_SDK_DISABLED')?.toLowerCase() === 'true';
  if (isDisabled && !url && !exporter) {
    return withDriver({ level: 'silent', write() {}, flush() {}, async close() {} }, { name: 'otlp' });
  }
  const destination = exporter ?? `otlp ${checksumOf(JSON.stringify([url, headers]))}`;
  function open(tracker: LossTracker): OtlpWriter {
    const backlog = new Backlog(tracker, maxQueueBytes, spool && new Spool(tracker, spool.directory, spool.maxBytes));
    return new OtlpWriter(backlog, sender, tracker);
  }
  return textSink({ level }, { name: 'otlp', destination, warnings: variables.warnings, open });
}
