import type { Logger } from '../library/logger.js';

/** Readable by all, whatever the umask: node_exporter runs as a user of its own. */
const MODE = 0o644;
/** The latest write to each path. Writes to one path take turns, so that older values never replace newer ones. */
const lastWrites = new Map<string, Promise<void>>();

async function replaceFile(path: string, text: string): Promise<void> {
  const { chmod, mkdir, rename, rm, writeFile } = process.getBuiltinModule('node:fs/promises');
  // Beside the file, since a rename is atomic only within one file system; node_exporter reads only `*.prom`.
  const temporary = `${path}.${crypto.randomUUID()}.tmp`;
  try {
    await mkdir(process.getBuiltinModule('node:path').dirname(path), { recursive: true });
    await writeFile(temporary, text, { flag: 'wx', mode: MODE, flush: true });
    await chmod(temporary, MODE);
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw new Error(`metrics.writeTextFile could not write ${path}: ${(error as Error).message}`, { cause: error });
  }
}

/** Each sample's name and labels. */
const seriesIn = (text: string): string[] => text.match(/^[^#\n][^\n]*(?= [^ \n]+$)/gm) ?? [];

/** Another `.prom` file of the same folder that has one of this file's series. */
async function collidingFile(path: string): Promise<string | undefined> {
  const { readdir, readFile } = process.getBuiltinModule('node:fs/promises');
  const { basename, dirname, join } = process.getBuiltinModule('node:path');
  // Other programs' files may be unreadable, or gone by now.
  const seriesOf = (file: string): Promise<string[]> => readFile(file, 'utf8').then(seriesIn, () => []);
  const own = new Set(await seriesOf(path));
  for (const entry of await readdir(dirname(path), { withFileTypes: true }).catch(() => [])) {
    if (!entry.isFile() || !entry.name.endsWith('.prom') || entry.name === basename(path)) continue;
    if ((await seriesOf(join(dirname(path), entry.name))).some((series) => own.has(series))) return entry.name;
  }
  return undefined;
}

/** Gives `metrics.writeTextFile`. After its first write, it warns if node_exporter would find a series twice. */
export function textFileWriter(text: () => Promise<string>, logger: Logger): (path: string) => Promise<void> {
  let isChecked = false;
  return async (path) => {
    if (typeof path !== 'string' || !path.endsWith('.prom')) {
      throw new TypeError('metrics.writeTextFile needs a path that ends in .prom; node_exporter reads no other files');
    }
    const write = async (): Promise<void> => replaceFile(path, await text());
    const turn = lastWrites.get(path)?.then(write, write) ?? write();
    lastWrites.set(path, turn);
    await turn.finally(() => lastWrites.get(path) === turn && lastWrites.delete(path));
    if (isChecked) return;
    isChecked = true;
    const other = await collidingFile(path);
    if (other === undefined) return;
    logger.warn(
      `${other} has some of the same series, and node_exporter keeps only one of each: give each process its own processName`,
      { 'event.name': 'metrics.textfile.collided', 'file.path': path },
    );
  };
}
