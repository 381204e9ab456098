import type { Attributes } from './logger.js';
import { severityOfCall, WARN } from './severity.js';
import { parseTemplate } from './template.js';

/** A call's arguments sorted out: its body, its attributes object, and attributes made of whatever else it had. */
export type Call = [body: string, attributes: object | undefined, extras: Attributes];

/** Other loggers' levels that are not ours too. */
const OTHER_LEVELS = /^(silly|verbose|http|notice|err|severe|crit(ical)?|alert|emerg(ency)?|panic)$/i;

/** What `run` gives, or nothing if it throws. */
export function attempt<Result>(run: () => Result): Result | undefined {
  try {
    return run();
  } catch {
    return undefined;
  }
}

/** Whether a value is an Error, from this realm or another. Throws on a revoked proxy. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || /^\[object (Error|DOMException)]$/.test(Object.prototype.toString.call(value));
}

/** What an argument is for, unless an earlier one has that role. Throws on a revoked proxy. */
function roleOf(value: unknown, index: number): 'body' | 'error' | 'attributes' | 'other' {
  if (typeof value === 'string' || (index === 0 && Object(value) !== value)) return 'body';
  if (typeof value !== 'object' || Array.isArray(value)) return 'other';
  return isError(value) ? 'error' : 'attributes';
}

/** Sorts out arguments in any order, so that nothing that a caller passes by habit is dropped. Never throws. */
export function readCall(severity: number, given: readonly unknown[]): Call {
  let body: string | undefined;
  let attributes: object | undefined;
  const extras: Record<string, unknown> = {};
  const others: unknown[] = [];
  given.forEach((value, index) => {
    if (value == null) return;
    const role = attempt(() => roleOf(value, index));
    if (role === 'body' && body === undefined) body = String(value);
    else if (role === 'error' && !extras.error) extras.error = value;
    else if (role === 'attributes' && !attributes) attributes = value;
    else others.push(value);
  });
  const { error } = extras;
  const [other] = others;
  if (severity >= WARN && given.length === 2 && others.length === 1 && !attributes && !error) {
    // Anything can be thrown, and `logger.error(body, caught)` is how it arrives. `%c` is more often a URL's.
    const isThrown = Object(other) !== other && parseTemplate(body ?? '').placeholders.every((found) => found === '%c');
    if (isThrown && body !== undefined) return [body, undefined, thrown(other)];
  }
  if (error && attempt(() => hasOtherError(attributes as Attributes, error))) {
    others.push(error);
    delete extras.error;
  }
  if (others.length > 0) extras.arguments = others;
  return [body ?? attempt(() => bodyIn(attributes as Attributes, error)) ?? '(no message)', attributes, extras];
}

/**
 * The severity and the arguments of a `log` call that starts with no severity: winston's `log({ level, message })`,
 * `log('text')` as on the console, or `log('verbose', 'text')` with another logger's level. Any other word is a
 * level only in the full form, before a body and attributes.
 */
export function readLogCall(first: unknown, rest: readonly unknown[]): [severity: number, ...given: unknown[]] {
  const level = attempt(() => (first as Attributes | undefined)?.level);
  const isFullForm = typeof rest[0] === 'string' && typeof rest[1] === 'object';
  const isLevelName = typeof first === 'string' && (isFullForm ? /^\w+$/ : OTHER_LEVELS).test(first);
  return [severityOfCall(typeof level === 'string' && level), ...(isLevelName ? [...rest, first] : [first, ...rest])];
}

/** A record has room for one error of its own, and that in the attributes wins. */
function hasOtherError({ error, err }: Attributes = {}, given: unknown): boolean {
  return [error, err].some((value) => value !== given && isError(value));
}

function thrown(value: unknown): Attributes {
  return { 'error.type': typeof value, 'exception.type': typeof value, 'exception.message': String(value) };
}

/** The nearest thing to a body in a call that has none. */
function bodyIn(attributes: Attributes = {}, given: unknown): string | undefined {
  const { message, msg, error, err, 'event.name': event } = attributes;
  const failure = (given ?? error ?? err) as Error | undefined;
  const candidates = [message, msg, failure?.message, failure?.name, event];
  return candidates.find((text): text is string => typeof text === 'string' && text !== '');
}
