import { jsonOf, NO_ATTRIBUTES } from '../encoding/encoded-attributes.js';
import type { ErrorDescription } from '../encoding/errors.js';
import { copyError } from '../internal/error-copy.js';
import { CRASH_CAPTURES, CRASH_LISTENER, sharedGlobal } from '../internal/globals.js';
import { isReadableError, read } from '../internal/safe-read.js';
import { setTimeout, withTimeout } from '../internal/timers.js';
import { readCall } from '../library/call.js';
import { ERROR, FATAL } from '../library/severity.js';
import { withStacks } from './context/with-context.js';
import type { Pipeline } from './pipeline.js';

/** How long a crashed process stays up for sinks that send over the network. */
const GRACE_MS = 2000;

const CRASHES = {
  uncaughtException: ['Uncaught exception', 'process.exception.uncaught'],
  unhandledRejection: ['Unhandled promise rejection', 'process.rejection.unhandled'],
} as const;
type Origin = keyof typeof CRASHES;

/** The listeners that PM2 adds, in cluster mode and in fork mode. */
const PM2_LISTENER = /^(?:uncaughtListener|bound on(?:UncaughtException|UnhandledRejection))$/;

type Listener = (error: unknown, origin: Origin) => void;
type CrashListener = Listener & { [CRASH_LISTENER]: () => Promise<unknown> | undefined };

/** One `Logging` instance, which may be another copy's. */
interface Capture {
  /** Writes the record to the destinations that are not in `served`, and adds them to it. */
  write(severity: number, error: unknown, origin: Origin, served: Set<unknown>): void;
  flush(): Promise<void>;
  redact(error: unknown): unknown;
}

/** The newest capture is first. A development server adds one at each reload, and may load this module anew. */
const shared = sharedGlobal(CRASH_CAPTURES, () => ({ captures: [] as Capture[], stopListening: (): void => {} }));

const events: NodeJS.EventEmitter = process;
const listenersOf = (event: Origin): Listener[] => events.listeners(event) as Listener[];
const isOurs = (listener: Listener): listener is CrashListener => CRASH_LISTENER in listener;

/**
 * Writes a FATAL record for an uncaught exception or rejection, in place of Node's unredacted report, and ends the
 * process or worker as Node would have, unless the application handles the event itself. Returns a function
 * that stops the capture.
 */
export function captureCrashes(pipeline: Pipeline): () => void {
  const capture: Capture = {
    write(severity, error, origin, served) {
      const [body, event] = CRASHES[origin] ?? CRASHES.uncaughtException;
      const [, thrownObject, extras] = readCall(FATAL, [body, error]);
      const sinks = pipeline.dispatcher.sinks.filter(
        (sink) => sink.threshold <= severity && !served.has(sink.destination),
      );
      for (const { destination } of sinks) served.add(destination);
      const attributes = { 'event.name': event, error: thrownObject, ...extras };
      pipeline.writeError(NO_ATTRIBUTES, severity, body, attributes, undefined, sinks);
    },
    flush: () => pipeline.dispatcher.flush(),
    redact: (error) => redactedError(pipeline, error),
  };
  if (shared.captures.unshift(capture) === 1) shared.stopListening = listen();
  return () => {
    if (!shared.captures.includes(capture)) return;
    shared.captures = shared.captures.filter((other) => other !== capture);
    if (shared.captures.length === 0) shared.stopListening();
  };
}

function write(severity: number, error: unknown, origin: Origin): void {
  const served = new Set();
  for (const capture of shared.captures) capture.write(severity, error, origin, served);
}

function listen(): () => void {
  let flushed: Promise<unknown> | undefined;
  const crash = (error: unknown, origin: Origin): void => {
    const { captures } = shared;
    write(FATAL, error, origin);
    flushed = Promise.all(captures.map((capture) => capture.flush()));
    const listeners = listenersOf('uncaughtException');
    if (listeners.every(isOurs)) void endWhenFlushed(listeners, () => captures[0]?.redact(error));
  };

  // PM2's listeners print the error unredacted, and do not end the process if they see another listener.
  const replaced = (Object.keys(CRASHES) as Origin[]).flatMap((event) =>
    listenersOf(event)
      .filter(({ name }) => process.env.pm_id !== undefined && PM2_LISTENER.test(name))
      .map((listener) => ({ event, listener })),
  );
  const ours: [Origin, Listener][] = [['uncaughtException', crash]];
  if (replaced.some(({ event }) => event === 'unhandledRejection')) {
    // Under PM2, a process outlives a rejection.
    ours.push(['unhandledRejection', (error) => write(ERROR, error, 'unhandledRejection')]);
  } else if (process.versions.bun && !process.execArgv.some((flag) => flag.startsWith('--unhandled-rejections'))) {
    // Node and Deno raise a rejection that nobody handles as an uncaught exception. Bun does so only with that flag.
    const raise: Listener = (error) => {
      const listeners = listenersOf('unhandledRejection');
      // An older copy has listeners of its own, and the first raises it for all.
      if (listeners[0] === raise && listeners.every(isOurs))
        events.emit('uncaughtException', error, 'unhandledRejection');
    };
    ours.push(['unhandledRejection', raise]);
  }
  for (const { event, listener } of replaced) events.off(event, listener);
  // First in line, so that a `once` listener of the application's is still there to be seen.
  for (const [event, listener] of ours) {
    events.prependListener(event, Object.assign(listener, { [CRASH_LISTENER]: () => flushed }));
  }
  return () => {
    for (const [event, listener] of ours) events.off(event, listener);
    for (const { event, listener } of replaced) events.on(event, listener);
  };
}

async function endWhenFlushed(listeners: readonly CrashListener[], redacted: () => unknown): Promise<void> {
  const { isMainThread } = process.getBuiltinModule('node:worker_threads');
  // The application goes on running while the sinks flush, and must not exit with code 0.
  process.once('exit', () => {
    process.exitCode ||= 1;
  });
  // By the next microtask, the listeners of older copies have written their records.
  await undefined;
  const flushes = Promise.all(listeners.map((listener) => listener[CRASH_LISTENER]()));
  await withTimeout(flushes, GRACE_MS);
  if (isMainThread) process.exit(1);
  // Node ends a worker on an error that no listener takes, and gives that error to the parent.
  const error = redacted();
  setTimeout(() => {
    for (const listener of listeners) events.off('uncaughtException', listener);
    throw error;
  }, 0);
}

/** The classes that keep their identity on the way from a worker to its parent. */
const STANDARD_ERRORS = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];
const MOST_CAUSES = 8;

/** What a worker's parent gets: a redacted copy of what was thrown. An Error keeps its name, code, fields and causes. */
function redactedError(pipeline: Pipeline, thrown: unknown, depth = 0): unknown {
  const encoded = withStacks(() => pipeline.encode(NO_ATTRIBUTES, { copy: thrown }, FATAL));
  const { copy } = JSON.parse(jsonOf(encoded));
  if (!isReadableError(thrown)) return copy;
  const { type, code, message, fields, stacktrace } = copy as ErrorDescription;
  const cause = depth < MOST_CAUSES ? read(thrown, 'cause') : undefined;
  const members = depth < MOST_CAUSES && thrown instanceof AggregateError ? thrown.errors.slice(0, MOST_CAUSES) : [];
  const blank = new (STANDARD_ERRORS.find((standard) => thrown instanceof standard) ?? Error)(String(message));
  const parts = {
    ...(stacktrace && { stack: stacktrace }),
    ...(cause !== undefined && { cause: redactedError(pipeline, cause, depth + 1) }),
  };
  return copyError(blank, parts, {
    ...(members.length > 0 && { errors: members.map((member) => redactedError(pipeline, member, MOST_CAUSES)) }),
    ...fields,
    ...(read(thrown, 'name') !== blank.name && { name: type }),
    ...(code !== undefined && { code }),
  });
}
