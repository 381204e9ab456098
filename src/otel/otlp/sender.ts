import type { ContextManager } from '@opentelemetry/api';
import { OTEL_REGISTRY, OTEL_SPAN, SUPPRESS_TRACING } from '../../internal/globals.js';
import type { PartsTaker } from '../wire/line-reader.js';
import type { Outcome } from './outcome.js';

/** Makes one request at a time, of the records that were added since the last one. */
export interface Sender extends PartsTaker {
  /** Why it can send nothing at all. */
  readonly fault?: unknown;
  /** Tries once. It always settles in the end, and a rejection means that no answer came. */
  send(): Promise<Outcome>;
  /** Cancels the present request. An exporter has no way to. */
  abort?(): void;
  close(): Promise<void>;
}

export const timedOut = (what: string): Error => Object.assign(new Error(`${what} timed out`), { code: 'ETIMEDOUT' });

/** Tells OpenTelemetry's instrumentations, if there are any, to make no spans for this work. It needs no copy of the API. */
export function untraced<Result>(work: () => Result): Result {
  const manager = (globalThis as { [OTEL_REGISTRY]?: { context?: ContextManager } })[OTEL_REGISTRY]?.context;
  return manager
    ? manager.with(manager.active().deleteValue(OTEL_SPAN).setValue(SUPPRESS_TRACING, true), work)
    : work();
}
