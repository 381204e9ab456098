import { withDriver } from '../../delivery/driver.js';
import type { LossTracker } from '../../delivery/loss-tracker.js';
import type { Sink } from '../../delivery/sink.js';
import { readVariable } from '../../record/resource.js';
import { textSink } from '../../sinks/text-sink.js';
import { type OtlpSinkOptions, otlpSettings } from './options.js';
import { OtlpWriter } from './writer.js';

/**
 * A sink that exports over OTLP: in batches, in order, and again after an outage.
 *
 * @example
 * createLogging({ sinks: [stdoutSink(), otlpSink({ url, spool: { directory: '/var/spool/mover' } })] });
 */
export function otlpSink(options: OtlpSinkOptions = {}): Sink {
  const settings = otlpSettings(options);
  const { url, headers, exporter, level } = options;
  // Like the other variables, this one yields to the options.
  const isDisabled = readVariable(process.env, 'OTEL_SDK_DISABLED')?.toLowerCase() === 'true';
  if (isDisabled && !url && !exporter) {
    return withDriver({ level: 'silent', write() {}, flush() {}, async close() {} }, { name: 'otlp' });
  }
  const destination = exporter ?? `otlp ${url} ${JSON.stringify(headers)}`;
  const open = (tracker: LossTracker): OtlpWriter => new OtlpWriter(settings, tracker);
  return textSink({ level }, { name: 'otlp', destination, warnings: settings.warnings, open });
}
