import { isThenable } from '../internal/safe-read.js';
import type { Attributes } from '../library/logger.js';
import { ERROR } from '../library/severity.js';
import { type Entry, textOf } from './entry.js';
import { LoopGuard } from './loop-guard.js';
import { stderrNotes } from './stderr-notes.js';

/** What reporting a fault needs from the pipeline. */
export interface ErrorHost {
  readonly onError: ((error: unknown) => void) | undefined;
  /** Encodes one of our own records without delivering it. */
  internalRecord(severityNumber: number, body: string, attributes: Attributes): Entry;
}

/** Makes the function that takes faults to `onError`, or else to stderr. It never throws. */
export function errorReporter(host: ErrorHost): (error: unknown, sink?: string) => void {
  const { onError } = host;
  const guard = new LoopGuard(1, 'onError');
  const note = stderrNotes();

  const toStderr = (error: unknown, sink?: string): void => {
    try {
      note((leftOut) => {
        const attributes = {
          'event.name': 'logging.error.reported',
          'logging.error.sink': sink,
          'logging.error.suppressed': leftOut || undefined,
          error,
        };
        return textOf(host.internalRecord(ERROR, sink ? 'A log sink failed' : 'Logging failed', attributes));
      });
    } catch {
      // The stack is exhausted, and there is nowhere left to say so.
    }
  };

  return (error, sink) => {
    // A fault that `onError` itself caused, by logging or flushing, would call it without end.
    if (!onError || !guard.admits()) return toStderr(error, sink);
    try {
      const result: unknown = guard.run(() => onError(error));
      if (isThenable(result)) result.then(undefined, toStderr);
    } catch (thrown) {
      toStderr(thrown);
    }
  };
}
