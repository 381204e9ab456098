import { copyError, fieldsOfError } from '../internal/error-copy.js';
import { isReadableError, read } from '../internal/safe-read.js';
import { REDACTED } from '../redaction/redactor.js';

/** How `JSON.parse` quotes its input. */
const EXCERPT = /(?:\.\.\.)?"[\s\S]*"(?:\.\.\.)?(?= is not valid JSON)/;

/** The `type` of the errors with which body-parser turns down a body that it has read. */
const PARSER_ERROR = /^(?:entity|parameters|querystring)\./;

/** Express's body parsers put the whole body on their errors. This gives a copy without it; any other value as it is. */
export function withoutRequestBody(error: unknown): unknown {
  const type = read(error, 'type');
  if (typeof type !== 'string' || !PARSER_ERROR.test(type) || !isReadableError(error)) return error;
  const given = String(read(error, 'message'));
  const message = given.replace(EXCERPT, REDACTED);
  const { body: _body, message: _message, stack: _stack, ...fields } = fieldsOfError(error);
  return copyError(error, { message, stack: String(read(error, 'stack')).replace(given, () => message) }, fields);
}
