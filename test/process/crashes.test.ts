import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseLines, runProgram, scratchFolder } from '../support/programs.js';

function crash(source, options = '') {
  const { status, stdout, stderr } = runProgram(`
    import { createLogging, stdoutSink } from 'barograph';
    const logging = createLogging({ captureCrashes: true, ${options} });
    const secret = 'password=' + 'abc123';
    ${source}`);
  return { status, stderr, stdout, records: parseLines(stdout) };
}

test.each([
  ['an exception', 'setTimeout(() => { throw new Error(secret) })', 'process.exception.uncaught'],
  ['a thrown string', 'setTimeout(() => { throw secret })', 'process.exception.uncaught'],
  ['a thrown object', 'setTimeout(() => { throw { detail: secret } })', 'process.exception.uncaught'],
  ['a rejection', 'Promise.reject(new Error(secret))', 'process.rejection.unhandled'],
  ['a rejection with a string', 'Promise.reject(secret)', 'process.rejection.unhandled'],
  ['a throw at the top of a module', 'await 1; throw new Error(secret)', expect.stringMatching(/^process\./)],
])('%s gives one redacted FATAL record, nothing on stderr, and exit code 1', (_, source, event) => {
  const { status, stderr, stdout, records } = crash(`setInterval(() => {}, 1000); ${source}`);
  expect({ status, stderr }).toEqual({ status: 1, stderr: '' });
  expect(records).toMatchObject([{ severityText: 'FATAL', attributes: { 'event.name': event } }]);
  expect(stdout).toContain('password=[REDACTED]');
  expect(stdout).not.toContain('abc123');
});

test('the record is written even when the level is silent', () => {
  expect(crash('throw new Error(secret)', "level: 'silent'").records).toHaveLength(1);
});

test('a slow sink gets to deliver the record, and one that hangs does not keep the process', () => {
  const slow = 'new Promise((done) => setTimeout(() => done(console.log(JSON.stringify(record))), 100))';
  const { status, records } = crash(
    'throw new Error(secret)',
    `sinks: [{ write: (record) => ${slow} }, { write: () => new Promise(() => {}) }]`,
  );
  expect([status, records.length]).toEqual([1, 1]);
});

test("the application's own handler decides whether the process ends", () => {
  const { status, records } = crash(`
    process.once('uncaughtException', () => setTimeout(() => logging.logger.info('Still here'), 20));
    setTimeout(() => { throw new Error(secret) });`);
  expect([status, ...records.map(({ body }) => body)]).toEqual([0, 'Uncaught exception', 'Still here']);
});

test('15 reloads, each with its own copy of the module, give one record for each destination and no warning', () => {
  const path = join(scratchFolder(), 'app.log');
  const { status, stderr, records } = crash(`
    for (let reload = 0; reload < 15; reload++) {
      const copy = await import(import.meta.resolve('barograph') + '?' + reload);
      const sinks = [copy.stdoutSink(), copy.fileSink({ path: ${JSON.stringify(path)} })];
      copy.createLogging({ captureCrashes: true, service: { name: 'app', version: String(reload) }, sinks });
    }
    setInterval(() => {}, 1000);
    setTimeout(() => { throw new Error(secret) }, 10);`);
  expect({ status, stderr }).toEqual({ status: 1, stderr: '' });
  const newest = [{ severityText: 'FATAL', resource: { 'service.version': '14' } }];
  expect(records).toMatchObject(newest);
  expect(parseLines(readFileSync(path, 'utf8'))).toMatchObject(newest);
});

test('15 reloads with a stream sink on stdout give one record and no warning', () => {
  const { status, stderr, records } = crash(`
    const { streamSink } = await import('barograph');
    for (let reload = 0; reload < 15; reload++) createLogging({ captureCrashes: true, sinks: [streamSink({ stream: process.stdout })] });
    setTimeout(() => { throw new Error(secret) }, 10);`);
  expect([status, stderr, records.length]).toEqual([1, '', 1]);
});

test.each([
  ['writes elsewhere', 'sinks: [{ write() {} }]', ''],
  ['takes no records', "sinks: [stdoutSink({ level: 'silent' })]", ''],
  ['has been closed', '', '.close()'],
])('an instance still writes the record when a newer one %s', (_what, options, then) => {
  const { status, records } = crash(
    `await createLogging({ captureCrashes: true, ${options} })${then}; throw new Error(secret)`,
  );
  expect([status, records.length]).toEqual([1, 1]);
});

test('close gives crashes back to Node', () => {
  const { status, stderr, records } = crash('await logging.close(); throw new Error("Late")');
  expect([status, records.length]).toEqual([1, 0]);
  expect(stderr).toContain('Error: Late');
});

test.each([
  ['an exception', 'setTimeout(() => { throw error })'],
  ['a rejection', 'Promise.reject(error)'],
])("%s in a worker gives its record, and the parent's error event, redacted", (_what, crashing) => {
  const worker = `
    import { createLogging } from 'barograph';
    createLogging({ captureCrashes: true });
    const secret = 'password=' + 'abc123';
    const error = Object.assign(new TypeError(secret, { cause: new Error(secret) }), { code: 'E_NO', token: 'abc123' });
    setInterval(() => {}, 1000);
    ${crashing}`;
  const { status, stdout, stderr } = runProgram(`
    import { Worker } from 'node:worker_threads';
    const tell = (value) => console.log(JSON.stringify(value));
    new Worker(${JSON.stringify(worker)}, { eval: true })
      .on('error', (error) => tell({ ...error, isType: error instanceof TypeError, stack: error.stack, cause: error.cause.message }))
      .on('exit', (code) => tell({ code }));`);
  const stack = expect.stringMatching(/^TypeError: password=\[REDACTED\]\n +at /);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(parseLines(stdout)).toMatchObject([
    { severityText: 'FATAL' },
    { code: 'E_NO', token: '[REDACTED]', isType: true, stack, cause: 'password=[REDACTED]' },
    { code: 1 },
  ]);
  expect(stdout).not.toContain('abc123');
});
