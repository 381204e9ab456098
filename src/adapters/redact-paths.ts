import { Excerpt, isOrdinary, simplify } from '../encoding/objects.js';
import { copyError } from '../internal/error-copy.js';
import { isReadableError, read, readKeys, readProperties } from '../internal/safe-read.js';
import { attempt } from '../library/call.js';
import { REDACTED } from '../redaction/redactor.js';
import type { PinoRedactOptions } from './pino-types.js';

/** One of pino's `redact` paths, such as `users[*].pin` or `headers["x-key"]`. */
export interface RedactPath {
  readonly steps: readonly string[];
  /** What to write in a value's place; `undefined` removes it. */
  censor(value: unknown, path: string[]): unknown;
}

/** A quoted name in brackets, or a bare one. */
const STEP = /\[(["'`])(.*?)\1\]|[^.[\]]+/g;
const MOST_CAUSES = 8;

/** The paths of pino's `redact` option. */
export function parseRedact(option: readonly string[] | PinoRedactOptions): RedactPath[] {
  const options = (Array.isArray(option) ? { paths: option } : option) as PinoRedactOptions;
  const { paths, censor: given = REDACTED, remove } = options;
  if (!Array.isArray(paths) || !paths.every((path) => typeof path === 'string' && path.match(STEP)))
    throw new TypeError("redact must be a list of paths such as 'user.pin', or { paths, censor, remove }");
  const censor: RedactPath['censor'] = (value, path) => {
    if (remove) return undefined;
    try {
      return typeof given === 'function' ? given(value, path) : given;
    } catch {
      return REDACTED;
    }
  };
  return paths.map((path: string) => ({
    steps: [...path.matchAll(STEP)].map(([bare, , quoted]) => quoted ?? bare),
    censor,
  }));
}

/** The value with all that is at these paths censored. Only the objects on the way there are copied. */
export function withPathsHidden<Value>(value: Value, paths: readonly RedactPath[]): Value {
  return paths.reduce<unknown>((hidden, path) => withPathHidden(hidden, path, []), value) as Value;
}

function withPathHidden(value: unknown, path: RedactPath, taken: string[], causes = 0): unknown {
  const step = path.steps[taken.length];
  if (step === undefined) return value === undefined ? value : path.censor(value, taken);
  // A revoked proxy cannot be copied. The serializer marks it.
  if (typeof value !== 'object' || value === null || attempt(() => isOrdinary(value)) === undefined) return value;
  const isError = isReadableError(value);
  // A map, or an object with `toJSON`, is not written by its own keys.
  const simpler = isError || isOrdinary(value) ? value : (attempt(() => simplify(value, Infinity)) ?? value);
  const written = simpler instanceof Excerpt ? simpler.value : simpler;
  if (written !== value && attempt(() => isOrdinary(written))) {
    const hidden = withPathHidden(written, path, taken);
    if (hidden !== written) return hidden;
  }

  const keys =
    step === '*' ? [...new Set([...(isError ? ['message', 'stack', 'cause'] : []), ...readKeys(value)])] : [step];
  const changes = keys.flatMap((key) => {
    const member = read(value, key);
    const hidden = withPathHidden(member, path, [...taken, key]);
    return Object.is(hidden, member) ? [] : [[key, hidden] as const];
  });
  if (changes.length === 0) return value;
  if (isError) {
    // pino writes the causes as a part of the error's message and stack.
    const cause = (step === 'message' || step === 'stack') && read(value, 'cause');
    const parts = cause
      ? { cause: causes < MOST_CAUSES ? withPathHidden(cause, path, taken, causes + 1) : undefined }
      : {};
    return copyError(value, parts, { ...readProperties(value), ...parts, ...Object.fromEntries(changes) });
  }
  const properties = {
    ...Object.getOwnPropertyDescriptors(value),
    ...Object.fromEntries(changes.map(([key, hidden]) => [key, { value: hidden, enumerable: true }])),
  };
  return Object.defineProperties(Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value)), properties);
}
