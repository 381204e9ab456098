import { checkChoice, checkOptions, checkType, checkWholeNumber } from '../../internal/option-checks.js';
import { SINK_OPTIONS, type SinkOptions } from '../text-sink.js';

/** The options of `stdoutSink`, `stderrSink` and `journaldSink`. */
export interface StdioSinkOptions extends SinkOptions {
  /** Gathers lines, and writes them by size, at the end of the event-loop turn, on ERROR and above, and at exit. */
  readonly buffered?: boolean | undefined;
  /** When a pipe is full, `'wait'` (the default) holds the caller; `'drop'` queues, and sheds the lowest severities. */
  readonly whenFull?: 'wait' | 'drop' | undefined;
  /** The size of the queue of `whenFull: 'drop'`. The default is 16 MiB. */
  readonly maxQueueBytes?: number | undefined;
}

/** Throws on options that make no sense. `name` is the sink function's, and `own` lists its further options. */
export function checkDescriptorOptions(name: string, options: StdioSinkOptions, own: readonly string[] = []): void {
  checkOptions(name, options, [...own, ...SINK_OPTIONS, 'buffered', 'whenFull', 'maxQueueBytes']);
  checkType(`${name} buffered`, options.buffered, 'boolean');
  checkChoice(`${name} whenFull`, options.whenFull, ['wait', 'drop']);
  checkWholeNumber(`${name} maxQueueBytes`, options.maxQueueBytes, 1);
  if (options.maxQueueBytes !== undefined && options.whenFull !== 'drop') {
    throw new TypeError(`${name} maxQueueBytes has no effect on a sink that waits; add whenFull: 'drop'`);
  }
}
