// Records are encoded in a reused buffer. No sink may get a byte of a hidden value, or of another record.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { fileSink, stdoutSink, streamSink, syslogSink, withContext } from '../../src/index.js';
import { otlpSink } from '../../src/otel/index.js';
import { loggingTo, memorySink, program, until } from '../sinks/support.js';
import { syslogServer, textOf } from '../sinks/syslog-server.js';
import { capture } from '../support/capture.js';
import { runProgram, scratchFolder } from '../support/programs.js';

/** Stands in for descriptor 1. */
const stdout = vi.hoisted(() => ({ write: undefined }));
vi.mock('node:fs', async (original) => {
  const real = await original();
  return {
    ...real,
    writeSync: (fd, ...call) => (stdout.write && fd === 1 ? stdout.write(...call) : real.writeSync(fd, ...call)),
  };
});

const SECRET = ['Xy7', 'kq93', 'Lm0z'].join('');
const PADDING = 'filler é '.repeat(40);
const logging = (log, value) => ({ enumerable: true, get: () => log() ?? value });
const failing = new Proxy(
  { early: `${PADDING} half-written`, late: 1 },
  {
    getOwnPropertyDescriptor(target, key) {
      if (key === 'late' && target.isArmed) throw new Error('No');
      Object.defineProperty(target, 'isArmed', { value: key === 'late', configurable: true });
      return Reflect.getOwnPropertyDescriptor(target, key);
    },
  },
);

/** Makes calls that leave text in the buffer, each followed by a shorter one. Gives what the records must hold. */
function logAll(logger) {
  logger.info(`${PADDING}password=${SECRET}`);
  logger.info('Short');
  const child = logger.child({ note: `${PADDING}password=${SECRET}` });
  logger.child({ a: 1 }).info('Child');
  child.info('Noted');
  const inner = () => logger.info('Inner', { text: PADDING + PADDING });
  logger.info(
    'Outer',
    Object.defineProperties({ before: 'b' }, { middle: logging(inner, 'm'), after: logging(() => {}, 'a') }),
  );
  logger.info('Threw', { failing, after: 2 });
  withContext({ job: 1 }, () => {
    logger.debug('Held', { text: PADDING });
    logger.info('Between');
    logger.error('Failed');
  });
  const hidden = `${PADDING}password=[REDACTED]`;
  return [
    [hidden, {}],
    ['Short', {}],
    ['Child', { a: 1 }],
    ['Noted', { note: hidden }],
    ['Inner', { text: PADDING + PADDING }],
    ['Outer', { before: 'b', middle: 'm', after: 'a' }],
    ['Threw', { failing: '[unreadable: No]', after: 2 }],
    ['Between', { job: 1 }],
    ['Held', { job: 1, 'logging.held': true, text: PADDING }],
    ['Failed', { job: 1 }],
  ];
}

const onFile = (options) => {
  const path = join(scratchFolder(), 'app.log');
  return { sink: fileSink({ path, ...options }), read: () => readFileSync(path, 'utf8') };
};

/** Descriptor 1 takes part of a line at a time, and nothing in the calls that `isFull` picks. */
function onStdout(options, isFull) {
  const chunks = [];
  let calls = 0;
  stdout.write = (bytes, start, length) => {
    if (isFull(calls++)) throw Object.assign(new Error('Full'), { code: 'EAGAIN' });
    chunks.push(Buffer.from(bytes.subarray(start, start + Math.min(length, 97))));
    return chunks.at(-1).length;
  };
  return { sink: stdoutSink(options), read: () => String(Buffer.concat(chunks)) };
}

const SINKS = {
  'a file': () => onFile({}),
  'a buffered file': () => onFile({ buffered: true }),
  'a descriptor with partial writes': () => onStdout({}, (call) => call % 3 === 1),
  'a queue for a full descriptor': () => onStdout({ whenFull: 'drop' }, (call) => call > 0 && call < 6),
  'a stream that reads its lines later'() {
    const lines = [];
    return { sink: streamSink({ stream: { write: (line) => lines.push(line) } }), read: () => lines.join('') };
  },
  async syslog() {
    const { port, messages } = await syslogServer('tcp');
    const read = (count) =>
      until(() => messages.length >= count).then(() => messages.map((message) => `${textOf(message)}\n`).join(''));
    return { sink: syslogSink({ port, protocol: 'tcp' }), read };
  },
  'the OTLP queue'() {
    const records = [];
    const exporter = { export: (batch, done) => done(records.push(...batch) && { code: 0 }), async shutdown() {} };
    const read = () => records.map(({ body, attributes }) => `${JSON.stringify({ body, attributes })}\n`).join('');
    return { sink: otlpSink({ exporter }), read };
  },
  'the OTLP spool'() {
    const directory = join(scratchFolder(), 'spool');
    const exporter = {
      export: (_, done) => done({ code: 1, error: Object.assign(new Error('No'), { code: 503 }) }),
      async shutdown() {},
    };
    const read = () =>
      readdirSync(directory)
        .map((name) => readFileSync(join(directory, name), 'utf8').replace(/^.*\n/, ''))
        .join('');
    return { sink: otlpSink({ exporter, spool: { directory } }), read };
  },
};

test.each(Object.keys(SINKS))('%s gets exactly the records, behind a sink that logs', async (kind) => {
  const { sink, read } = await SINKS[kind]();
  const other = loggingTo([memorySink()]).logger;
  const overwriting = { write: () => other.info('Elsewhere '.repeat(200)) };
  const { logger, close } = loggingTo([overwriting, sink], { level: 'info', debugOnError: true });
  const expected = logAll(logger);
  await close();
  stdout.write = undefined;
  const lines = (await read(expected.length)).split('\n');
  expect(lines.pop()).toBe('');
  expect(lines.map((line) => JSON.parse(line)).map(({ body, attributes }) => [body, attributes])).toEqual(expected);
});

test.each(['', 'buffered: true'])('memory goes back down after a huge record (%s)', (mode) => {
  const body = `
    const used = async () => { gc(); await delay(20); gc(); const { heapUsed, arrayBuffers } = process.memoryUsage(); return heapUsed + arrayBuffers; };
    const logHuge = () => logger.child({ part: 'child '.repeat(2e6) }).info('Huge', { text: 'word '.repeat(4e6) });
    log(0, 1);
    const before = await used();
    logHuge();
    console.log(await used() - before, logging.stats().sinks[0].delivered);`;
  const sinks = `fileSink({ path: ${JSON.stringify(join(scratchFolder(), 'app.log'))}, ${mode} }), { write() {} }`;
  const options = 'limits: { stringBytes: 1e8, recordBytes: 2e8 }';
  const { stdout: printed } = runProgram(program(sinks, body, options), { env: { NODE_OPTIONS: '--expose-gc' } });
  const [grown, delivered] = printed.split(' ').map(Number);
  expect([grown < 2_000_000, delivered], printed).toEqual([true, 2]);
});

test('a throw in the middle of a member, as when the stack runs out, leaves no part of it in the line', () => {
  const { logger, lines } = capture();
  const attributes = { first: 1, text: `password=${SECRET}` };
  // The body and the keys are then known, so that the throw falls in the text's value.
  logger.info('Cut short', attributes);
  const stringify = vi.spyOn(JSON, 'stringify').mockImplementationOnce(() => {
    throw new RangeError('No stack');
  });
  logger.info('Cut short', attributes);
  stringify.mockRestore();
  expect(JSON.parse(lines[1]).attributes).toEqual({ first: 1, arguments: ['[unreadable: No stack]'] });
});
