import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { fileSink } from '../../src/index.js';
import { sleep } from '../../src/internal/timers.js';
import { withOrigin } from '../../src/logging/context/with-context.js';
import { runProgram, scratchFolder } from '../support/programs.js';
import { allRecordsIn, filesIn, loggingTo, logRange, numbersIn, program, range, recordsIn } from './support.js';

afterEach(() => vi.useRealTimers());

function fileLogging(options = {}, { folder = scratchFolder(), ...rest } = {}) {
  const path = join(folder, 'app.log');
  return { folder, path, ...loggingTo([fileSink({ path, ...options })], rest) };
}

test('folders are created, and the file with mode 0640', () => {
  const path = join(scratchFolder(), 'a', 'b', 'app.log');
  loggingTo([fileSink({ path: pathToFileURL(path) })]).logger.info('First');
  expect(fs.statSync(path).mode & 0o777).toBe(0o640 & ~process.umask());
  expect(recordsIn(path)[0].body).toBe('First');
});

test('a path that cannot be a file is refused at start-up', () => {
  expect(() => fileSink({ path: scratchFolder() })).toThrow(
    /cannot open path ".*" \(EISDIR\); give the path of a file/,
  );
});

test.each([
  ['a whole line', 'old\n'],
  ['a torn line', 'old'],
])('after %s the next record starts the next line', (_what, content) => {
  const folder = scratchFolder();
  fs.writeFileSync(join(folder, 'app.log'), content);
  const { logger, path } = fileLogging({ formatter: ({ body }) => body }, { folder });
  logger.info('new');
  expect(fs.readFileSync(path, 'utf8')).toBe('old\nnew\n');
});

test.each([
  ['moved', (path) => fs.renameSync(path, `${path}.1`)],
  ['deleted', (path) => fs.rmSync(path)],
  ['deleted with its folder', (path) => fs.rmSync(join(path, '..'), { recursive: true })],
  ['replaced', (path) => fs.renameSync(path, `${path}.1`) ?? fs.writeFileSync(path, '')],
  ['truncated', (path) => fs.truncateSync(path)],
])('a file that is %s is followed, though the loop never yields and the clocks stand still', (_what, change) => {
  vi.useFakeTimers();
  const { logger, path } = fileLogging({}, { clock: () => 0 });
  logRange(logger, 0, 1);
  change(path);
  sleep(150);
  logRange(logger, 1, 2);
  expect(numbersIn(recordsIn(path))).toEqual([1]);
});

test('while the path cannot be opened again, records go on to the file that was moved', () => {
  const { logger, path } = fileLogging();
  fs.renameSync(path, `${path}.1`);
  fs.mkdirSync(path);
  sleep(150);
  logRange(logger, 0, 2);
  expect(numbersIn(recordsIn(`${path}.1`))).toEqual([0, 1]);
});

describe('buffered', () => {
  test('lines wait until the end of the turn, an ERROR, or 64 KiB', async () => {
    const { logger, path, account } = fileLogging({ buffered: true });
    logRange(logger, 0, 2);
    expect(recordsIn(path)).toEqual([]);
    expect(account()).toMatchObject({ queued: 2, delivered: 0 });
    await new Promise(setImmediate);
    expect(recordsIn(path)).toHaveLength(2);
    logRange(logger, 2, 3);
    logger.error('Now');
    expect(recordsIn(path)).toHaveLength(4);
    logRange(logger, 3, 1000);
    expect(recordsIn(path).length).toBeGreaterThan(600);
  });

  test('a line longer than the buffer keeps its place', async () => {
    const { logger, path, flush } = fileLogging({
      buffered: true,
      formatter: ({ body }) => body.repeat(body === '大' ? 200_000 : 1),
    });
    for (const body of ['a', '大', 'b']) logger.info(body);
    await flush();
    expect(fs.readFileSync(path, 'utf8')).toBe(`a\n${'大'.repeat(200_000)}\nb\n`);
  });

  test('flush and close work under fake timers', async () => {
    vi.useFakeTimers();
    const { logger, folder, flush, close } = fileLogging({ buffered: true, rotate: { maxBytes: 1000, gzip: true } });
    logRange(logger, 0, 5);
    await flush();
    logRange(logger, 5, 10);
    await close();
    expect(numbersIn(allRecordsIn(folder))).toEqual(range(0, 10));
  });
});

describe.each([false, true])('rotation (buffered: %s)', (buffered) => {
  test('by size fills each file without passing the limit, across a restart and with a clock that stands still', async () => {
    const folder = scratchFolder();
    for (const from of [100, 250]) {
      const { logger, close } = fileLogging({ buffered, rotate: { maxBytes: 5000 } }, { folder, clock: () => 0 });
      logRange(logger, from, from + 150);
      await close();
    }
    expect(numbersIn(allRecordsIn(folder))).toEqual(range(100, 400));
    for (const name of filesIn(folder).slice(0, -1)) {
      expect(fs.statSync(join(folder, name)).size).toSatisfy((size) => size > 4500 && size <= 5000);
    }
  });

  test('gives a line longer than the limit a file of its own', async () => {
    const { logger, folder, close } = fileLogging({ buffered, rotate: { maxBytes: 10 } });
    logRange(logger, 0, 3);
    await close();
    expect(filesIn(folder).map((name) => numbersIn(recordsIn(join(folder, name))))).toEqual([[0], [1], [2]]);
  });

  test('by time puts each day in its own file, named for that day', async () => {
    let now = 0;
    const { logger, folder, close } = fileLogging({ buffered, rotate: { every: 'day' } }, { clock: () => now });
    for (const [n, time] of ['11T00:00', '11T23:59', '12T00:00', '11T23:59', '12T01:00', '15T08:00'].entries()) {
      now = Date.parse(`2026-02-${time}Z`);
      logger.info('Step', { n });
    }
    await close();
    expect(filesIn(folder).map((name) => [name.slice(0, 18), numbersIn(recordsIn(join(folder, name)))])).toEqual([
      ['app.log.2026-02-11', [0, 1]],
      ['app.log.2026-02-12', [2, 3, 4]],
      ['app.log', [5]],
    ]);
  });

  const numbersByFile = (folder) => filesIn(folder).map((name) => numbersIn(recordsIn(join(folder, name))));

  test.each([
    ['JSON', {}],
    ['a formatter', { formatter: (record) => JSON.stringify(record) }],
  ])('by time ignores the timestamps that records bring, in %s and across restarts', async (_format, options) => {
    const folder = scratchFolder();
    const today = Date.parse('2026-02-11T12:00Z');
    const DAY = 86_400_000;
    let n = 0;
    for (const days of [[0], [0, 1, 2]]) {
      let now = 0;
      const { logger, close } = fileLogging(
        { buffered, rotate: { every: 'day' }, ...options },
        { folder, clock: () => now },
      );
      for (const day of days) {
        now = today + day * DAY;
        for (const time of [now + 365 * DAY, now - 365 * DAY])
          withOrigin({ time }, () => logger.info('Step', { n: n++ }));
      }
      await close();
      fs.utimesSync(join(folder, 'app.log'), new Date(now), new Date(now));
    }
    expect(numbersByFile(folder)).toEqual([
      [0, 1, 2, 3],
      [4, 5],
      [6, 7],
    ]);
  });

  test('by time ignores a brought timestamp when a wrapper copies the record, at once or later', async () => {
    const folder = scratchFolder();
    const inner = fileSink({ path: join(folder, 'app.log'), buffered, rotate: { every: 'day' } });
    const later = [];
    const write = (record) => (record.attributes.n % 2 ? later.push(record) : inner.write({ ...record }));
    const { logger, close } = loggingTo([{ ...inner, write }]);
    for (const n of range(0, 4)) withOrigin({ time: n * 1e12 }, () => logger.info('Step', { n }));
    for (const record of later) inner.write(record);
    await close();
    expect(numbersByFile(folder)).toEqual([[0, 2, 1, 3]]);
  });

  test('by time goes on after the clock has stepped a year ahead and back', async () => {
    let now = 0;
    const { logger, folder, close } = fileLogging({ buffered, rotate: { every: 'day' } }, { clock: () => now });
    for (const [n, day] of ['2026-02-11', '2027-02-11', '2026-02-11', '2026-02-12', '2026-02-13'].entries()) {
      now = Date.parse(`${day}T12:00Z`);
      logger.info('Step', { n });
    }
    await close();
    expect(numbersByFile(folder)).toEqual([[0], [1], [2], [3], [4]]);
    expect(filesIn(folder).join()).not.toContain('2027');
  });

  test('keeps the newest files, compressed, and touches no other', async () => {
    const { logger, folder, close, errors } = fileLogging({
      buffered,
      rotate: { maxBytes: 2000, keep: 2, gzip: true },
    });
    fs.writeFileSync(join(folder, 'app.log.1'), '');
    logRange(logger, 0, 100);
    await close();
    expect(filesIn(folder).map((name) => name.replace(/\.2\d{3}-.*Z-\w+/, '.*'))).toEqual([
      'app.log.1',
      'app.log.*.gz',
      'app.log.*.gz',
      'app.log',
    ]);
    const numbers = numbersIn(allRecordsIn(folder));
    expect(numbers).toEqual(range(numbers[0], 100));
    expect(errors).toEqual([]);
  });
});

test('a restart rotates a file from an earlier hour', () => {
  const folder = scratchFolder();
  fs.writeFileSync(join(folder, 'app.log'), '{}\n');
  fs.utimesSync(join(folder, 'app.log'), new Date('2020-01-01T10:30Z'), new Date('2020-01-01T10:30Z'));
  fileLogging({ rotate: { every: 'hour' } }, { folder }).logger.info('Today');
  expect(filesIn(folder)).toEqual([expect.stringContaining('app.log.2020-01-01T10-30'), 'app.log']);
});

test("after a restart, the day of a file is that of its records, not of the machine's clock", async () => {
  const folder = scratchFolder();
  for (const [n, time] of ['11T10:00', '11T11:00', '12T10:00'].entries()) {
    const clock = () => Date.parse(`2020-02-${time}Z`);
    const { logger, close } = fileLogging({ rotate: { every: 'day' } }, { folder, clock });
    logger.info('Step', { n });
    await close();
  }
  expect(filesIn(folder).map((name) => numbersIn(recordsIn(join(folder, name))))).toEqual([[0, 1], [2]]);
});

test('a restart finishes a compression that was killed at any step', async () => {
  const folder = scratchFolder();
  const name = (n) => `app.log.2026-02-11T00-00-0${n}.000Z-abcdef`;
  const line = (n) => `${JSON.stringify({ attributes: { n } })}\n`;
  for (const n of range(0, 3)) fs.writeFileSync(join(folder, name(n)), line(n));
  fs.writeFileSync(join(folder, `${name(0)}.gz`), gzipSync(line(0)));
  fs.writeFileSync(join(folder, `.${name(1)}.killed.partial`), 'half');
  await fileLogging({ rotate: { maxBytes: 1000, gzip: true } }, { folder }).close();
  expect(filesIn(folder)).toEqual([...range(0, 3).map((n) => `${name(n)}.gz`), 'app.log']);
  expect(numbersIn(allRecordsIn(folder))).toEqual(range(0, 3));
});

test('a rotation that fails is reported once, and costs no record', async () => {
  // The longest name that a file can have leaves no room for the rotated file's suffix.
  const path = join(scratchFolder(), 'a'.repeat(255));
  const { logger, flush, errors } = loggingTo([fileSink({ path, rotate: { maxBytes: 1000 } })]);
  logRange(logger, 0, 50);
  await flush();
  expect(numbersIn(recordsIn(path))).toEqual(range(0, 50));
  expect(errors.map((error) => error.code)).toEqual(['ENAMETOOLONG']);
});

test("rotated files are compressed under Node's permission model", () => {
  const folder = scratchFolder();
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
  const sink = `fileSink({ path: ${JSON.stringify(join(folder, 'app.log'))}, rotate: { maxBytes: 10_000, gzip: true } })`;
  const { stdout } = runProgram(program(sink, 'log(0, 60); await logging.close();', 'onError: console.log'), {
    env: { NODE_OPTIONS: `${flag} --allow-fs-read=* --allow-fs-write=${folder}` },
  });
  expect([stdout, filesIn(folder)]).toEqual(['', [expect.stringMatching(/\.gz$/), 'app.log']]);
  expect(numbersIn(allRecordsIn(folder))).toEqual(range(0, 60));
});

test.skipIf(process.platform === 'win32').each([
  ['a dangling link', (path) => fs.symlinkSync('nowhere', path)],
  ['a link to itself', (path) => fs.symlinkSync(path, path)],
  ['a named pipe', (path) => execFileSync('mkfifo', [path])],
  ['a folder', (path) => fs.mkdirSync(path)],
])("%s under a rotated file's name is left alone, and the real files are compressed", (_what, make) => {
  const folder = scratchFolder();
  const odd = 'app.log.2020-01-01T00-00-00.000Z-aaaaaa';
  make(join(folder, odd));
  const sink = `fileSink({ path: ${JSON.stringify(join(folder, 'app.log'))}, rotate: { maxBytes: 1, gzip: true } })`;
  const { status, stderr } = runProgram(program(sink, 'log(0, 2); await logging.close();'), { timeout: 20_000 });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(filesIn(folder)).toEqual([odd, expect.stringMatching(/\.gz$/), 'app.log']);
});
