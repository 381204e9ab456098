import { attempt } from '../library/call.js';

const { existsSync, readFileSync, realpathSync } = process.getBuiltinModule('node:fs');
const { dirname, join, sep } = process.getBuiltinModule('node:path');

/** The scripts that PM2 starts in place of the application's. */
const PM2_CONTAINER = /[\\/]ProcessContainer\w*\.js$/;

/** What is read from a package.json. */
export interface Manifest {
  readonly name: string;
  readonly version: string | undefined;
  readonly usesBarograph: boolean;
}

/**
 * The packages that can name the running program. The application is the nearest named package above the entry script.
 * If that script is a `tool` in node_modules, such as a test runner, it is the nearest above the working directory.
 */
export function programPackages(): { application: Manifest | undefined; tool?: Manifest | undefined } {
  const entry = entryScript();
  if (entry === undefined) return { application: workingPackage() };
  const own = nearestPackage(entry);
  const [project = '', ...inside] = entry.split(`${sep}node_modules${sep}`);
  if (inside.length === 0) return { application: own ?? workingPackage() };
  const installer = packageIn(project || sep);
  // A command that is installed globally or run by npx, and that logs for itself, is the application wherever it runs.
  if (installer === undefined && own?.usesBarograph) return { application: own };
  return { application: workingPackage() ?? installer, tool: own };
}

function entryScript(): string | undefined {
  const [, started = ''] = process.argv;
  // Child processes inherit PM2's variable, so it counts only in the container.
  const script = (PM2_CONTAINER.test(started) && process.env.pm_exec_path) || started;
  if (!script) return undefined;
  // `node server` runs server.js, so the path may not exist.
  return attempt(() => realpathSync.native(script)) ?? (script.includes(sep) ? script : undefined);
}

/** `process.cwd` throws if the working directory has been deleted. */
const workingPackage = (): Manifest | undefined => attempt(() => nearestPackage(process.cwd()));

/** The nearest package with a name, at or above a path. */
export function nearestPackage(path: string): Manifest | undefined {
  return packageIn(path) ?? (dirname(path) === path ? undefined : nearestPackage(dirname(path)));
}

const textIn = (value: unknown): string | undefined => (typeof value === 'string' && value.trim()) || undefined;

function packageIn(folder: string): Manifest | undefined {
  const file = join(folder, 'package.json');
  // Asking first saves start-up the cost of an exception for each folder that has none.
  const fields = attempt(() => existsSync(file) && JSON.parse(readFileSync(file, 'utf8').replace(/^\ufeff/, '')));
  const name = textIn(fields?.name);
  if (name === undefined) return undefined;
  return { name, version: textIn(fields.version), usesBarograph: fields.dependencies?.barograph !== undefined };
}
