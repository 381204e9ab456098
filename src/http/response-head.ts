import type { ServerResponse } from 'node:http';
import { headerStoreKey, sentHeadOf } from '../internal/node-internals.js';
import { ID_HEADER } from './exchange.js';

const isIdHeader = (name: unknown): boolean => String(name).toLowerCase() === ID_HEADER;

/** The headers for `writeHead` in the form that they came in, with the id unless they have one. */
function withId(headers: object, id: unknown): object {
  if (!Array.isArray(headers)) return Object.keys(headers).some(isIdHeader) ? headers : { [ID_HEADER]: id, ...headers };
  if (Array.isArray(headers[0]))
    return headers.some(([name]) => isIdHeader(name)) ? headers : [[ID_HEADER, id], ...headers];
  return headers.some((name, at) => at % 2 === 0 && isIdHeader(name)) ? headers : [ID_HEADER, id, ...headers];
}

type Fields = Record<string | symbol, unknown>;

/**
 * Node sends the headers of `writeHead` as they are only if none was set before. Otherwise it refuses a list of pairs,
 * and may keep only the last of a repeated name. So if only the id was set, this hides it and passes it with the others.
 */
function callWriteHead(response: ServerResponse, writeHead: unknown, given: unknown[]): ServerResponse {
  const call = writeHead as (...given: unknown[]) => ServerResponse;
  const at = typeof given[1] === 'string' || given[2] ? 2 : 1;
  const headers = given[at];
  if (!headers || !response.getHeaderNames().every(isIdHeader)) return call.apply(response, given);
  if (response.hasHeader(ID_HEADER)) given[at] = withId(headers, response.getHeader(ID_HEADER));
  const fields = response as unknown as Fields;
  const key = headerStoreKey(response) as symbol;
  const store = fields[key];
  fields[key] = null;
  try {
    return call.apply(response, given);
  } finally {
    fields[key] ??= store;
  }
}

/** The deprecated alias of `writeHead`. */
function writeHeader(this: ServerResponse, ...given: unknown[]): ServerResponse {
  return callWriteHead(this, Object.getPrototypeOf(this).writeHeader, given);
}

/** Sets the id's header, without changing what `writeHead` does with the application's own. */
export function setIdHeader(response: ServerResponse, id: string): void {
  const fields = response as unknown as Fields;
  const key = headerStoreKey(response);
  if (key !== undefined && fields[key] === null) {
    const { writeHead } = response;
    response.writeHead = (...given: unknown[]) => callWriteHead(response, writeHead, given);
    fields.writeHeader &&= writeHeader;
  }
  response.setHeader(ID_HEADER, id);
}

/** The values of a header in the head that was sent. `getHeader` does not know those that only `writeHead` was given. */
export function sentHeader(response: ServerResponse, name: string): string[] | undefined {
  const lines = String(sentHeadOf(response)).split('\r\n');
  const own = lines.filter((line) => line.toLowerCase().startsWith(`${name}: `));
  return own.length > 0 ? own.map((line) => line.slice(name.length + 2)) : undefined;
}
