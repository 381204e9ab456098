import { accessSync, constants, createReadStream, fstatSync, open, type Stats, statSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { terminalSafe } from '../../formatters/terminal-text.js';
import { attempt } from '../../library/call.js';
import { endProgress, scrubber, showProgress } from '../terminal.js';
import { UsageError } from '../usage-error.js';
import { utf8Chunks } from './bytes.js';
import type { Line, Notify } from './line.js';
import { LineSplitter } from './line-splitter.js';

/** How long a pipe must be quiet before what is held back for more lines is shown. */
export const QUIET_MS = 250;
/** One step's records are held and written together. Less costs more writes, and more costs the garbage collector. */
const STEP_BYTES = 64 * 1024;
/** Each read of a file is handed to another thread and back, so a few large ones cost less. */
const FILE_READS = { highWaterMark: 256 * 1024 };
const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EACCES: 'you have no permission to read it',
};

/** A file, or standard input. */
export interface Input {
  /** Redacted, and safe on a terminal. */
  readonly name: string;
  /** Absent for a pipe. */
  readonly size: number | undefined;
  /** Its text, unpacked and as UTF-8. */
  open(): AsyncIterable<Buffer>;
}

function statsOf(path: string): Stats {
  try {
    if (path !== '-') accessSync(path, constants.R_OK);
    const stats = path === '-' ? fstatSync(0) : statSync(path);
    if (stats.isDirectory()) throw new Error('it is a folder; name the files in it');
    return stats;
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new UsageError(`cannot read ${path}: ${REASONS[code] ?? message}`);
  }
}

async function streamOf(path: string, stats: Stats): Promise<AsyncIterable<Buffer>> {
  if (path === '-')
    return stats.isFile() ? createReadStream('', { ...FILE_READS, fd: 0, autoClose: false }) : process.stdin;
  if (!stats.isFIFO()) return createReadStream(path, FILE_READS);
  // A file stream would block one of libuv's four threads for as long as the pipe is quiet.
  const { Socket } = process.getBuiltinModule('node:net');
  return new Socket({ fd: await promisify(open)(path, 'r'), readable: true, writable: false });
}

function inputOf(path: string, encoding: string | undefined): Input {
  const stats = statsOf(path);
  const name = path === '-' ? '(stdin)' : terminalSafe(scrubber.text(path));
  const size = stats.isFile() ? stats.size : undefined;
  async function* bytes(): AsyncIterable<Buffer> {
    let read = 0;
    for await (const chunk of await streamOf(path, stats)) {
      read += chunk.length;
      if (size) showProgress(name, read / size);
      yield chunk;
    }
  }
  return { name, size, open: () => utf8Chunks(bytes(), encoding) };
}

/** The inputs that a call names. It throws before anything is read if one cannot be. */
export function findInputs(paths: readonly string[], encoding: string | undefined): Input[] {
  if (!attempt(() => new TextDecoder(encoding)))
    throw new UsageError(`--encoding "${encoding}" is unknown; use a name such as windows-1252, latin1 or shift_jis`);
  if (paths.length === 0 && process.stdin.isTTY)
    throw new UsageError('there is no input; name a file, or pipe logs in');
  return (paths.length > 0 ? paths : ['-']).map((path) => inputOf(path, encoding));
}

/** Gives an input's readable lines to `take`. It yields after each step, in a pause and at the end. */
export async function* readLines(
  input: Input,
  take: (line: Line) => void,
  notify: Notify,
): AsyncIterable<'read' | 'quiet' | 'end'> {
  const splitter = new LineSplitter(take, notify);
  const chunks = input.open()[Symbol.asyncIterator]();
  const fail = (error: Error): IteratorReturnResult<undefined> => {
    if (error instanceof UsageError) throw new UsageError(`cannot read ${input.name}: ${error.message}`);
    notify(splitter.number, `the rest cannot be read: ${error.message}`);
    return { done: true, value: undefined };
  };
  for (;;) {
    const next = chunks.next().catch(fail);
    if (input.size === undefined && (await Promise.race([next.then(() => false), delay(QUIET_MS, true)])))
      yield 'quiet';
    const { done, value } = await next;
    if (done) break;
    for (let start = 0; start < value.length; start += STEP_BYTES) {
      splitter.push(value.subarray(start, start + STEP_BYTES));
      yield 'read';
    }
  }
  splitter.end();
  endProgress();
  yield 'end';
}
