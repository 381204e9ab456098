import { createReadStream, createWriteStream, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf } from '../../internal/error-code.js';
import { pause } from '../../internal/timers.js';
import { FILE_MODE } from './open-file.js';

/** Several times as long as another process may go on appending to a file that has been rotated. */
const QUIET_MS = 500;

/** If this names an unfinished `.gz`, the file that it is made from. */
export const sourceOfPartial = (file: string): string | undefined => /^\.(.+)\.\w+\.partial$/.exec(file)?.[1];

/** Replaces a file by its `.gz`, which appears only when it is whole. A file that is still growing is left as it is. */
export async function compress(path: string, tag: string, onProgress: () => void): Promise<void> {
  // With a leading dot, so that a collector's pattern such as `app.log*` does not match it.
  const partial = join(dirname(path), `.${basename(path)}.${tag}.partial`);
  const { pipeline } = process.getBuiltinModule('node:stream/promises');
  const { createGzip } = process.getBuiltinModule('node:zlib');
  try {
    const { size, ctimeMs } = statSync(path);
    // The `.gz` must be on disk before the file is deleted. Node's permission model denies `fsync`, but not `O_SYNC`.
    const durably = process.permission ? { flags: 'as' } : { flush: true };
    const target = createWriteStream(partial, { mode: FILE_MODE, ...durably });
    const source = createReadStream(path);
    const compressed = pipeline(source, createGzip(), target);
    source.on('data', onProgress);
    await compressed;
    // Compare two file times, not one with `Date.now()`, which may be faked or differ from a file server's clock.
    const age = statSync(partial).ctimeMs - ctimeMs;
    if (age < QUIET_MS) await pause(QUIET_MS - Math.max(age, 0));
    if (statSync(path).size !== size) return;
    renameSync(partial, `${path}.gz`);
    rmSync(path, { force: true });
  } catch (error) {
    // Another process has compressed the file, or it has been deleted as one too many.
    if (codeOf(error) !== 'ENOENT') throw error;
  } finally {
    rmSync(partial, { force: true });
  }
}
