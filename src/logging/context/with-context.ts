import { checkOptions, checkType } from '../../internal/option-checks.js';
import { isThenable } from '../../internal/safe-read.js';
import type { Attributes } from '../../library/logger.js';
import { ambient, type ContextFrame, type Origin, type UnitOfWork } from '../../record/ambient.js';
import { activeSpan } from './active-span.js';
import { contextFrame, limitDepth, newUnit, unitOf } from './frames.js';
import { snapshot } from './snapshot.js';
import { parseTraceparent, traceIdsOf } from './trace-ids.js';

/** The options of `withContext`. */
export interface ContextOptions {
  /** `false` starts clean: without the attributes, the trace or the request of the context around it. */
  readonly inherit?: boolean | undefined;
}

/** A W3C `traceparent`, or the ids of a span. Without `traceFlags`, the trace counts as sampled. */
export type TraceParent =
  string | { readonly traceId: string; readonly spanId: string; readonly traceFlags?: number | undefined };

function runIn<Result>(frame: ContextFrame, run: () => Result): Result {
  limitDepth(frame);
  return ambient.frames.run(frame, run);
}

/**
 * Calls `run` and returns its result. Every record made inside it, across awaits and callbacks, carries these
 * attributes. Calls nest, and the inner one wins a clash.
 */
export function withContext<Result>(
  attributes: Attributes | object,
  run: () => Result,
  options?: ContextOptions,
): Result {
  if (typeof run !== 'function') throw new TypeError('withContext takes attributes and then a function to run');
  if (options !== undefined) {
    checkOptions('withContext', options, ['inherit']);
    checkType('withContext inherit', options.inherit, 'boolean');
  }
  const parent = options?.inherit === false ? undefined : ambient.frames.getStore();
  const outerUnit = unitOf(parent);
  const unit = outerUnit ?? newUnit();
  const result = runIn(contextFrame(parent, snapshot(attributes), undefined, unit), run);
  return outerUnit === undefined && ambient.holdsRecords ? withFinishNoted(unit, result) : result;
}

/** A promise is replaced by one that follows it: only listening to it would hide a rejection that nobody handles. */
function withFinishNoted<Result>(unit: UnitOfWork, result: Result): Result {
  const finish = (): void => {
    for (const held of unit.held ?? []) held.finish();
  };
  if (!isThenable(result)) finish();
  const isPlainPromise = result?.constructor === Promise && Object.keys(result).length === 0;
  return isPlainPromise ? ((result as Promise<unknown>).finally(finish) as Result) : result;
}

/**
 * Calls `run` and returns its result. Records made inside it get the parent's trace and span ids, unless a span that
 * was started inside is active. A missing or invalid parent changes nothing.
 *
 * @example
 * await withTrace(message.headers.traceparent, () => handle(message));
 */
export function withTrace<Result>(parent: TraceParent | null | undefined, run: () => Result): Result {
  if (typeof run !== 'function') throw new TypeError('withTrace takes a traceparent and then a function to run');
  const ids = typeof parent === 'string' ? parseTraceparent(parent.trim()) : traceIdsOf(parent);
  if (ids === undefined) return run();
  const outer = ambient.frames.getStore();
  return runIn(contextFrame(outer, {}, { ...ids, outerSpanId: activeSpan()?.spanId }, unitOf(outer)), run);
}

/** Gives the records that `log` makes synchronously this time and these ids. For `keepsStacks`, see `withStacks`. */
export function withOrigin<Result>(origin: Origin | undefined, log: () => Result, keepsStacks = false): Result {
  const { origin: outerOrigin, keepsStacks: outerKeepsStacks } = ambient;
  ambient.origin = origin;
  ambient.keepsStacks ||= keepsStacks;
  try {
    return log();
  } finally {
    ambient.origin = outerOrigin;
    ambient.keepsStacks = outerKeepsStacks;
  }
}

/** Errors that `log` writes synchronously have their stacks whatever `stackLevel` is, as in the loggers that we adapt. */
export const withStacks = <Result>(log: () => Result): Result => withOrigin(ambient.origin, log, true);
