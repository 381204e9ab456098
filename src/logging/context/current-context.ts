import type { Attributes } from '../../library/logger.js';
import { ambient, type ContextFrame } from '../../record/ambient.js';
import type { TraceIds } from '../../record/record.js';
import { readVariable, type Variables } from '../../record/resource.js';
import { activeSpan } from './active-span.js';
import { requestFrameOf } from './frames.js';
import { merged, plainData, snapshot } from './snapshot.js';
import { parseTraceparent, traceparentOf } from './trace-ids.js';

/** The `job.id` that lies under every context of a batch job. */
export function scheduledJobId(variables: Variables): string | undefined {
  return readVariable(variables, 'SLURM_JOB_ID') ?? readVariable(variables, 'PBS_JOBID');
}

/** The ids for a record made now in this frame. `processTrace` is that of the `TRACEPARENT` variable. */
export function traceOf(frame: ContextFrame | undefined, processTrace: TraceIds | undefined): TraceIds | undefined {
  const span = ambient.origin === undefined ? activeSpan() : ambient.origin.trace;
  const trace = frame?.trace;
  if (span !== undefined) return span.spanId === trace?.outerSpanId ? trace : span;
  return trace ?? (processTrace && !requestFrameOf(frame) ? processTrace : undefined);
}

/**
 * The attributes and the trace that the context gives a record made here, as a copy that JSON can hold. The values are
 * not redacted. `withContext` and `withTrace` enter them again, in any process.
 *
 * @example
 * await queue.add('resize', { file, context: currentContext() });
 */
export function currentContext(): { attributes: Attributes; traceparent: string | undefined } {
  const innermost = ambient.frames.getStore();
  const layers: Attributes[] = [];
  for (let frame = innermost; frame; frame = frame.parent) layers.push(snapshot(frame.attributes));
  layers.push({ 'job.id': scheduledJobId(process.env) });
  const trace = traceOf(innermost, parseTraceparent(readVariable(process.env, 'TRACEPARENT')));
  return { attributes: plainData(merged(layers.reverse())), traceparent: trace && traceparentOf(trace) };
}
