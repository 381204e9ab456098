import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import type { LossTracker } from '../../delivery/loss-tracker.js';
import type { Sink } from '../../delivery/sink.js';
import { codeOf } from '../../internal/error-code.js';
import { isUrl } from '../../internal/safe-read.js';
import { checkDescriptorOptions, DescriptorWriter, type StdioSinkOptions } from '../descriptor/writer.js';
import { textSink } from '../text-sink.js';
import { Archive } from './archive.js';
import { FileOutput } from './file-output.js';
import { checkRotateOptions, type RotateOptions, RotatingOutput } from './rotation.js';

/** The options of `fileSink`. */
export interface FileSinkOptions extends StdioSinkOptions {
  /** The file to append to. It is created with mode 0640; missing folders are created too. */
  readonly path: string | URL;
  /** Rotates the file by size or time. Leave it out under logrotate. */
  readonly rotate?: RotateOptions | undefined;
}

/** Faults that can pass by themselves, and so must not keep the application from starting. */
const PASSING_FAULTS = ['ENOSPC', 'EDQUOT', 'ENXIO', 'EIO', 'ESTALE', 'EMFILE', 'ENFILE'];

function absolutePath(path: unknown): string {
  if (isUrl(path) && path.protocol === 'file:') return process.getBuiltinModule('node:url').fileURLToPath(path.href);
  if (typeof path === 'string' && path !== '' && !path.endsWith('/')) return resolve(path);
  throw new TypeError("fileSink needs the path of a file, as in fileSink({ path: 'logs/app.log' })");
}

function openOutput(given: string, rotate: RotateOptions | undefined, tracker: LossTracker): FileOutput {
  // Rotation must move the file, and not a link to it.
  const path = rotate && existsSync(given) ? realpathSync(given) : given;
  // Later, since `onError` may log, and a rotation happens in the middle of a write.
  const report = (error: unknown): void => void Promise.resolve().then(() => tracker.fail(error));
  const archive = rotate && new Archive(path, rotate, report);
  const output = archive ? new RotatingOutput(path, rotate, archive) : new FileOutput(path);
  try {
    output.current();
  } catch (cause) {
    const code = codeOf(cause);
    if (PASSING_FAULTS.includes(code)) return output;
    const message = `fileSink cannot open path "${path}" (${code}); give the path of a file that this user may write`;
    throw Object.assign(new Error(message, { cause }), { code });
  }
  // An earlier process may have left work undone.
  archive?.tidy();
  return output;
}

/** A sink that appends to a file, and follows its path when it is moved or deleted. Throws if the path is unusable. */
export function fileSink(options: FileSinkOptions): Sink {
  const path = absolutePath(options?.path);
  checkDescriptorOptions('fileSink', options, ['path', 'rotate']);
  if (options.rotate !== undefined) checkRotateOptions(options.rotate);
  return textSink(options, {
    name: 'file',
    destination: path,
    open: (tracker) => new DescriptorWriter(openOutput(path, options.rotate, tracker), tracker, options),
  });
}
