import { isReadableError, read, readProperties, readText } from '../internal/safe-read.js';
import { ERROR, FATAL, TRACE } from '../library/severity.js';
import { ambient } from '../record/ambient.js';
import { Excerpt } from './objects.js';
import { TRUNCATED } from './strings.js';

/** Properties that a description has a place of its own for. */
const DESCRIBED = new Set(['name', 'message', 'stack', 'cause']);
/** A message longer than this is left out of the stack, where it would push the frames past the string limit. */
const LONGEST_MESSAGE_IN_STACK = 4096;

/** The errors whose stack has been written, each with the severity of that record. */
export type WrittenStacks = WeakMap<object, number>;

/** What describing an error needs to know about the record that it goes into. */
export interface ErrorPolicy {
  /** 0 for attributes that serve many records. */
  readonly severity: number;
  readonly stackLevel: number;
  readonly written: WrittenStacks;
  /** The most causes, and the most fields, to read. */
  readonly items: number;
  keysOf(source: object): readonly string[];
  /** Is shown each cause that may have fields. */
  visitCause(cause: object): void;
}

/** An error's parts, raw: the serializer still has to bound and redact them. */
export interface ErrorDescription {
  readonly type: string;
  readonly code: string | number | undefined;
  readonly message: unknown;
  readonly fields: object | undefined;
  readonly causes: readonly unknown[] | undefined;
  readonly stacktrace: string | undefined;
  readonly repeated: true | undefined;
}

/** Describes an error and its chain. Stacks are given from `stackLevel` up, and are not repeated (§4.7). */
export function describeError(error: Error, policy: ErrorPolicy): ErrorDescription {
  const { chain, complete } = chainOf(error, policy.items);
  const causes: unknown[] = chain.map(describeCause);
  for (const cause of chain) if (typeof cause === 'object' && cause !== null) policy.visitCause(cause);
  if (!complete) causes.push(TRUNCATED);
  const withStack = policy.severity >= (ambient.keepsStacks ? TRACE : policy.stackLevel);
  const repeated = withStack && wasWritten(error, policy);
  return {
    type: typeOf(error),
    code: codeOf(error),
    message: read(error, 'message'),
    fields: fieldsOf(error, policy),
    causes: causes.length > 0 ? causes : undefined,
    stacktrace: withStack && !repeated ? stacksOf(error, chain, policy) : undefined,
    repeated: repeated || undefined,
  };
}

/** The attributes for a record's own error. */
export function errorAttributes(error: ErrorDescription): Record<string, unknown> {
  const { type, code } = error;
  return {
    'error.type': code === undefined ? type : String(code),
    'exception.type': type,
    'exception.message': error.message,
    'exception.stacktrace': error.stacktrace,
    'exception.repeated': error.repeated,
    'exception.causes': error.causes,
    'exception.fields': error.fields,
  };
}

/** The class's name, unless the error was given a name of its own or its class says nothing. */
function typeOf(error: Error): string {
  const name = read(error, 'name');
  const className = read(read(error, 'constructor'), 'name');
  const saysMore = typeof className === 'string' && !['', 'Error', 'Object', 'DOMException'].includes(className);
  if (saysMore && !Object.hasOwn(error, 'name')) return className;
  return typeof name === 'string' && name !== '' ? name : 'Error';
}

function codeOf(error: Error): string | number | undefined {
  // A DOMException's code is a legacy number; its name is what tells one from another.
  if (read(error, Symbol.toStringTag) === 'DOMException') return undefined;
  const code = read(error, 'code');
  return typeof code === 'number' || (typeof code === 'string' && code !== '') ? code : undefined;
}

function fieldsOf(error: Error, { keysOf, items }: ErrorPolicy): Excerpt | undefined {
  const keys = keysOf(error);
  const isDescribed = (key: string): boolean =>
    DESCRIBED.has(key) || (key === 'code' && codeOf(error) !== undefined) || (key === 'errors' && !!membersOf(error));
  const names = keys.slice(0, items).filter((key) => !isDescribed(key));
  const more = Math.max(keys.length - items, 0);
  if (names.length + more === 0) return undefined;
  return new Excerpt(readProperties(error, names), more);
}

/** An AggregateError's members. Other errors use `errors` for details, which are fields. */
function membersOf(error: Error): readonly unknown[] | undefined {
  const members = read(error, 'errors');
  if (!Array.isArray(members)) return undefined;
  const isAggregate = !Object.prototype.propertyIsEnumerable.call(error, 'errors');
  return isAggregate || isReadableError(members[0]) ? members : undefined;
}

/** Every cause and member under an error, depth first and each error once, so that a loop ends. */
function chainOf(error: Error, most: number): { chain: unknown[]; complete: boolean } {
  const chain: unknown[] = [];
  const pending = directCauses(error, most);
  const seen = pending.length > 0 ? new Set<unknown>([error]) : undefined;
  for (let steps = 0; seen && pending.length > 0 && steps < most; steps++) {
    const cause = pending.pop();
    if (seen.has(cause)) continue;
    chain.push(cause);
    if (!isReadableError(cause)) continue;
    seen.add(cause);
    pending.push(...directCauses(cause, most - steps));
  }
  return { chain, complete: pending.length === 0 };
}

/** Last first, for a stack. One more than `most` members shows that there were more. */
function directCauses(error: Error, most: number): unknown[] {
  const causes = membersOf(error)?.slice(0, most + 1) ?? [];
  const cause = read(error, 'cause');
  if (cause !== undefined && cause !== null) causes.push(cause);
  return causes.reverse();
}

function describeCause(cause: unknown): object {
  if (isReadableError(cause)) return { type: typeOf(cause), message: read(cause, 'message'), code: codeOf(cause) };
  if (typeof cause !== 'object' || cause === null) return { type: typeof cause, message: String(cause) };
  return { type: 'object', message: readText(cause, 'message'), fields: cause };
}

/** A stack in a lesser record below ERROR does not count, since a sink's level or a query may leave that record out. */
function wasWritten(error: Error, { severity, written }: ErrorPolicy): boolean {
  return severity < FATAL && (written.get(error) ?? 0) >= Math.min(severity, ERROR);
}

function stacksOf(error: Error, chain: readonly unknown[], policy: ErrorPolicy): string | undefined {
  let stacks = takeStack(error, policy);
  for (const cause of chain) {
    if (!isReadableError(cause)) continue;
    const stack = wasWritten(cause, policy) ? `${typeOf(cause)} (stack written earlier)` : takeStack(cause, policy);
    if (stack !== undefined) stacks = `${stacks ?? typeOf(error)}\nCaused by: ${stack}`;
  }
  return stacks;
}

function takeStack(error: Error, policy: ErrorPolicy): string | undefined {
  const stack = read(error, 'stack');
  if (typeof stack !== 'string') return undefined;
  policy.written.set(error, policy.severity);
  const message = readText(error, 'message');
  return message.length > LONGEST_MESSAGE_IN_STACK ? stack.replace(message, TRUNCATED) : stack;
}
