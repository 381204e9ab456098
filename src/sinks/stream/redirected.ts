import { appendFileSync, statSync } from 'node:fs';
import { handleOf, replacedStream, streamOn } from '../../internal/node-internals.js';
import { sleep } from '../../internal/timers.js';
import { readRange } from '../read-range.js';
import type { Stream } from './writer.js';

type LogType = 'out' | 'err';

/** Long enough for a write that PM2 has begun to reach its file. */
const PM2_WRITE_MS = 20;
/** The most that PM2's timestamps and other processes are taken to add for each line. */
const PM2_EXTRA_BYTES = 1024;

/**
 * The stream to write to in place of descriptor 1 or 2, where the descriptor is not what the operator reads. That is
 * so if the stream's `write` has been replaced, as in PM2's cluster mode, and on a Windows console, which takes the
 * bytes of a descriptor to be in its own code page.
 */
export function redirectedStream(fd: 1 | 2, mayBlock: boolean): Stream | undefined {
  const isPm2 = process.env.exec_mode === 'cluster_mode' && process.env.pm_id !== undefined;
  const replaced = replacedStream(fd);
  if (replaced && isPm2) return pm2Stream(replaced, fd === 1 ? 'out' : 'err');
  const isPm2Thread = isPm2 && !process.getBuiltinModule('node:worker_threads').isMainThread;
  const isWindowsConsole = process.platform === 'win32' && process.getBuiltinModule('node:tty').isatty(fd);
  if (!replaced && !isPm2Thread && !isWindowsConsole) return undefined;

  const stream = streamOn(fd);
  // A replacement that passes lines on must not leave them in Node's queue for a full pipe.
  if (mayBlock) handleOf(fd)?.setBlocking?.(true);
  // The callback of each write gets the error; without a listener, it would end the process too.
  if (stream.listenerCount('error') === 0) stream.on('error', () => {});
  let isWriting = false;
  let logsLines = false;
  return {
    write(text, done) {
      // The replacement has turned our line into a log call. That echo is dropped, and it is bypassed from now on.
      logsLines ||= isWriting;
      if (isWriting) return;
      isWriting = true;
      try {
        if (!logsLines) stream.write(text, done);
        if (logsLines) Object.getPrototypeOf(stream).write.call(stream, text, done);
      } finally {
        isWriting = false;
      }
    },
    get writableLength() {
      return stream.writableLength;
    },
  };
}

/** PM2's `write` calls back when the line is in its log file, and only if the callback is the third argument. */
function pm2Stream(stream: NodeJS.WriteStream, type: LogType): Stream {
  return {
    write: (text) =>
      new Promise<void>((done, fail) => stream.write(text, 'utf8', (error) => (error ? fail(error) : done()))),
    saveAtExit: (lines) => appendMissing(type, lines),
  };
}

/** A line as PM2 writes it with `log_type: 'json'`. */
function asPm2Json(line: string, type: LogType): string {
  const { pm_id: id, name } = process.env;
  return JSON.stringify({ message: line, timestamp: new Date(), type, process_id: Number(id), app_name: name });
}

/** Appends the lines that PM2 has not written, as its own writes need an event loop. Throws if that fails. */
function appendMissing(type: LogType, lines: readonly string[]): void {
  const path = process.env[`pm_${type}_log_path`] ?? '';
  const isJson = process.env.log_type === 'json';
  sleep(PM2_WRITE_MS);
  const most = lines.reduce((sum, line) => sum + 2 * Buffer.byteLength(line) + PM2_EXTRA_BYTES, 0);
  const tail = readRange(path, Math.max(statSync(path).size - most, 0), Buffer.alloc(most));
  let from = 0;
  const firstMissing = lines.findIndex((line) => {
    from = tail.indexOf(isJson ? JSON.stringify(line) : line, from) + 1;
    return from === 0;
  });
  const missing = firstMissing < 0 ? [] : lines.slice(firstMissing);
  appendFileSync(path, missing.map((line) => (isJson ? `${asPm2Json(line, type)}\n` : line)).join(''));
}
