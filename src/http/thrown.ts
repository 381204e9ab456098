// What to log for a thrown value, which may quote its request's body or the secrets in its path.
import { copyError } from '../internal/error-copy.js';
import { isReadableError, read, readKeys, readProperties } from '../internal/safe-read.js';
import { attempt, readCall } from '../library/call.js';
import type { Attributes } from '../library/logger.js';
import { ERROR } from '../library/severity.js';
import { REDACTED } from '../redaction/redactor.js';
import type { PathSecrets } from './secret-segments.js';

/** How `JSON.parse` quotes its input. */
const EXCERPT = /(?:\.\.\.)?"[\s\S]*"(?:\.\.\.)?(?= is not valid JSON)/;

/** The `type` of the errors with which body-parser turns down a body that it has read. */
const PARSER_ERROR = /^(?:entity|parameters|querystring)\./;

/** Express's body parsers put the whole body on their errors. This gives a copy without it; any other value as it is. */
function withoutRequestBody(error: unknown): unknown {
  const type = read(error, 'type');
  if (typeof type !== 'string' || !PARSER_ERROR.test(type) || !isReadableError(error)) return error;
  const given = String(read(error, 'message'));
  const message = given.replace(EXCERPT, REDACTED);
  const { body: _body, message: _message, stack: _stack, ...fields } = readProperties(error);
  return copyError(error, { message, stack: String(read(error, 'stack')).replace(given, () => message) }, fields);
}

/**
 * An error that quotes a path's secrets is copied with them as fields, since the encoder hides an error's secret fields
 * in all the rest of it. Any other keeps its identity, by which its stack is written once.
 */
function withoutPathSecrets(thrown: unknown, secrets: PathSecrets | undefined): unknown {
  if (!secrets?.size) return thrown;
  const texts = [...secrets.values()].flat().filter((text) => text.length > 5);
  const hide = (value: unknown): unknown =>
    typeof value === 'string' ? texts.reduce((rest, text) => rest.replaceAll(text, REDACTED), value) : value;
  if (typeof thrown !== 'object' || thrown === null) return hide(thrown);
  const { inspect } = process.getBuiltinModule('node:util');
  const whole = attempt(() => inspect(thrown, { depth: 6, customInspect: false }) + (thrown as Error).message);
  if (whole && hide(whole) === whole) return thrown;
  if (!isReadableError(thrown))
    return Object.fromEntries(readKeys(thrown).map((key) => [key, hide(read(thrown, key))]));
  const own = readProperties(thrown);
  const added = [...secrets].map(([name, values]) => {
    const all = own[name] === undefined ? values : [...values, own[name]];
    return [name, all.length === 1 ? all[0] : all];
  });
  return copyError(thrown, {}, { ...own, ...Object.fromEntries(added) });
}

/** The attributes for whatever was thrown, an Error or not, and for the earlier errors that it replaced. */
export function thrownAttributes(thrown: unknown, secrets?: PathSecrets, replaced?: readonly unknown[]): Attributes {
  const loggable = (value: unknown): unknown => withoutPathSecrets(withoutRequestBody(value), secrets);
  const [, object, extras] = readCall(ERROR, ['', loggable(thrown)]);
  return { error: object, ...extras, 'exception.replaced': replaced?.map(loggable) };
}
