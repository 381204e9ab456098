import { OTEL_REGISTRY, OTEL_SPAN } from '../../internal/globals.js';
import type { TraceIds } from '../../record/record.js';
import { traceIdsOf } from './trace-ids.js';

/**
 * What the copies of the OpenTelemetry API share, the same in every 1.x. Reading it needs no copy of our own, which
 * would see nothing if an older copy had registered.
 */
interface Registry {
  readonly context?: { active(): { getValue(key: symbol): { spanContext(): unknown } | undefined } };
}

const shared = globalThis as { [OTEL_REGISTRY]?: Registry | undefined };
// V8 caches the read of a global that exists, even if it is undefined. A missing one costs a look-up for each record.
shared[OTEL_REGISTRY] ??= undefined;

/** The records of one span come in runs, so its ids are checked once. */
let lastSpan: unknown;
let lastIds: TraceIds | undefined;

/** The ids of the active span, if there is a valid one. Never throws. */
export function activeSpan(): TraceIds | undefined {
  const registry = shared[OTEL_REGISTRY];
  return registry === undefined ? undefined : spanIn(registry);
}

function spanIn(registry: Registry): TraceIds | undefined {
  try {
    const span = registry.context?.active().getValue(OTEL_SPAN)?.spanContext();
    if (span !== lastSpan) {
      lastIds = traceIdsOf(span);
      lastSpan = span;
    }
    return lastIds;
  } catch {
    return undefined;
  }
}
