import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseLines, root, scratchFolder } from '../support/programs.js';
import { run } from '../support/projects.js';

const project = mkdtempSync(join(tmpdir(), 'barograph-runtimes-'));
const modules = join(project, 'node_modules');
const QUIET = {
  DO_NOT_TRACK: '1',
  BUN_ENABLE_CRASH_REPORTING: '0',
  BUN_RUNTIME_TRANSPILER_CACHE_PATH: '0',
  DENO_NO_UPDATE_CHECK: '1',
  DENO_DIR: join(project, 'deno'),
  NO_COLOR: '1',
};

beforeAll(() => {
  cpSync(join(root, 'test/system/runtimes'), project, { recursive: true });
  run(project, 'npm', 'ci', '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline');
  for (const path of ['dist', 'package.json']) {
    cpSync(join(root, path), join(modules, 'barograph', path), { recursive: true });
  }
});
afterAll(() => rmSync(project, { recursive: true, force: true }));

function execute([command, ...args], cwd) {
  const options = { cwd, env: { ...process.env, ...QUIET }, maxBuffer: 1 << 26, timeout: 120_000 };
  return new Promise((resolve) => {
    execFile(command, args, options, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
}

/** The executable in the package for this platform. The main package's script, which would link it, is not run. */
const executable = (scope, path) =>
  readdirSync(join(modules, scope))
    .map((name) => join(modules, scope, name, path))
    .find(existsSync);

const RUNTIMES = {
  // Shows that what is expected of the others is what Node does.
  Node: () => [process.execPath],
  Bun: () => [executable('@oven', 'bin/bun'), '--no-install'],
  Deno: () => [
    executable('@deno', 'deno'),
    'run',
    '--cached-only',
    // Without it, `Deno.serve` prints a notice when a request's signal is read.
    '--unstable-no-legacy-abort',
    '--allow-env',
    '--allow-read',
    '--allow-sys=hostname',
    '--allow-write',
    '--allow-net=127.0.0.1',
  ],
};
const HIDDEN = 'password=[REDACTED]';
const indexes = (records) => records.map(({ attributes }) => attributes.index);
const upTo = (count) => [...Array(count).keys()];

describe.each(Object.keys(RUNTIMES))('on %s', (runtime) => {
  const start = (name, cwd, flags = []) =>
    execute([...RUNTIMES[runtime](), ...flags, join(project, 'core.mjs'), name], cwd);

  /** The records of a program that ends with this status, shows no secret and leaves stderr empty. */
  async function recordsOf(name, expectedStatus = 0, cwd = project) {
    const { status, stdout, stderr } = await start(name, cwd);
    expect({ status, stderr }).toEqual({ status: expectedStatus, stderr: '' });
    expect(stdout).not.toContain('abc123');
    return parseLines(stdout);
  }

  test('values and errors are written in full, redacted, under the name of the package', async () => {
    expect(await recordsOf('values')).toMatchObject([
      {
        body: HIDDEN,
        resource: { 'service.name': 'runtimes', 'service.version': '1.0.0' },
        attributes: {
          url: `https://example.org/?${HIDDEN}`,
          map: { token: '[REDACTED]' },
          date: '1970-01-01T00:00:00.000Z',
          bytes: '[Buffer: 3 bytes]',
          headers: { cookie: '[REDACTED]' },
        },
      },
      {
        attributes: {
          'exception.type': 'TypeError',
          'exception.message': HIDDEN,
          'exception.stacktrace': expect.stringContaining('core.mjs'),
          'exception.causes': [{ type: 'RangeError', message: 'Too far' }],
        },
      },
      { attributes: { 'exception.type': 'AbortError', 'exception.message': 'Stopped' } },
    ]);
  });

  test('a context follows its own asynchronous work', async () => {
    const ids = (await recordsOf('context')).map(({ body, attributes }) => [body, attributes.id]);
    expect(Object.fromEntries(ids)).toStrictEqual({ a: 'a', b: 'b', outside: undefined });
  });

  test.each(['unbuffered', 'buffered', 'dropping'])('%s stdout loses nothing at the end', async (name) => {
    expect(indexes(await recordsOf(name))).toEqual(upTo(5000));
  });

  test('a file is rotated and compressed, and loses nothing', async () => {
    const folder = scratchFolder();
    await recordsOf('file', 0, folder);
    const archives = readdirSync(folder).filter((name) => name !== 'app.log');
    const texts = archives.map((name) => gunzipSync(readFileSync(join(folder, name))));
    const records = parseLines([...texts, readFileSync(join(folder, 'app.log'))].join(''));
    expect(archives.length).toBeGreaterThan(2);
    expect(indexes(records).sort((a, b) => a - b)).toEqual(upTo(500));
  });

  test('console calls become redacted records', async () => {
    const records = await recordsOf('console');
    expect(records.map(({ severityText }) => severityText).slice(0, 2)).toEqual(['INFO', 'ERROR']);
    expect(records.map(({ body }) => body)).toEqual(Array(7).fill(expect.stringContaining(HIDDEN)));
  });

  test('a process warning becomes a redacted record', async () => {
    expect(await recordsOf('warning')).toMatchObject([{ body: expect.stringContaining(HIDDEN) }]);
  });

  const servers = [['node:http', 'http'], ...(runtime === 'Node' ? [] : [[`${runtime}.serve`, 'serve']])];

  test.each(servers)("a request to %s has one record, and its id is on the handler's", async (_, name) => {
    const [inside, ...requests] = (await recordsOf(name)).map(({ attributes }) => attributes);
    expect(requests).toMatchObject([
      { 'request.id': inside['request.id'] ?? 'missing', 'url.path': '/ok', 'http.response.status_code': 200 },
      { 'url.path': '/fail', 'http.response.status_code': 500, 'exception.message': HIDDEN },
    ]);
  });

  test.each([
    ['exception', ['process.exception.uncaught']],
    ['rejection', ['process.rejection.unhandled']],
    ['rejected string', ['process.rejection.unhandled']],
    ['top-level throw', [expect.stringMatching(/^process\./)]],
    ['two instances', ['process.rejection.unhandled']],
  ])('a crash is a redacted FATAL record and exit code 1: %s', async (name, events) => {
    const message = expect.stringContaining(HIDDEN);
    expect(await recordsOf(name, 1)).toMatchObject(
      events.map((event) => ({
        severityText: 'FATAL',
        attributes: { 'event.name': event, 'exception.message': message },
      })),
    );
  });

  test.each([
    ['own exception listener', ['Unhandled promise rejection', 'unhandledRejection']],
    ['own rejection listener', ['Handled']],
  ])("the application's %s gets a rejection, and the process lives", async (name, bodies) => {
    expect((await recordsOf(name)).map(({ body }) => body)).toEqual(bodies);
  });

  test.skipIf(runtime === 'Deno')('--unhandled-rejections=none is obeyed', async () => {
    const { status, stdout } = await start('tolerated rejection', project, ['--unhandled-rejections=none']);
    expect([status, ...parseLines(stdout).map(({ body }) => body)]).toEqual([0, 'Still here']);
  });

  test('a rejection in a worker gives its record, and a redacted error to the parent', async () => {
    const { status, stdout, stderr } = await start('worker', project);
    // Deno prints a worker's error even when the parent takes it.
    expect([status, stderr]).toEqual([0, runtime === 'Deno' ? expect.stringContaining(HIDDEN) : '']);
    expect(stdout + stderr).not.toContain('abc123');
    expect(parseLines(stdout)).toMatchObject([
      { severityText: 'FATAL' },
      { body: 'Worker', attributes: { 'exception.message': expect.stringContaining(HIDDEN) } },
    ]);
  });

  test('close gives crashes back to the runtime', async () => {
    expect(await start('closed', project)).toEqual({ status: 1, stdout: '', stderr: expect.stringContaining('Late') });
  });
});

test.concurrent.for([
  ['node', 'common.jest.cjs', 'real'],
  ['node', 'module.jest.mjs', 'fake'],
  ['jsdom', 'common.jest.cjs', 'fake'],
  ['jsdom', 'module.jest.mjs', 'real'],
])('Jest passes in the %s environment on %s, with %s timers at load', async ([testEnvironment, file, timers]) => {
  const fakeTimers = { enableGlobally: timers === 'fake' };
  const config = { testEnvironment, fakeTimers, testRegex: file, transform: {}, testTimeout: 60_000, watchman: false };
  const flags = file.endsWith('.mjs') ? ['--experimental-vm-modules', '--no-warnings'] : [];
  const jest = [join(modules, 'jest/bin/jest.js'), '--config', JSON.stringify({ ...config, cacheDirectory: 'cache' })];
  const { status, stdout, stderr } = await execute([process.execPath, ...flags, ...jest], project);
  expect(status, stderr).toBe(0);
  expect(stderr).not.toMatch(/did not exit|torn down|Warning/);
  expect(parseLines(stdout)).toMatchObject([{ body: 'From Jest' }]);
});
