import { read, readProperties } from './safe-read.js';

type Properties = Readonly<Record<string, unknown>>;

/** What is read of an error, though it is seldom among its keys. */
const PARTS = ['message', 'stack', 'code', 'cause', 'errors'];

/**
 * An error of the original's class, with these `fields` as its enumerable properties. Its name, message, stack, code
 * and causes are the original's, unless `parts` or `fields` has them.
 */
export function copyError(original: Error, parts: Properties, fields: Properties): Error {
  const copy: Error = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(original));
  const name = read(original, 'name');
  const hasOwnName = Object.hasOwn(original, 'name') || read(copy, 'name') !== name;
  const define = (key: string, value: unknown, enumerable: boolean): unknown =>
    Object.defineProperty(copy, key, { value, enumerable, writable: true, configurable: true });
  // Deleted first, or V8 would format the stack that it captured just now.
  delete copy.stack;
  // A getter of the class may work on the original alone, so even `undefined` takes its place.
  const hidden = { ...readProperties(original, PARTS), ...(hasOwnName && { name }), ...parts };
  for (const [key, value] of Object.entries(hidden)) if (value !== undefined || key in copy) define(key, value, false);
  for (const [key, value] of Object.entries(fields)) define(key, value, true);
  return copy;
}
