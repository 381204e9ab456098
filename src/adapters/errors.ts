// Other loggers hand on an error as its parts. The pipeline gets an Error again, and so applies its rules for errors.
import { type Fields, fieldsIn, isFields } from '../contract/fields.js';
import { copyError } from '../internal/error-copy.js';
import { isReadableError, read, readKeys, readProperties } from '../internal/safe-read.js';
import { attempt } from '../library/call.js';
import { currentRequest } from '../logging/context/frames.js';
import { exceptionAttributes } from '../mapping/exceptions.js';

/** The keys that serializers add to an error's own. */
const STANDARD_KEYS = new Set(['type', 'name', 'message', 'stack', 'cause', 'errors', 'aggregateErrors']);
/** How many errors deep a comparison or a copy goes. */
const DEEPEST = 8;
const BLANK: Error = /* @__PURE__ */ Object.create(Error.prototype);

/** The copy that was made last for an error, or in a request. The pipeline tells a repeated error by its identity. */
const lastCopies = new WeakMap<object, { readonly text: string; readonly copy: Error }>();

const jsonOf = (value: unknown): string | undefined => attempt(() => JSON.stringify(value));

/** The message in a stack of Node's: all that lies between the type and the first frame. */
const MESSAGE_IN_STACK = /^[\w$.]+(?: \[\w+\])?: ([\s\S]*?)\n[ \t]+at /;

/** The mapping's `exception.*` attributes. A message that only the stack has is taken with all its lines. */
export function exceptionOf(parts: Fields): Fields {
  const message =
    parts.message ?? (typeof parts.stack === 'string' ? MESSAGE_IN_STACK.exec(parts.stack)?.[1] : undefined);
  return exceptionAttributes(message === undefined ? parts : { ...parts, message });
}

/** An error's type, message and stack, which are not among its keys. */
export function partsOf(error: Error): Fields {
  const name = read(error, 'name');
  const type = name === 'Error' ? read(read(error, 'constructor'), 'name') : name;
  return { type, message: read(error, 'message'), stack: read(error, 'stack') };
}

/** Whether the parts equal the error's own: no serializer or redaction rule has hidden or added anything. */
function isUnchanged(error: Error, parts: Fields, depth = 0): boolean {
  const startsAlike = (key: string): boolean => String(parts[key]).startsWith(String(read(error, key)));
  const isSame = (key: string): boolean => {
    const [value, part] = [read(error, key), parts[key]];
    if (value === part) return true;
    if (isReadableError(value)) return depth < DEEPEST && isFields(part) && isUnchanged(value, part, depth + 1);
    return part === undefined ? typeof value === 'function' : jsonOf(value) === jsonOf(part);
  };
  const isKept = (key: string): boolean =>
    (STANDARD_KEYS.has(key) && (key !== 'errors' || 'aggregateErrors' in parts || !(key in parts))) || isSame(key);
  return startsAlike('message') && startsAlike('stack') && [...readKeys(error), ...Object.keys(parts)].every(isKept);
}

/** An Error for the `exception.*` attributes of the mapping. */
function errorWith(exception: Fields, depth: number): Error {
  const { 'error.type': code, 'exception.type': type } = exception;
  const { cause, ...fields } = fieldsIn(exception['exception.fields']);
  const isSerialized = depth < DEEPEST && isFields(cause) && !isReadableError(cause) && 'stack' in cause;
  const parts = {
    name: type ?? 'Error',
    message: exception['exception.message'] ?? '',
    stack: exception['exception.stacktrace'],
    cause: isSerialized ? errorWith(exceptionOf(cause), depth + 1) : cause,
  };
  return copyError(BLANK, parts, code === type ? fields : { code, ...fields });
}

/** An Error for the mapping's `exception.*` attributes. Equal ones for one original, or in one request, give one Error. */
export function errorOf(exception: Fields, original?: Error): Error {
  const owner = original ?? currentRequest();
  const text = owner && jsonOf(exception);
  const last = owner && lastCopies.get(owner);
  if (last && last.text === text) return last.copy;
  const copy = errorWith(exception, 0);
  if (owner && text) lastCopies.set(owner, { text, copy });
  return copy;
}

/** The error itself if its parts are unchanged, and otherwise a copy with only what the parts have. */
export function restoredError(original: Error, parts: Fields): Error {
  return isUnchanged(original, parts) ? original : errorOf(exceptionOf(parts), original);
}

/** What to log for an error, given what a pino serializer made of it. */
export function serializedError(original: Error, serialized: unknown): unknown {
  const isErrorLike = isFields(serialized) && ('message' in serialized || 'stack' in serialized);
  return isErrorLike && !isReadableError(serialized) ? restoredError(original, serialized) : serialized;
}

/** A message without the error's stack, which a format may have copied into it. The record has the stack once. */
export function withoutStack(message: string, error: Error | undefined): string {
  const stack = read(error, 'stack');
  const framesAt = typeof stack === 'string' ? stack.search(/\n\s+at /) : -1;
  const at = framesAt < 0 ? -1 : message.indexOf(stack as string);
  if (at < 0) return message;
  const [before, after] = [message.slice(0, at), message.slice(at + (stack as string).length)];
  const said = (stack as string).slice(0, framesAt).replace(/^.*?: /, '');
  const kept = before.includes(said) ? before.slice(0, before.search(/[\s:|-]{0,8}$/)) : before + said;
  return kept + after;
}

/** An error that is logged alone is winston's `info`, so such a format changes the error's own message. */
export function withoutStackInMessage(error: Error): Error {
  const given = read(error, 'message');
  const message = typeof given === 'string' ? withoutStack(given, error) : given;
  if (message === given) return error;
  return restoredError(error, { ...readProperties(error), ...partsOf(error), cause: read(error, 'cause'), message });
}
