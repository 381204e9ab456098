import { expect, test } from 'vitest';
import { gapsIn, loggingTo, logRange, memorySink, numbersIn, program, range, until } from '../sinks/support.js';
import { parseLines, runProgram } from '../support/programs.js';

const later = (code) => `void Promise.resolve().then(() => { ${code} })`;
const stream = (write) => `streamSink({ stream: new (process.getBuiltinModule('stream').Writable)({ ${write} }) })`;
const LOG = "logger.warn('Again')";
const QUEUE = `((queue) => ({ write(record) {
  if (queue.push(record) === 1) (async () => { while (queue.length) { await null; ${LOG}; queue.shift(); } })();
} }))([])`;

test.each([
  ['a write that logs from a promise that it does not return', `{ write() { ${later(LOG)}; } }`],
  ['a write that logs from a timer', `{ write() { setTimeout(() => ${LOG}); } }`],
  ['a write that logs twice', `{ async write() { await null; ${LOG}; ${LOG}; } }`],
  ['a sink with a queue of its own that logs for each record', QUEUE],
  ['two sinks that log for each other', Array(2).fill(`{ async write() { await null; ${LOG}; } }`).join()],
  ['a stream that logs after an await', stream(`async write(_, __, done) { await null; ${LOG}; done(); }`)],
  ['a stream that has called back when its client logs', stream(`write(_, __, done) { ${later(LOG)}; done(); }`)],
  ['a write that returns false, and logs later', `{ write() { ${later(LOG)}; return false; } }`],
  ['a formatter that logs later', `stderrSink({ formatter() { ${later(LOG)}; return ''; } })`],
  ['a flush that logs FATAL', "{ write() {}, flush() { logger.fatal('Again'); } }"],
  ['a flush that logs FATAL after an await', "{ write() {}, async flush() { await null; logger.fatal('Again'); } }"],
  ['a flush that waits for a flush', '{ write() {}, async flush() { await null; await logging.flush(); } }'],
  ['a flush that closes', '{ write() {}, flush: () => logging.close() }'],
  ['a write that waits for a flush', '{ async write() { await null; await logging.flush(); } }'],
  ['a write that waits for close', '{ async write() { await delay(20); await logging.close(); } }'],
  ['a close that waits for close', '{ write() {}, async close() { await null; await logging.close(); } }'],
  [
    'a failing flush and an onError that flushes',
    "{ write() {}, async flush() { throw new Error('No'); } }",
    'onError() { logging.flush(); }',
  ],
  [
    'a failing flush and an onError that logs FATAL',
    "{ write() {}, async flush() { throw new Error('No'); } }",
    "onError() { logger.fatal('Again'); }",
  ],
  [
    'a rejecting stream and an onError that logs',
    'streamSink({ stream: { write: () => Promise.reject({ code: Math.random() }) } })',
    `onError() { ${LOG}; }`,
  ],
])('timers run, and flush, close and the process end, with %s', (_what, sinks, options = 'onError() {}') => {
  const body = "log(0, 2); await logging.flush(); await delay(30); await logging.close(); fs.writeSync(1, 'ended');";
  const { status, stdout } = runProgram(program(sinks, body, options), { timeout: 20_000 });
  expect({ status, stdout }).toEqual({ status: 0, stdout: 'ended' });
});

test('a sink that logs once for each record of a long burst loses nothing', async () => {
  const sink = memorySink();
  const write = async (record) => {
    sink.records.push(record);
    await null;
    if (record.body !== 'Sent') logger.info('Sent');
  };
  const { logger, flush, account } = loggingTo([{ write }]);
  logRange(logger, 0, 5000);
  await flush();
  expect([sink.records.length, account().dropped]).toEqual([10_000, 0]);
});

test.each([
  ['sinon', "import fake from '@sinonjs/fake-timers'; fake.install({ toNotFake: ['nextTick'] });"],
  ['sinon, with nextTick', "import fake from '@sinonjs/fake-timers'; fake.install();"],
  ['node:test', "import { mock } from 'node:test'; mock.timers.enable();"],
])('flush and close end when the fake timers of %s were installed before the import', (_whose, install) => {
  const { status, stdout } = runProgram(
    `${install}
    const { createLogging, stdoutSink, streamSink } = await import('barograph');
    const { otlpSink } = await import('barograph/otel');
    const answers = [1, 0];
    const exporter = { export: (_, done) => done({ code: answers.shift() ?? 0 }), async shutdown() {} };
    const stalled = streamSink({ stream: { write: () => new Promise(() => {}) } });
    const logging = createLogging({ sinks: [stdoutSink({ buffered: true }), otlpSink({ exporter }), stalled], onError() {} });
    logging.logger.info('Step', { n: 0 });
    await logging.flush();
    logging.logger.info('Step', { n: logging.stats().sinks[1].delivered });
    await logging.close();`,
    { timeout: 30_000 },
  );
  expect(status).toBe(0);
  expect(numbersIn(parseLines(stdout))).toEqual(range(0, 2));
  expect(gapsIn(parseLines(stdout))).toEqual([{ count: 2, reason: 'closed', sink: 'stream' }]);
});

test.each([0, 1200])('a sink whose client logs %i ms after each write gets that record, and no more', async (delay) => {
  const bodies = [];
  const write = ({ body }) => {
    bodies.push(body);
    setTimeout(() => logger.info('Sent'), delay);
  };
  const { logger, account } = loggingTo([{ write }]);
  logger.info('First');
  await until(() => account().emitted === 3);
  expect([bodies, account().droppedByReason]).toEqual([['First', 'Sent'], { recursion: 1 }]);
});

test('a sink that sends batches through a real client, which logs each request, lets the process end', () => {
  const prelude = `
    import { once } from 'node:events';
    import { createServer } from 'node:http';
    const server = createServer((request, response) => request.resume().on('end', () => response.end())).unref();
    await once(server.listen(0, '127.0.0.1'), 'listening');
    server.on('connection', (socket) => socket.unref());
    let batch = [];
    async function send() {
      const body = JSON.stringify(batch.splice(0));
      const { status } = await fetch('http://127.0.0.1:' + server.address().port, { method: 'POST', body });
      logger.info('Sent', { status });
    }`;
  const sinks = '{ write(record) { if (batch.push(record) === 1) setTimeout(send, 10); } }, stdoutSink()';
  const { status, stdout } = runProgram(prelude + program(sinks, 'log(0, 100);'), { timeout: 30_000 });
  const records = parseLines(stdout);
  expect([status, numbersIn(records), gapsIn(records)[0]]).toEqual([
    0,
    range(0, 100),
    { count: 1, reason: 'recursion', sink: 'custom' },
  ]);
});

test('a sink whose promises stall makes the logger keep nothing for them, and each is counted at exit', () => {
  const body = `
    const heap = () => (gc(), process.memoryUsage().heapUsed);
    log(0, 2000);
    const before = heap();
    for (let n = 0; n < 20_000; n++) logger.info('Long '.repeat(200), { n });
    console.log(JSON.stringify({ grown: heap() - before, ...logging.stats().sinks[0] }));`;
  const { stdout, stderr } = runProgram(program('{ write: () => new Promise(() => {}) }', body), {
    env: { NODE_OPTIONS: '--expose-gc' },
  });
  expect(JSON.parse(stdout)).toMatchObject({ queued: 22_000, dropped: 0 });
  expect(JSON.parse(stdout).grown).toBeLessThan(1_000_000);
  expect(gapsIn(parseLines(stderr))).toEqual([{ count: 22_000, reason: 'exit', sink: 'custom' }]);
});

test('flush does not wait for writes that began after it', async () => {
  const done = [];
  const { logger, flush, account } = loggingTo([{ write: () => new Promise((resolve) => done.push(resolve)) }]);
  logger.info('Before');
  const flushed = flush();
  logger.info('After');
  done[0]();
  await flushed;
  expect(account()).toMatchObject({ delivered: 1, queued: 1 });
  done[1]();
});

test.each([
  ['promises', 'Promise.resolve().then(next)'],
  ['ticks', 'process.nextTick(next)'],
])('a program that runs only %s does not grow with each call of a custom sink', (_kind, again) => {
  const { stdout } = runProgram(
    `import { createLogging } from 'barograph';
    const { logger } = createLogging({ sinks: [{ write() {} }] });
    const heap = [];
    let round = 0;
    function next() {
      logger.info('Round');
      if (++round % 25_000 === 0) { gc(); heap.push(process.memoryUsage().heapUsed); }
      if (heap.length < 3) ${again};
      else console.log(heap[2] - heap[1]);
    }
    ${again};`,
    { env: { NODE_OPTIONS: '--expose-gc' } },
  );
  // 40 bytes a call. Code that V8 compiles meanwhile can add a few hundred kilobytes.
  expect(Number.parseInt(stdout, 10)).toBeLessThan(1_000_000);
});
