import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ByteWriter } from '../../src/encoding/byte-writer.js';
import { createLogging, fileSink, stdoutSink } from '../../src/index.js';
import { gapsIn, loggingTo, logRange, memorySink, numbersIn, program, range, service } from '../sinks/support.js';
import { parseLines, runProgram } from '../support/programs.js';

/** A custom sink that fails for the records that `fails` picks. */
function failingSink(fails, how = 'throws') {
  const sink = memorySink();
  const write = (record) => {
    if (fails(record)) throw new Error('Out of order');
    sink.records.push(record);
  };
  return { ...sink, write: how === 'throws' ? write : async (record) => write(record) };
}

describe.each(['throws', 'rejects'])('a sink that %s', (how) => {
  test('harms no other sink, and gets one gap record when it works again', async () => {
    let now = Date.parse('2026-02-11T12:00:00Z');
    const broken = failingSink(({ attributes }) => attributes.n >= 1 && attributes.n <= 3, how);
    const [sound, strict] = [memorySink(), memorySink({ level: 'error' })];
    const { logger, flush, errors, account } = loggingTo([broken, sound, strict], { clock: () => now });
    for (const n of range(0, 6)) {
      logger.info('Step', { n });
      now += 1000;
    }
    await flush();
    await flush();
    expect(numbersIn(sound.records)).toEqual(range(0, 6));
    expect(errors.map((error) => error.message)).toEqual(Array(3).fill('Out of order'));
    expect(broken.records.filter((record) => record.severityText === 'WARN').map((gap) => gap.attributes)).toEqual([
      {
        'event.name': 'logging.records.dropped',
        'logging.dropped.count': 3,
        'logging.dropped.reason': 'sink_error',
        'logging.dropped.sink': 'custom',
        'logging.dropped.first_time': '2026-02-11T12:00:01.000Z',
        'logging.dropped.last_time': '2026-02-11T12:00:03.000Z',
      },
    ]);
    expect(gapsIn(sound.records)).toEqual(gapsIn(broken.records));
    expect(strict.records).toEqual([]);
    expect(account()).toMatchObject({ emitted: 7, delivered: 4, dropped: 3, queued: 0 });
  });

  test('on the gap record keeps the count, and the other sinks hear of it once', async () => {
    let refusals = 1;
    const broken = failingSink(
      ({ attributes, severityText }) => (severityText === 'WARN' ? refusals-- > 0 : attributes.n < 2),
      how,
    );
    const sound = memorySink();
    const { logger, flush, close, account } = loggingTo([broken, sound]);
    for (const n of range(0, 5)) {
      logger.info('Step', { n });
      await flush();
    }
    await close();
    expect(gapsIn(broken.records)).toEqual([{ count: 2, reason: 'sink_error', sink: 'custom' }]);
    expect(gapsIn(sound.records)).toEqual(gapsIn(broken.records));
    expect(account().dropped).toBe(2);
  });

  test('to the end has its gap told to the other sinks at close', async () => {
    const sound = memorySink();
    const { logger, close } = loggingTo([sound, failingSink(() => true, how)]);
    logRange(logger, 0, 4);
    await close();
    expect(gapsIn(sound.records)).toEqual([{ count: 4, reason: 'sink_error', sink: 'custom-2' }]);
  });

  test.each([
    ['at once', "onError() { logger.warn('A sink failed'); }"],
    ['after an await', "async onError() { await null; logger.warn('A sink failed'); }"],
    [
      'from a promise that it does not return',
      "onError() { Promise.resolve().then(() => logger.warn('A sink failed')); }",
    ],
    ['from a timer', "onError() { setTimeout(() => logger.warn('A sink failed')); }"],
  ])('does not loop with an onError that logs %s', (_when, onError) => {
    const sinks = `{ ${how === 'rejects' ? 'async' : ''} write() { throw new Error('No'); } }, stdoutSink()`;
    const { status, stdout } = runProgram(program(sinks, 'log(0, 1);', onError), { timeout: 20_000 });
    expect(status).toBe(0);
    expect(
      parseLines(stdout)
        .map(({ body }) => body)
        .sort(),
    ).toEqual(['A sink failed', 'Dropped 2 log records', 'Größe 大小 🌡']);
  });
});

test('a gap record passes the level policy and the level of its own sink', () => {
  const broken = { ...failingSink(({ body }) => body === 'First'), level: 'error' };
  const { logger } = loggingTo([broken], { level: 'error' });
  logger.error('First');
  logger.error('Second');
  expect(gapsIn(broken.records)).toHaveLength(1);
});

test('a sink that logs once loses nothing', () => {
  const sink = memorySink();
  const write = (record) => {
    sink.records.push(record.body);
    if (record.body === 'Outer') logger.info('Inner');
  };
  const { logger, account } = loggingTo([{ write }]);
  logger.info('Outer');
  expect(sink.records).toEqual(['Outer', 'Inner']);
  expect(account().dropped).toBe(0);
});

test.each([
  ['at once', "{ write() { logger.info('Wrote'); } }"],
  ['after an await', "{ async write() { await null; logger.info('Wrote'); } }"],
  ['from its formatter', "stderrSink({ formatter: () => { logger.info('Wrote'); return ''; } })"],
  [
    'from its stream',
    "streamSink({ stream: new (process.getBuiltinModule('stream').Writable)({ write(_, __, done) { logger.info('Wrote'); done(); } }) })",
  ],
])('a sink that always logs %s is stopped, and the loss reported', (_how, sink) => {
  const { status, stdout } = runProgram(program(`${sink}, stdoutSink()`, 'log(0, 2);'));
  expect(status).toBe(0);
  expect(numbersIn(parseLines(stdout))).toEqual([0, 1]);
  expect(gapsIn(parseLines(stdout)).map((gap) => gap.reason)).toContain('recursion');
});

test('by default a fault is one redacted line on stderr, however often it comes', () => {
  const sink = "{ write() { throw new Error('Refused: pass' + 'word=' + 'hunter' + 22); } }";
  const { status, stderr } = runProgram(program(sink, 'log(0, 500);'));
  const [fault, ...rest] = parseLines(stderr);
  expect(status).toBe(0);
  expect(fault.attributes['exception.message']).toBe('Refused: password=[REDACTED]');
  expect(stderr).not.toContain('hunter22');
  expect(gapsIn(rest)).toEqual([{ count: 500, reason: 'sink_error', sink: 'custom' }]);
  expect(rest).toHaveLength(1);
});

test('a flush, a close or an onError that fails rejects nothing', () => {
  const sink = "{ write() {}, flush() { throw new Error('Flush'); }, close: () => Promise.reject(new Error('Close')) }";
  const onError = "async onError(error) { console.log(error.message); throw new Error('Handler'); }";
  const { status, stdout } = runProgram(program(sink, 'await logging.close();', onError));
  expect({ status, stdout }).toEqual({ status: 0, stdout: 'Flush\nClose\n' });
});

test('flush waits for the promises of writes, which count as queued until then', async () => {
  const done = [];
  const { logger, flush, account } = loggingTo([{ write: () => new Promise((resolve) => done.push(resolve)) }]);
  logRange(logger, 0, 2);
  const flushed = flush().then(account);
  await new Promise(setImmediate);
  expect(account()).toMatchObject({ queued: 2, delivered: 0 });
  for (const resolve of done) resolve();
  expect(await flushed).toMatchObject({ queued: 0, delivered: 2 });
});

test.each([
  ['a write that is pending at exit', '{ write: () => new Promise(() => {}) }', 'log(0, 3); process.exit();', 'exit'],
  ['a record after close', 'stdoutSink()', 'await logging.close(); log(0, 3);', 'closed'],
])('%s is reported on stderr', (_what, sink, body, reason) => {
  expect(gapsIn(parseLines(runProgram(program(sink, body)).stderr))).toMatchObject([{ count: 3, reason }]);
});

test.skipIf(process.platform !== 'linux')("a wrapped sink's loss is counted for its wrapper", async () => {
  const inner = fileSink({ path: '/dev/full' });
  const { logger, account, errors } = loggingTo([{ write: (record) => inner.write(record) }, memorySink()]);
  logRange(logger, 0, 2);
  expect(account().dropped).toBe(2);
  expect(errors[0].code).toBe('ENOSPC');
});

const twice = stdoutSink();
test.each([
  [stdoutSink(), /sinks must be a list/],
  [[stdoutSink], /sinks\[0\] is not a sink; call the function/],
  [[twice, null], /sinks\[1\] is not a sink/],
  [[twice, twice], /in the list twice/],
  [[{ write() {}, level: 'loud' }], /sinks\[0\].level "loud" is unknown/],
])('sinks that make no sense are refused at start-up (%#)', (sinks, message) => {
  expect(() => createLogging({ service, sinks })).toThrow(message);
});

test.each(['throws', 'rejects'])(
  'a stack that was lost by a sink that %s is written with its next record, and for no other sink',
  async (how) => {
    const sink = failingSink(({ body }) => body === 'Lost', how);
    const sound = memorySink();
    const { logger, flush } = loggingTo([sink, sound]);
    const error = new Error('Disk gone');
    for (const body of ['Lost', 'First', 'Second']) {
      logger.error(body, error);
      await flush();
    }
    expect(sound.records.filter(({ attributes }) => attributes['exception.stacktrace'])).toHaveLength(1);
    const errors = sink.records.filter(({ severityText }) => severityText === 'ERROR');
    expect(
      errors.map(({ attributes }) => [attributes['exception.stacktrace'], attributes['exception.repeated']]),
    ).toEqual([
      [error.stack, undefined],
      [undefined, true],
    ]);
  },
);

test('a getter that logs while an error is encoded again for one sink repeats no stack in the others', () => {
  const sound = memorySink();
  const { logger } = loggingTo([failingSink(({ body }) => body === 'Lost'), sound]);
  const error = new Error('Disk gone');
  logger.error('Lost', error);
  logger.error('Outer', {
    get state() {
      return logger.error('Inner', error);
    },
  });
  const withStacks = sound.records.filter(({ attributes }) => attributes['exception.stacktrace']);
  expect(sound.records.map(({ body }) => body)).toContain('Inner');
  expect(withStacks.map(({ body }) => body)).toEqual(['Lost']);
});

test('an error that is encoded again for one sink reuses its buffers', () => {
  const { logger } = loggingTo([failingSink(({ body }) => body === 'Lost'), memorySink()]);
  for (const body of ['Lost', 'First']) logger.error(body, new Error('Disk gone'));
  const take = vi.spyOn(ByteWriter, 'take');
  onTestFinished(() => take.mockRestore());
  for (let n = 0; n < 50; n++) logger.error('Again', new Error('Disk gone'));
  expect(new Set(take.mock.results.map(({ value }) => value)).size).toBeLessThan(10);
});
