import { resolve } from 'node:path';
import type { Sink } from '../../delivery/sink.js';
import { checkOptions, checkWholeNumber } from '../../internal/option-checks.js';
import { SINK_OPTIONS, type SinkOptions, textSink } from '../text-sink.js';
import { type Stream, StreamWriter } from './writer.js';

/** The options of `streamSink`. */
export interface StreamSinkOptions extends SinkOptions {
  /** A Node.js `Writable`, or any object with a `write` method. The sink never ends it. */
  readonly stream: { write(text: string): unknown };
  /** How much may wait in the stream before records are dropped. The default is 64 MiB. */
  readonly maxQueueBytes?: number | undefined;
}

/** A sink for a writable stream, which gets each line before the log call returns. */
export function streamSink(options: StreamSinkOptions): Sink {
  const stream = options?.stream as Stream | undefined;
  if (typeof stream?.write !== 'function') {
    throw new TypeError('streamSink needs a writable stream, as in streamSink({ stream })');
  }
  checkOptions('streamSink', options, ['stream', ...SINK_OPTIONS, 'maxQueueBytes']);
  checkWholeNumber('streamSink maxQueueBytes', options.maxQueueBytes, 1);
  return textSink(options, {
    name: 'stream',
    isTerminal: () => stream.isTTY === true,
    callsUserCode: true,
    destination: typeof stream.path === 'string' ? resolve(stream.path) : (stream.fd ?? stream),
    open: (tracker) => new StreamWriter(stream, tracker, options.maxQueueBytes),
  });
}
