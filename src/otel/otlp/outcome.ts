import { read, readText } from '../../internal/safe-read.js';

/** How one attempt to export a batch ended. */
export interface Outcome {
  /**
   * - `accepted`: the receiver took the batch, but for so many `rejected` records, which must not be sent again.
   * - `retry`: the batch may be sent again, after `delay` milliseconds.
   * - `misdirected`: something other than an OTLP receiver answered, so the batch was not refused.
   * - `too-large`: the batch may be sent again in parts.
   * - `refused`: OTLP forbids sending this batch again.
   */
  readonly kind: 'accepted' | 'retry' | 'misdirected' | 'too-large' | 'refused';
  /** In the receiver's own words where it gave any; not yet redacted. If it took all records, this is a warning. */
  readonly reason: string;
  /** An HTTP or gRPC status, or the code of a system error. */
  readonly code?: number | string | undefined;
  readonly rejected?: number;
  readonly delay?: number | undefined;
  /** The error, if it holds nothing from the receiver. */
  readonly cause?: unknown;
}

/** The OTLP specification's retryable statuses. gRPC's codes end at 16, so they cannot be taken for HTTP's. */
const RETRYABLE: ReadonlySet<number> = new Set([
  1, // CANCELLED
  4, // DEADLINE_EXCEEDED
  10, // ABORTED
  11, // OUT_OF_RANGE
  14, // UNAVAILABLE
  15, // DATA_LOSS
  429,
  502,
  503,
  504,
]);
/** Retryable only if the server says when. It is also gRPC's status for a message that is too large. */
const RESOURCE_EXHAUSTED = 8;
const TOO_LARGE = /larger than max|too large/i;

/** Judges a success by its `ExportLogsServiceResponse`, which may have any shape. */
export function outcomeOfResponse(response: unknown): Outcome {
  const partial = read(response, 'partialSuccess');
  const int64 = read(partial, 'rejectedLogRecords');
  // In JSON it is a string, and from older exporters a `Long`.
  const count = read(int64, 'low') ?? int64;
  const rejected = typeof count === 'number' || typeof count === 'string' ? Math.floor(Number(count)) : 0;
  return { kind: 'accepted', rejected: Math.max(rejected || 0, 0), reason: readText(partial, 'errorMessage') };
}

/** Judges an HTTP or gRPC status other than a success. `delay` is the pause that came with it, in milliseconds. */
export function outcomeOfStatus(code: number, reason: string, delay?: number): Outcome {
  const judged = (kind: Outcome['kind']): Outcome => ({ kind, code, reason, delay });
  if (RETRYABLE.has(code) || (code === RESOURCE_EXHAUSTED && delay !== undefined)) return judged('retry');
  if (code === 413 || (code === RESOURCE_EXHAUSTED && TOO_LARGE.test(reason))) return judged('too-large');
  return judged(code >= 100 && code < 400 ? 'misdirected' : 'refused');
}

/** An attempt that got no answer, so the receiver has refused nothing. */
export function unanswered(error: unknown): Outcome {
  return { kind: 'retry', code: readText(error, 'code'), reason: readText(error, 'message'), cause: error };
}
