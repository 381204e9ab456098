import { readdirSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Progress } from '../../delivery/progress.js';
import { codeOf } from '../../internal/error-code.js';
import { compress, sourceOfPartial } from './compression.js';

/** What follows the file's own name in that of a rotated file. Captures the parts of its time. */
const SUFFIX = /^\.(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(\d\d\.\d{3}Z)-[0-9a-z]{6}$/;

/** How long a flush waits for a compression that does not move. The next start finishes it. */
const COMPRESSION_TIMEOUT_MS = 5000;

const uniqueTag = (): string => Math.random().toString(36).slice(2, 8).padEnd(6, '0');

/**
 * The rotated files of one path. Each gets its name once, in one rename, and no name is used twice. So a kill at any
 * moment leaves every line in a file, and several processes need no lock.
 */
export class Archive {
  /** 1 while rotated files are being compressed. */
  queued = 0;
  readonly progress = new Progress(this, COMPRESSION_TIMEOUT_MS);
  private readonly folder: string;
  private readonly name: string;

  constructor(
    private readonly path: string,
    private readonly options: { readonly keep?: number | undefined; readonly gzip?: boolean | undefined },
    readonly report: (error: unknown) => void,
  ) {
    this.folder = dirname(path);
    this.name = basename(path);
  }

  /** Moves the file into the archive, unless `isCurrent` says that another process just has. */
  add(time: number, isCurrent: () => boolean): void {
    // Names must sort by age, whatever the clock does.
    const newest = this.rotatedIn(readdirSync(this.folder)).at(-1);
    const after = newest ? Date.parse(newest.slice(this.name.length).replace(SUFFIX, '$1:$2:$3')) + 1 : 0;
    const stamp = new Date(Math.max(time || 0, after || 0)).toISOString().replaceAll(':', '-');
    try {
      if (isCurrent()) renameSync(this.path, `${this.path}.${stamp}-${uniqueTag()}`);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
    }
    this.tidy();
  }

  /** Deletes the files beyond `keep` and what a kill left behind, and starts to compress the rest. Never throws. */
  tidy(): void {
    try {
      const files = new Set(readdirSync(this.folder));
      const remove = (file: string): void => {
        if (files.delete(file)) rmSync(join(this.folder, file), { force: true });
      };
      const rotated = this.rotatedIn(files);
      for (const file of rotated.splice(0, rotated.length - (this.options.keep ?? Infinity))) {
        remove(file);
        remove(`${file}.gz`);
      }
      for (const file of rotated) if (files.has(`${file}.gz`)) remove(file);
      for (const file of files) {
        const source = sourceOfPartial(file);
        if (source && this.isRotated(source) && !files.has(source)) remove(file);
      }
      if (this.options.gzip && rotated.some((file) => files.has(file))) void this.compressAll();
    } catch (error) {
      this.report(error);
    }
  }

  private isRotated(file: string): boolean {
    return file.startsWith(this.name) && SUFFIX.test(file.slice(this.name.length));
  }

  /** The rotated files, oldest first, by their names without `.gz`. */
  private rotatedIn(files: Iterable<string>): string[] {
    const names = new Set(Array.from(files, (file) => file.replace(/\.gz$/, '')));
    return [...names].filter((file) => this.isRotated(file)).sort();
  }

  /** Only regular files: a link or a pipe under such a name is not ours, and could never be finished. */
  private nextToCompress(): string | undefined {
    const files = readdirSync(this.folder, { withFileTypes: true });
    return files.find((file) => file.isFile() && this.isRotated(file.name))?.name;
  }

  private async compressAll(): Promise<void> {
    if (this.queued > 0) return;
    this.queued = 1;
    this.progress.taken++;
    // The log call that rotated does not pay for this.
    await undefined;
    try {
      for (let file = this.nextToCompress(); file; file = this.nextToCompress()) {
        await compress(join(this.folder, file), uniqueTag(), () => this.progress.mark());
        this.tidy();
      }
    } catch (error) {
      this.report(error);
    }
    this.queued = 0;
  }
}
