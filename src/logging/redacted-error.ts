import { NO_ATTRIBUTES } from '../encoding/encoded-attributes.js';
import type { ErrorDescription } from '../encoding/errors.js';
import { isReadableError, read } from '../internal/safe-read.js';
import { FATAL } from '../library/severity.js';
import { withStacks } from './context/with-context.js';
import type { Pipeline } from './pipeline.js';

/** The classes that keep their identity on the way from a worker to its parent. */
const STANDARD_ERRORS = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];
const MOST_CAUSES = 8;

/** A redacted copy of what was thrown. The copy of an Error is an Error, with its name, code, fields, stack and cause. */
export function redactedError(pipeline: Pipeline, thrown: unknown, depth = 0): unknown {
  const { json } = withStacks(() => pipeline.encode(NO_ATTRIBUTES, { copy: thrown }, FATAL));
  const { copy } = JSON.parse(`{${json}}`);
  if (!isReadableError(thrown)) return copy;
  const { type, code, message, fields, stacktrace } = copy as ErrorDescription;
  const cause = depth < MOST_CAUSES ? read(thrown, 'cause') : undefined;
  const options = cause === undefined ? {} : { cause: redactedError(pipeline, cause, depth + 1) };
  const error = new (STANDARD_ERRORS.find((standard) => thrown instanceof standard) ?? Error)(String(message), options);
  const members = depth < MOST_CAUSES && thrown instanceof AggregateError ? thrown.errors.slice(0, MOST_CAUSES) : [];
  if (members.length > 0)
    Object.assign(error, { errors: members.map((member) => redactedError(pipeline, member, MOST_CAUSES)) });
  const name = read(thrown, 'name') === error.name ? {} : { name: type };
  return Object.assign(error, fields, name, code !== undefined && { code }, stacktrace && { stack: stacktrace });
}
