// The one file that reads Node's private parts. Each read works, with less effect, where the part is missing.

/** False on Bun and Deno, which have Node's modules but other private parts. */
export const isNode = !process.versions.bun && !process.versions.deno;

/** Whether the `exit` event has begun. */
export const isNodeExiting = (): boolean => (process as { _exiting?: boolean })._exiting === true;

/** The head of an HTTP response as it was sent, whatever has been set on the response since. */
export const sentHeadOf = (response: object): unknown => (response as { _header?: unknown })._header;

let outHeaders: symbol | undefined;

/** The key under which Node keeps what `setHeader` has set on an HTTP/1 response; the value is `null` until then. */
export function headerStoreKey(response: object): symbol | undefined {
  if (!isNode || 'stream' in response) return undefined;
  outHeaders ??= Object.getOwnPropertySymbols(response).find(({ description }) => description === 'kOutHeaders');
  return outHeaders;
}

/** `process.stdout` or `process.stderr`. Asking for one makes it. */
export const streamOn = (fd: number): NodeJS.WriteStream => (fd === 1 ? process.stdout : process.stderr);

/** What is used of the handle under `process.stdout` and `process.stderr`. */
interface StreamHandle {
  setBlocking?(blocking: boolean): unknown;
  /** The bytes that the handle was given, and those of them that still wait for room. */
  readonly bytesWritten?: number;
  readonly writeQueueSize?: number;
}

/** The handle of Node's own stream on a pipe or a socket. Files have none, and terminals need none. */
export function handleOf(fd: number): StreamHandle | undefined {
  const stream = streamOn(fd);
  return stream.isTTY ? undefined : (stream as { _handle?: StreamHandle })._handle;
}

const loadedModules = (process as { moduleLoadList?: readonly string[] }).moduleLoadList ?? [];
let modulesSeen = 0;
let mayHaveStreams = false;

/**
 * Whether `process.stdout` or `process.stderr` may exist. Asking for one would make it, which loads `node:net` and puts
 * a pipe in non-blocking mode; so this looks at whether the modules that they need have been loaded.
 */
function streamsMayExist(): boolean {
  for (; !mayHaveStreams && modulesSeen < loadedModules.length; modulesSeen++) {
    mayHaveStreams = /^NativeModule (net|internal\/fs\/sync_write_stream)$/.test(loadedModules[modulesSeen] as string);
  }
  return mayHaveStreams;
}

/**
 * Watches Node's own stream on a descriptor that we write to as well. When a pipe is full, that stream sends part of
 * a `console.log` now and the rest later, and a record written in between would be joined to that part.
 */
export class NodeStream {
  private isFound = false;
  private handle: StreamHandle | undefined = undefined;

  constructor(private readonly fd: number) {}

  /** If the stream has stopped in the middle of a write, the number of bytes that it has ever sent. */
  stoppedAt(): number | undefined {
    if (!this.isFound && streamsMayExist()) {
      this.isFound = true;
      this.handle = handleOf(this.fd);
    }
    const waiting = this.handle?.writeQueueSize;
    return waiting ? (this.handle?.bytesWritten ?? 0) - waiting : undefined;
  }
}

/** Node's stream on this descriptor, if someone has replaced its `write`. */
export function replacedStream(fd: number): NodeJS.WriteStream | undefined {
  const stream = streamsMayExist() ? streamOn(fd) : undefined;
  return stream && stream.write !== Object.getPrototypeOf(stream).write ? stream : undefined;
}

/** Runs the runtime's printer of warnings, and gives what it wrote to stderr, which goes nowhere. */
export function consoleStderrOf(print: () => void): string {
  const nothing = (): void => {};
  let text = '';
  const write = (chunk: string): void => {
    text += chunk;
  };
  // Node prints through the global console's original methods, and Bun and Deno through the stream.
  const [holder, key, replacement] = isNode
    ? [console, '_stderr', { write, once: nothing, removeListener: nothing, listenerCount: () => 1 }]
    : [process.stderr, 'write', write];
  const original = Reflect.get(holder, key);
  Reflect.set(holder, key, replacement);
  try {
    print();
  } finally {
    Reflect.set(holder, key, original);
  }
  return text;
}

/** Whether this is the `warning` listener with which Node prints warnings. */
export const isWarningPrinter = ({ name }: { name: string }): boolean => name === 'onWarning';
