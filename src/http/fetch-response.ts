// What request logging does to a `Response`. It is replaced only where it must be: a server sends a string or a file
// with its length and type, which a copy with a stream for its body would lose.
import { setImmediate } from '../internal/timers.js';
import { attempt } from '../library/call.js';

const runtime = globalThis as { Bun?: { inspect(value: unknown): string }; Deno?: unknown };

/** How Bun shows a body that is no stream. Reading would not tell: it gives a large string or a file in pieces. */
const BUN_WHOLE_BODY = /^ {2}(?:Blob|File|S3)/m;

/** Some versions of Node cancel a response's body when its clone is collected. */
const clones = new WeakMap<Response, Response>();

/** Whether this is a `Response`, of any implementation: @hono/node-server replaces the global class. */
export const isResponse = (value: unknown): value is Response =>
  typeof (value as Response | undefined)?.status === 'number' &&
  typeof (value as Response).headers?.get === 'function' &&
  typeof (value as Response).clone === 'function';

/** An upgrade and a network error have statuses that no copy can have, and servers know them by their identity. */
const canBeCopied = (response: Response): boolean => response.status >= 200;

/** Whether the body is one piece that is there already. It reads a clone, and so leaves the response as it is. */
async function isWhole(response: Response): Promise<boolean> {
  const clone = response.clone();
  clones.set(response, clone);
  const reader = clone.body?.getReader();
  if (reader === undefined) return true;
  const readTwice = async (): Promise<boolean> => (await reader.read()).done || (await reader.read()).done;
  const nextTurn = new Promise<boolean>((resolve) => setImmediate(() => resolve(false)));
  const result = await Promise.race([readTwice().catch(() => false), nextTurn]);
  reader.cancel().catch(() => {});
  return result;
}

/** Whether some of the body is still to come. The Fetch standard has no way to ask, so each runtime has its own. */
export async function hasStreamedBody(response: Response): Promise<boolean> {
  try {
    if (!canBeCopied(response) || response.bodyUsed) return false;
    if (runtime.Bun) return !BUN_WHOLE_BODY.test(runtime.Bun.inspect(response)) && response.body?.locked === false;
    // Deno forgets a body's length when `body` is read.
    if (!runtime.Deno) {
      const { body } = response;
      if (body === null || body.locked) return false;
      // Node makes a byte stream of a string or a buffer, so any other stream is the application's.
      const byteReader = attempt(() => body.getReader({ mode: 'byob' }));
      if (!byteReader) return true;
      byteReader.releaseLock();
    }
    return !(await isWhole(response));
  } catch {
    // The body is locked, which is for the server to report.
    return false;
  }
}

/** A response like this one, of its class and with its properties, with another body. */
export function withBody(response: Response, body: ReadableStream | null): Response {
  const init = { status: response.status, statusText: response.statusText, headers: new Headers(response.headers) };
  const own = attempt(() => new (response.constructor as typeof Response)(body, init)) as Response | undefined;
  // A subclass may take other arguments.
  const copy = own?.body === body && own.status === init.status ? own : new Response(body, init);
  for (const key of ['url', 'redirected', 'type', ...Object.keys(response)] as (keyof Response)[]) {
    const value = response[key];
    if (copy[key] !== value) Reflect.defineProperty(copy, key, { value, configurable: true, writable: true });
  }
  return copy;
}

/** The response with this header; a copy if its headers are immutable, as those of `fetch` and `redirect` are. */
export function withHeader(response: Response, name: string, value: string): Response {
  try {
    response.headers.set(name, value);
    return response;
  } catch {
    if (!canBeCopied(response) || response.bodyUsed || response.body?.locked) return response;
    const copy = withBody(response, response.body);
    copy.headers.set(name, value);
    return copy;
  }
}
