import { jsonOf, NO_ATTRIBUTES } from '../encoding/encoded-attributes.js';
import type { ErrorDescription } from '../encoding/errors.js';
import { copyError } from '../internal/error-copy.js';
import { isReadableError, read } from '../internal/safe-read.js';
import { FATAL } from '../library/severity.js';
import { withStacks } from './context/with-context.js';
import type { Pipeline } from './pipeline.js';

/** The classes that keep their identity on the way from a worker to its parent. */
const STANDARD_ERRORS = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];
const MOST_CAUSES = 8;

/** A redacted copy of what was thrown. The copy of an Error is an Error, with its name, code, fields, stack and cause. */
export function redactedError(pipeline: Pipeline, thrown: unknown, depth = 0): unknown {
  const encoded = withStacks(() => pipeline.encode(NO_ATTRIBUTES, { copy: thrown }, FATAL));
  const { copy } = JSON.parse(jsonOf(encoded));
  if (!isReadableError(thrown)) return copy;
  const { type, code, message, fields, stacktrace } = copy as ErrorDescription;
  const cause = depth < MOST_CAUSES ? read(thrown, 'cause') : undefined;
  const members = depth < MOST_CAUSES && thrown instanceof AggregateError ? thrown.errors.slice(0, MOST_CAUSES) : [];
  const blank = new (STANDARD_ERRORS.find((standard) => thrown instanceof standard) ?? Error)(String(message));
  const parts = {
    ...(stacktrace && { stack: stacktrace }),
    ...(cause !== undefined && { cause: redactedError(pipeline, cause, depth + 1) }),
  };
  return copyError(blank, parts, {
    ...(members.length > 0 && { errors: members.map((member) => redactedError(pipeline, member, MOST_CAUSES)) }),
    ...fields,
    ...(read(thrown, 'name') !== blank.name && { name: type }),
    ...(code !== undefined && { code }),
  });
}
