import { read, readProperties } from '../internal/safe-read.js';

const types = process.getBuiltinModule('node:util/types');

/** A collection read only as far as the limit: `value` holds its first entries, and `more` were left. */
export class Excerpt {
  constructor(
    readonly value: object,
    readonly more: number,
  ) {}
}

/** The properties that the rules below look at. */
type Probe = Readonly<Record<string, unknown>>;

interface ObjectRule {
  /** `tag` is the object's `Symbol.toStringTag`, which unlike `instanceof` holds across realms and polyfills. */
  matches(value: Probe, tag: unknown): boolean;
  simplify(value: never, items: number): unknown;
}

const summary = (value: Probe, ...keys: string[]): object => ({ type: classOf(value), ...readProperties(value, keys) });
const isStream = (value: Probe): boolean => typeof value.pipe === 'function' && typeof value.on === 'function';
const isIncoming = (value: Probe): boolean => isStream(value) && 'rawHeaders' in value;
const isOutgoing = (value: Probe): boolean => isStream(value) && 'setHeader' in value;
const isHttpMessage = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && (isIncoming(value as Probe) || isOutgoing(value as Probe));
const OPAQUE = new Set<unknown>(['Promise', 'WeakMap', 'WeakSet', 'WeakRef', 'Generator', 'AsyncGenerator']);

/** Objects whose own keys say too little or far too much. The first rule that matches is used. */
const OBJECT_RULES: readonly ObjectRule[] = [
  { matches: types.isDate, simplify: (date: Date) => (Number.isNaN(+date) ? 'Invalid Date' : date.toISOString()) },
  {
    matches: (value) => ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value),
    simplify: (buffer: ArrayBuffer) => `[${classOf(buffer)}: ${buffer.byteLength} bytes]`,
  },
  { matches: (_, tag) => tag === 'Blob' || tag === 'File', simplify: (blob: Blob) => `[Blob: ${blob.size} bytes]` },
  { matches: (value, tag) => tag === 'URL' || tag === 'URLSearchParams' || types.isRegExp(value), simplify: String },
  { matches: types.isBoxedPrimitive, simplify: (boxed: object) => boxed.valueOf() },
  { matches: types.isMap, simplify: (map: Map<unknown, unknown>, items) => keyed(map, map.size, items) },
  {
    matches: types.isSet,
    simplify: (set: Set<unknown>, items) => new Excerpt(take(set, items), Math.max(set.size - items, 0)),
  },
  {
    matches: (_, tag) => tag === 'Headers' || tag === 'FormData',
    simplify: (entries: Iterable<[string, unknown]>, items) => keyed(entries, [...entries].length, items),
  },
  { matches: (_, tag) => OPAQUE.has(tag), simplify: (value: Probe) => `[${read(value, Symbol.toStringTag)}]` },
  { matches: (_, tag) => tag === 'Request', simplify: (request: Probe) => summary(request, 'method', 'url') },
  { matches: (_, tag) => tag === 'Response', simplify: (response: Probe) => summary(response, 'status', 'url') },
  // Requests, responses and sockets of node:http and node:net lead to the server, its buffers and other clients.
  {
    matches: isIncoming,
    simplify: (message: Probe) => (message.method ? summary(message, 'method', 'url') : summary(message, 'statusCode')),
  },
  {
    matches: isOutgoing,
    simplify: (message: Probe) =>
      message.path ? summary(message, 'method', 'host', 'path') : summary(message, 'statusCode'),
  },
  {
    matches: (value) => isStream(value) && 'remotePort' in value,
    simplify: (socket: Probe) => summary(socket, 'localPort', 'remotePort'),
  },
  // Fastify's request and reply, which hold the parsed body and the server beside the message itself.
  {
    matches: (value) => Object.hasOwn(value, 'raw') && isHttpMessage(read(value, 'raw')),
    simplify: (wrapper: Probe, items) => simplify(wrapper.raw as object, items),
  },
  { matches: isStream, simplify: (stream: Probe) => `[${classOf(stream)}]` },
];

/** Whether an object is written by its own keys or items, with no rule and no `toJSON` to ask. */
export function isOrdinary(value: object): boolean {
  // This read comes first: it tells V8 the object's shape, which saves a call to get the prototype.
  if (typeof (value as Probe).toJSON === 'function') return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === Array.prototype || prototype === null;
}

/** Whether an object's prototype is no class's, as after `Object.create(defaults)`. */
export function inheritsData(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return prototype !== Object.prototype && prototype !== null && !Object.hasOwn(prototype, 'constructor');
}

/** What to write for an object that is neither ordinary nor an Error: a scalar, an `Excerpt` or an object. May throw. */
export function simplify(value: object, items: number): unknown {
  if (value instanceof Excerpt) return value;
  const probe = value as Probe;
  const tag = read(value, Symbol.toStringTag);
  const rule = OBJECT_RULES.find((candidate) => candidate.matches(probe, tag));
  if (rule) return rule.simplify(value as never, items);
  return typeof probe.toJSON === 'function' ? probe.toJSON() : value;
}

function classOf(value: object): string {
  return String(read(read(value, 'constructor'), 'name') || 'Object');
}

function take<Item>(iterable: Iterable<Item>, most: number): Item[] {
  const taken: Item[] = [];
  for (const item of iterable) if (taken.push(item) >= most) break;
  return taken;
}

/** Entries as an object, so that the key rules see them; as pairs when the keys would not survive as text. */
function keyed(entries: Iterable<[unknown, unknown]>, size: number, items: number): Excerpt {
  const pairs = take(entries, items);
  const asText = pairs.every(([key]) => typeof key === 'string' || typeof key === 'number');
  const object = asText ? Object.fromEntries(pairs) : undefined;
  return new Excerpt(object && Object.keys(object).length === pairs.length ? object : pairs, size - pairs.length);
}
