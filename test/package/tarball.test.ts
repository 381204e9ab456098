import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parseLines, root, scratchFolder } from '../support/programs.js';
import { emptyProject, pack, run, tool } from '../support/projects.js';

const folder = mkdtempSync(join(tmpdir(), 'barograph-package-'));
const project = emptyProject(folder);
let tarball = '';

beforeAll(() => {
  tarball = pack(root, folder);
  const api = pack(join(root, 'node_modules/@opentelemetry/api'), folder);
  run(project, 'npm', 'install', '--offline', '--no-audit', tarball, api);
});
afterAll(() => rmSync(folder, { recursive: true }));

function write(name, source) {
  writeFileSync(join(project, name), source);
  return join(project, name);
}
const node = (file) => run(project, process.execPath, file);

const USE = `
  const { logger } = createLogging({ service: { name: 'mover', version: '1.4.0' } });
  withContext({ 'job.id': 'j1' }, () => loggerFrom({ logger }, 'grib').info('Started', { password: 'abc' }));`;
const PROGRAMS = {
  'main.mjs': `import { createLogging, withContext } from 'barograph'; import { loggerFrom } from 'barograph/library'; ${USE}`,
  'main.cjs': `const { createLogging, withContext } = require('barograph'), { loggerFrom } = require('barograph/library'); ${USE}`,
};
const STARTED = [{ body: 'Started', attributes: { 'job.id': 'j1', 'code.target': 'grib', password: '[REDACTED]' } }];

test.each(Object.keys(PROGRAMS))('%s logs from the installed tarball', (name) => {
  expect(parseLines(node(write(name, PROGRAMS[name])))).toMatchObject(STARTED);
});

test.each([
  ['main.mjs', 'esm', 'bundle.mjs'],
  ['main.mjs', 'cjs', 'bundle.cjs'],
  ['main.cjs', 'cjs', 'bundle.cjs'],
])('%s bundled by esbuild as %s runs with no node_modules', (name, format, bundle) => {
  const outfile = join(scratchFolder(), bundle);
  const entryPoints = [write(name, PROGRAMS[name])];
  const { warnings } = buildSync({ entryPoints, bundle: true, minify: true, platform: 'node', format, outfile });
  expect(warnings).toEqual([]);
  expect(parseLines(node(outfile))).toMatchObject(STARTED);
});

test('the ES and CommonJS builds share one context, and take sinks from each other', () => {
  const program = `import { createRequire } from 'node:module'; import { createLogging, noopLogger } from 'barograph';
    import * as library from 'barograph/library';
    const { withContext, stdoutSink } = createRequire(import.meta.url)('barograph');
    const { logger } = createLogging({ sinks: [stdoutSink()] });
    withContext({ same: library.noopLogger === noopLogger }, () => logger.info('Started'));`;
  expect(parseLines(node(write('mixed.mjs', program)))).toMatchObject([
    { resource: { 'service.name': 'example' }, attributes: { same: true } },
  ]);
});

test('the main entry loads no SDK, and no network or compression module', () => {
  const program = `require('barograph').createLogging().logger.info('Started');
    const loaded = [...process.moduleLoadList, ...Object.keys(require.cache)];
    require('node:fs').writeSync(1, JSON.stringify(loaded) + '\\n');`;
  const [, loaded] = parseLines(node(write('loaded.cjs', program)));
  expect(loaded).toContain('NativeModule fs');
  expect(
    loaded.filter((name) => /^NativeModule (net|tls|zlib|http|dgram)$|@opentelemetry\/(?!api\/)/.test(name)),
  ).toEqual([]);
});

test('the main entry loads no file of the package but the library', () => {
  const program = "require('barograph'); console.log(JSON.stringify(Object.keys(require.cache)));";
  const [loaded] = parseLines(node(write('files.cjs', program)));
  expect(loaded.map((path) => basename(path))).toEqual(['files.cjs', 'index.cjs', 'library.cjs']);
});

test('the built code is under 1.7 MB', () => {
  const dist = join(project, 'node_modules/barograph/dist');
  const code = readdirSync(dist).filter((name) => /\.c?js$/.test(name));
  expect(code).toContain('index.js');
  expect(code.reduce((bytes, name) => bytes + statSync(join(dist, name)).size, 0)).toBeLessThan(1_700_000);
});

test('no source map names a path of the machine that built it', () => {
  const dist = join(project, 'node_modules/barograph/dist');
  const maps = readdirSync(dist).filter((name) => name.endsWith('.map'));
  const sources = maps.flatMap((name) => JSON.parse(readFileSync(join(dist, name), 'utf8')).sources);
  expect(sources).toContain('../src/logging/pipeline.ts');
  expect(sources.filter((source) => source.startsWith('/'))).toEqual([]);
});

test.each([
  ['mapped.mjs', "import { createLogging } from 'barograph';"],
  ['mapped.cjs', "const { createLogging } = require('barograph');"],
])('with source maps on, a stack in %s leads to the published source', (name, load) => {
  const program = `${load} try { createLogging({ level: 'verbos' }); } catch ({ stack }) { console.log(stack); }`;
  const stack = run(project, process.execPath, '--enable-source-maps', write(name, program));
  const [, file, line] = /at .*\((.+\.ts):(\d+):\d+\)/.exec(stack);
  expect(stack).toContain('node_modules/barograph/src/logging/create-logging.ts:');
  expect(readFileSync(file, 'utf8').split('\n')[line - 1]).toMatch(/new \w*Error/);
});

test.each(['jsonFormatter', 'blissFormatter', 'prettyFormatter'])(
  'an error names %s though the code is minified',
  (name) => {
    const program = `import { ${name}, stdoutSink } from 'barograph';
    try { stdoutSink({ formatter: ${name} }); } catch ({ message }) { console.log(message); }`;
    expect(node(write('named.mjs', program))).toContain(`call the function, as in ${name}()`);
  },
);

test('barograph/library loads nothing, and is under 2 kB minified and gzipped', () => {
  const entry = join(project, 'node_modules/barograph/dist/library.js');
  const { outputFiles, metafile } = buildSync({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    metafile: true,
  });
  expect(Object.values(metafile.inputs).map(({ imports }) => imports)).toEqual([[]]);
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(2000);
});

test.each([
  ['http', 'requestLogging', false],
  ['http', 'fastifyLogger', true],
  ['adapters', 'winstonTransport', false],
  ['adapters', 'pinoLogger', true],
])("a bundle of barograph/%s with %s alone has the class in pino's shape: %s", (entry, name, isKept) => {
  const stdin = { contents: `export { ${name} } from 'barograph/${entry}';`, resolveDir: project };
  const { outputFiles } = buildSync({ stdin, bundle: true, platform: 'node', format: 'esm', write: false });
  expect(outputFiles[0].text.includes('useOnlyCustomLevels')).toBe(isKept);
});

test('the types of every entry compile with no optional peer installed', () => {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const entries = Object.keys(exports).filter((path) => !path.endsWith('.json'));
  const source = entries.map((path, index) => `export * as entry${index} from 'barograph${path.slice(1)}';`).join('\n');
  const types = ['--types', 'node', '--typeRoots', join(root, 'node_modules/@types')];
  const files = [write('types.mts', source), write('types.cts', source)];
  const options = ['--noEmit', '--strict', '--skipDefaultLibCheck', '--module', 'node16'];
  expect(run(project, tool('tsc'), ...options, ...types, ...files)).toBe('');
});

test('the command is installed', () => {
  expect(run(project, join(project, 'node_modules/.bin/barograph'), '--help')).toMatch(/view.*check.*convert/s);
});

test('publint finds nothing', () => {
  expect(run(folder, tool('publint'), 'run', '--strict', tarball)).toContain('All good');
});

test('arethetypeswrong finds nothing', () => {
  expect(run(folder, tool('attw'), '--no-definitely-typed', tarball)).toContain('No problems found');
});
