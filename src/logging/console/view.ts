// The console and the serializer read objects differently. Capture must never show more than the console would have.
import { format, inspect, types } from 'node:util';
import { isOrdinary, simplify } from '../../encoding/objects.js';
import { TRUNCATED } from '../../encoding/strings.js';
import { copyError } from '../../internal/error-copy.js';
import { read } from '../../internal/safe-read.js';
import { attempt, isError } from '../../library/call.js';
import { parseTemplate } from '../../library/template.js';

/** Bounds the work for one call. */
const MOST_OBJECTS = 10_000;
const DEEPEST = 16;
/** Node's own classes with an inspect method. The serializer has rules for them, which show no more. */
const BUILT_IN = /^(?:URL|URLSearchParams|Headers|FormData|Request|Response|Blob|File|DOMException)$/;

type Inspectable = { readonly [inspect.custom]?: unknown; readonly [Symbol.toStringTag]?: unknown; toJSON?: unknown };

/** Makes what the console shows of values. */
class View {
  private objectsLeft = MOST_OBJECTS;
  private readonly ancestors: object[] = [];

  /** `depth` is the number of levels that may be opened under this value's own. */
  of(value: unknown, depth: number): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if (this.ancestors.includes(value)) return '[circular]';
    if (this.objectsLeft-- <= 0 || this.ancestors.length > 2 * DEEPEST) return TRUNCATED;
    this.ancestors.push(value);
    try {
      return this.ofObject(value, depth);
    } catch {
      return '[unreadable]';
    } finally {
      this.ancestors.pop();
    }
  }

  private ofObject(value: Inspectable, depth: number): unknown {
    const custom = value[inspect.custom];
    const tag = Buffer.isBuffer(value) ? 'Buffer' : String(value[Symbol.toStringTag]);
    const isBuiltIn = BUILT_IN.test(tag) || ArrayBuffer.isView(value);
    const usual = isBuiltIn && read(read(read(globalThis, tag), 'prototype'), inspect.custom);
    if (typeof custom === 'function' && custom !== usual) {
      const options = { ...inspect.defaultOptions, depth, colors: false, stylize: (text: string) => text };
      const shown = custom.call(value, depth, options, inspect);
      if (shown !== value) return this.of(shown, depth);
    }
    if (isBuiltIn || types.isDate(value)) return value;
    if (depth < 0) return `[${value.constructor?.name ?? 'Object'}]`;
    if (types.isMap(value)) return new Map(this.items(value, value.size, depth + 1, (more) => [TRUNCATED, more]) as []);
    const mark = (more: number): string => `[truncated: ${more} more]`;
    if (types.isSet(value)) return this.items(value, value.size, depth, mark);
    if (Array.isArray(value)) return this.items(value, value.length, depth, mark);
    if (isError(value)) return this.error(value, depth);
    const hasOwnRule = !isOrdinary(value) && !value.toJSON && simplify(value, 1) !== value;
    return hasOwnRule ? value : this.members(value, depth);
  }

  private items(items: Iterable<unknown>, size: number, depth: number, mark: (more: number) => unknown): unknown[] {
    const most = Math.min(inspect.defaultOptions.maxArrayLength ?? Infinity, MOST_OBJECTS);
    const shown: unknown[] = [];
    for (const item of items) {
      if (shown.length >= most) break;
      shown.push(this.of(item, depth - 1));
    }
    return size <= most ? shown : [...shown, mark(size - most)];
  }

  /** The console calls no getter and no `toJSON`. */
  private members(source: object, depth: number): Record<string, unknown> {
    const shown = Object.entries(Object.getOwnPropertyDescriptors(source))
      .filter(([key, { enumerable }]) => enumerable && key !== 'toJSON')
      .map(([key, { value, get }]) => [key, get ? '[Getter]' : this.of(value, depth - 1)]);
    return Object.fromEntries(shown);
  }

  /** The console shows an error's stack, members and causes. It stays itself if it can, so that its stack is known. */
  private error(error: Error & { code?: unknown }, depth: number): Error {
    const { stack, message } = error;
    const members = this.members(error, depth);
    const hidden: Record<string, unknown> = { stack, message, code: undefined, cause: undefined, errors: undefined };
    if (stack && !stack.includes(message))
      hidden.message = stack.replace(/\n +at [\s\S]*/, '').replace(/^\w*Error: /, '');
    for (const key of ['cause', 'errors'])
      hidden[key] = this.of(Object.getOwnPropertyDescriptor(error, key)?.value, depth - 1);
    const isSame = Object.entries({ ...hidden, ...members }).every(([key, shown]) =>
      Object.is(shown, read(error, key)),
    );
    return isSame ? error : copyError(error, hidden, members);
  }
}

function viewAt(placeholder: string | undefined, value: unknown, view: View, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  try {
    if (placeholder === '%j') return JSON.parse(format('%j', value));
    if (placeholder === '%o') return view.of(value, 4);
    // For `%s`, the console shows what a class's own `toString` gives, or else one level.
    if (placeholder === '%s') {
      const text = format('%s', value);
      const isOwnText = !isError(value) && !ArrayBuffer.isView(value) && text === attempt(() => String(value));
      return isOwnText ? text : view.of(value, 0);
    }
    return placeholder === undefined || placeholder === '%O' ? view.of(value, depth) : format(placeholder, value);
  } catch {
    return view.of(value, depth);
  }
}

/** A call's arguments, with each object replaced by what the console would show of it. `depth` is `console.dir`'s. */
export function consoleView(values: readonly unknown[], depth: unknown): unknown[] {
  const placeholders = typeof values[0] === 'string' ? parseTemplate(values[0]).placeholders : [];
  const wanted = typeof depth === 'number' || depth === null ? depth : inspect.defaultOptions.depth;
  const levels = Math.min(wanted ?? DEEPEST, DEEPEST);
  const view = new View();
  return values.map((value, index) => viewAt(placeholders[index - 1], value, view, levels));
}
