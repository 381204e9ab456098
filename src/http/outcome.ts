import { ERROR, INFO, WARN } from '../library/severity.js';
import type { EndedRequest } from '../metrics/request-observer.js';
import type { PathSecrets } from './secret-segments.js';

/** All that is known of a request when it is over. */
export interface Summary extends EndedRequest {
  /** The path and query as they arrived. */
  readonly target: string;
  readonly path: string;
  /** What was hidden in the path, if there is an error that may quote it. */
  readonly secrets: PathSecrets | undefined;
  readonly body: unknown;
  readonly error: unknown;
  /** Earlier errors, in whose place an error handler passed on another. */
  readonly replaced: readonly unknown[] | undefined;
}

/** How a request went, and how its record says so. */
interface Outcome {
  readonly severity: number;
  readonly body: string;
  readonly event: string;
}

const COMPLETED: Outcome = { severity: INFO, body: 'Request completed', event: 'http.request.completed' };
const COMPLETED_WITH_WARNING: Outcome = { ...COMPLETED, severity: WARN };
const ABORTED: Outcome = { severity: WARN, body: 'Request aborted', event: 'http.request.aborted' };
const FAILED: Outcome = { severity: ERROR, body: 'Request failed', event: 'http.request.failed' };

/** The outcome of a request. Its severity is the record's, unless the `level` option chooses another. */
export function outcomeOf({ status = 0, aborted, error, broken }: Summary): Outcome {
  if (status >= 500 || broken) return FAILED;
  if (aborted) return ABORTED;
  return status >= 400 || error !== undefined ? COMPLETED_WITH_WARNING : COMPLETED;
}
