import type { Sink } from '../../delivery/sink.js';
import { priorityOf } from '../../record/severity-mapper.js';
import { redirectedStream } from '../stream/redirected.js';
import { StreamWriter } from '../stream/writer.js';
import { type SinkKind, textSink } from '../text-sink.js';
import { StandardOutput } from './standard-output.js';
import { checkDescriptorOptions, DescriptorWriter, type StdioSinkOptions } from './writer.js';

function stdioSink(fd: 1 | 2, options: StdioSinkOptions, kind: Pick<SinkKind, 'name' | 'mark'>): Sink {
  checkDescriptorOptions(`${kind.name}Sink`, options);
  const mayBlock = options.whenFull !== 'drop';
  const stream = redirectedStream(fd, mayBlock);
  return textSink(options, {
    ...kind,
    destination: fd,
    isTerminal: () => process.getBuiltinModule('node:tty').isatty(fd),
    open: (tracker) =>
      stream
        ? new StreamWriter(stream, tracker, options.maxQueueBytes)
        : new DescriptorWriter(new StandardOutput(fd, mayBlock), tracker, options),
  });
}

/** The journal makes an entry of each line, so each needs the prefix; that also keeps text from forging one. */
function withPriorityPrefix(text: string, severityNumber: number): string {
  const prefix = `<${priorityOf(severityNumber)}>`;
  return prefix + text.replaceAll('\n', `\n${prefix}`);
}

/** A sink for standard output. By default a line is with the operating system when the log call returns. */
export function stdoutSink(options: StdioSinkOptions = {}): Sink {
  return stdioSink(1, options, { name: 'stdout' });
}

/** A sink for standard error. By default a line is with the operating system when the log call returns. */
export function stderrSink(options: StdioSinkOptions = {}): Sink {
  return stdioSink(2, options, { name: 'stderr' });
}

/** A sink for the standard output of a systemd service: each line starts with its priority, such as `<6>`. */
export function journaldSink(options: StdioSinkOptions = {}): Sink {
  return stdioSink(1, options, { name: 'journald', mark: withPriorityPrefix });
}
