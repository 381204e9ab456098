import type * as Api from '@opentelemetry/api';
import { withDriver } from '../delivery/driver.js';
import { factsOf } from '../delivery/managed-sink.js';
import type { Level, Sink } from '../delivery/sink.js';
import { FROM_BAROGRAPH } from '../internal/globals.js';
import { checkOptions } from '../internal/option-checks.js';
import { withTimeout } from '../internal/timers.js';
import { traceIdsOf } from '../logging/context/trace-ids.js';
import type { LogRecord } from '../record/record.js';
import { thresholdOf } from '../record/severity-mapper.js';
import { bridgeState, isBridgeOf, overwrite } from './bridge-state.js';
import { eventNameOf, hrTimeOf, scopeNameOf } from './mapping.js';
import { DRAIN_TIMEOUT_MS } from './otlp/batch.js';
import { loadApi } from './peers.js';
import type { OtelLoggerProvider, OtelProcessor, OtelRecord } from './sdk-types.js';

/** The options of `otelSink`. */
export interface OtelSinkOptions {
  /** The application's provider. The sink flushes it, and never shuts it down. */
  readonly loggerProvider: OtelLoggerProvider;
  /** Records below this level are not given to the sink. */
  readonly level?: Level | undefined;
}

/** The active context, with the record's ids. If they are the active span's, that span stays. */
function contextOf(record: LogRecord, { context, trace }: typeof Api): Api.Context {
  const active = context.active().setValue(FROM_BAROGRAPH, true);
  const ids = traceIdsOf(record);
  if (ids === undefined) return trace.deleteSpan(active);
  const span = { ...ids, traceFlags: factsOf(record).traceFlags };
  return trace.getSpanContext(active)?.spanId === span.spanId ? active : trace.setSpanContext(active, span);
}

/** Tells a bridged record from one that was logged while it was written, such as a gap record. */
function isMadeFrom(original: OtelRecord, { attributes }: LogRecord): boolean {
  const isOurs = eventNameOf(attributes)?.startsWith('logging.') && eventNameOf(attributes) !== original.eventName;
  return !isOurs && scopeNameOf(attributes).endsWith(original.instrumentationScope.name);
}

/**
 * A sink that hands records to the application's own `LoggerProvider`, whose resource, limits and processors apply.
 *
 * @example
 * createLogging({ sinks: [stdoutSink(), otelSink({ loggerProvider })] });
 */
export function otelSink(options: OtelSinkOptions): Sink {
  checkOptions('otelSink', options, ['loggerProvider', 'level']);
  if (typeof options?.loggerProvider?.getLogger !== 'function') {
    throw new TypeError('otelSink loggerProvider must be a LoggerProvider, such as that of @opentelemetry/sdk-logs');
  }
  const { loggerProvider, level } = options;
  if (level !== undefined) thresholdOf(level, 'otelSink level');
  const api = loadApi();
  const bridges = new WeakMap<OtelProcessor, boolean>();

  /** The provider's own record, if this one was made from it: emitting it again would make a duplicate. */
  function inboundOf(record: LogRecord): typeof bridgeState.inbound {
    const { inbound } = bridgeState;
    if (inbound === undefined || !isMadeFrom(inbound.record, record)) return undefined;
    if (!bridges.has(inbound.bridge)) bridges.set(inbound.bridge, isBridgeOf(loggerProvider, inbound.bridge));
    return bridges.get(inbound.bridge) ? inbound : undefined;
  }

  function write(record: LogRecord): void {
    const { severityText, severityNumber, body, attributes } = record;
    const inbound = inboundOf(record);
    if (inbound) {
      overwrite(inbound.record, { body, eventName: eventNameOf(attributes) }, attributes);
      inbound.isReplaced = true;
      return;
    }
    loggerProvider.getLogger(scopeNameOf(attributes)).emit({
      timestamp: hrTimeOf(Date.parse(record.timestamp)),
      eventName: eventNameOf(attributes),
      context: contextOf(record, api),
      severityText,
      severityNumber,
      body,
      attributes,
    });
  }

  const flush = (): Promise<void> => withTimeout(loggerProvider.forceFlush?.(), DRAIN_TIMEOUT_MS);
  return withDriver({ level, write, flush }, { name: 'otel' });
}
