import { Encoder } from '../encoding/encoder.js';
import { DEFAULT_LIMITS } from '../encoding/limits.js';
import { FROM_BAROGRAPH } from '../internal/globals.js';
import { isReadableError } from '../internal/safe-read.js';
import type { Logger } from '../library/logger.js';
import { INFO, severityNumberOf } from '../library/severity.js';
import { traceIdsOf } from '../logging/context/trace-ids.js';
import { withOrigin } from '../logging/context/with-context.js';
import { checkLogger, redactorOf } from '../logging/handle.js';
import type { LogValues } from '../record/record.js';
import { createRedactor } from '../redaction/create-redactor.js';
import { MARKER } from '../redaction/markers.js';
import type { Redactor } from '../redaction/redactor.js';
import { bridgeState, overwrite } from './bridge-state.js';
import { millisecondsOf } from './mapping.js';
import type { OtelProcessor, OtelRecord } from './sdk-types.js';

function log(logger: Logger, record: OtelRecord): void {
  const { body, eventName, instrumentationScope: scope, spanContext: span } = record;
  const severity = severityNumberOf(record.severityNumber) ?? severityNumberOf(record.severityText) ?? INFO;
  // A structured body stays a value, so that redaction sees its keys.
  const isStructured = typeof body === 'object' && body !== null;
  const text = isStructured || body == null ? eventName || '(no message)' : String(body);
  const attributes = {
    ...record.attributes,
    ...(eventName && { 'event.name': eventName }),
    ...(isStructured && { [isReadableError(body) ? 'error' : 'body']: body }),
    ...(scope.version && { 'otel.scope.version': scope.version }),
    ...(record.droppedAttributesCount > 0 && { 'otel.dropped_attributes_count': record.droppedAttributesCount }),
  };
  const trace = traceIdsOf(span);
  withOrigin({ time: millisecondsOf(record.hrTime), trace }, () => logger.log(severity, text, attributes));
}

const encoders = new WeakMap<Redactor, Encoder>();
/** For loggers of another make, which have none of their own. */
let defaultRedactor: Redactor | undefined;

/** For the provider's later processors, when no `otelSink` has put our record in its place. */
function redactInPlace(record: OtelRecord, logger: Logger): void {
  defaultRedactor ??= createRedactor();
  const redactor = redactorOf(logger) ?? defaultRedactor;
  const encoder = encoders.get(redactor) ?? new Encoder(redactor, DEFAULT_LIMITS);
  encoders.set(redactor, encoder);
  const severityNumber = severityNumberOf(record.severityNumber) ?? INFO;
  // The copy is passed on, never the original: that may hold more than was judged, as when `toJSON` leaves a field out.
  const copyOf = (attributes: object): LogValues =>
    JSON.parse(encoder.encodeRecord({ timestamp: '', severityNumber, body: '', resource: {}, attributes })).attributes;
  const { body, eventName, severityText, instrumentationScope } = record;
  const copy = copyOf({ eventName, severityText, instrumentationScope, body });
  const fields = { body: copy.body, eventName: copy.eventName, severityText: copy.severityText };
  overwrite(record, fields, copyOf(record.attributes));
  // Exporters group records by the identity of their scope.
  if (MARKER.test(JSON.stringify(copy.instrumentationScope))) {
    Object.assign(record, { instrumentationScope: copy.instrumentationScope });
  }
}

/**
 * A `LogRecordProcessor` that writes a provider's records through `logger`, with their own time, ids and scope.
 * The processors after it see them redacted. A function may stand for the logger, for when the provider must be
 * made first.
 *
 * @example
 * new LoggerProvider({ processors: [otelBridge(logger)] });
 */
export function otelBridge(logger: Logger | (() => Logger)): OtelProcessor {
  if (typeof logger !== 'function') checkLogger('otelBridge', logger);
  return bridgeTo(logger, redactInPlace);
}

/** `passOn` gets each record that is still as its library made it, once it has been written. */
export function bridgeTo(logger: Logger | (() => Logger), passOn?: typeof redactInPlace): OtelProcessor {
  const scoped = (name: string): Logger => (typeof logger === 'function' ? logger() : logger).scope(name);
  const bridge: OtelProcessor = {
    onEmit(record, context) {
      if (context?.getValue(FROM_BAROGRAPH)) return;
      const target = scoped(record.instrumentationScope.name);
      const inbound = { bridge, record, isReplaced: false };
      // A record that arrives while another is being written was made by writing that one.
      if (bridgeState.inbound === undefined) {
        bridgeState.inbound = inbound;
        try {
          log(target, record);
        } finally {
          bridgeState.inbound = undefined;
        }
      }
      if (!inbound.isReplaced) passOn?.(record, target);
    },
    enabled: ({ instrumentationScope, severityNumber }) =>
      !severityNumber || scoped(instrumentationScope.name).enabled(severityNumber),
    async forceFlush() {
      bridgeState.answers?.add(bridge);
    },
    async shutdown() {},
  };
  return bridge;
}
