import { PassThrough, Writable } from 'node:stream';
import { expect, test } from 'vitest';
import { blissFormatter, streamSink } from '../../src/index.js';
import { parseLines } from '../support/programs.js';
import { expectAccountedFor, gapsIn, loggingTo, logRange, memorySink, until } from './support.js';

function textStream(extra = {}) {
  const stream = { text: '', write: (text) => (stream.text += text), ...extra };
  return stream;
}

test('a stream has the line when the call returns', () => {
  const stream = textStream();
  const { logger, account } = loggingTo([streamSink({ stream })]);
  logger.info('Now');
  expect(parseLines(stream.text)[0].body).toBe('Now');
  expect(account()).toMatchObject({ delivered: 1, queued: 0 });
});

test("colour follows each sink's own stream", () => {
  const [terminal, file, formatter] = [textStream({ isTTY: true }), textStream(), blissFormatter()];
  const before = process.env.TERM;
  process.env.TERM = 'xterm';
  const { logger } = loggingTo([terminal, file].map((stream) => streamSink({ stream, formatter })));
  process.env.TERM = before ?? '';
  logger.warn('Careful');
  expect(terminal.text).toContain('\x1b[');
  expect(file.text).toMatch(/^4RT000 \[RUNTIME::WARN\]\nCareful\n.+\n\n$/);
});

test('a stalled stream holds a bounded amount, keeps room for errors, and gets the gap when it moves', async () => {
  const stream = new PassThrough();
  const { logger, flush, account } = loggingTo([streamSink({ stream, maxQueueBytes: 20_000 })]);
  logRange(logger, 0, 1000);
  logger.error('Kept');
  expect(stream.writableLength).toBeLessThanOrEqual(20_000);
  let text = '';
  stream.setEncoding('utf8').on('data', (chunk) => (text += chunk));
  await flush();
  await until(() => text.includes('dropped'));
  expectAccountedFor(1000, parseLines(text));
  expect(text).toContain('Kept');
  expect(account().queued).toBe(0);
});

test.each([
  ['fails at once', () => new Writable({ write: (_chunk, _encoding, done) => done(new Error('No')) }), 'write_failed'],
  [
    'fails later',
    () => new Writable({ write: (_chunk, _encoding, done) => setImmediate(done, new Error('No')) }),
    'write_failed',
  ],
  ['has ended', () => new PassThrough().end(), 'stream_closed'],
  ['never answers', () => new Writable({ write() {} }), 'closed'],
])('a stream that %s loses only its own records, and the gap is told at close', async (_what, makeStream, reason) => {
  const other = memorySink();
  const { logger, close, account } = loggingTo([streamSink({ stream: makeStream() }), other]);
  logRange(logger, 0, 3);
  await close();
  expect(gapsIn(other.records)).toEqual([{ count: 3, reason, sink: 'stream' }]);
  expect(account()).toMatchObject({ emitted: 3, dropped: 3, queued: 0 });
});

test.each([
  ['rejects', (error) => async () => Promise.reject(error)],
  ['rejects with nothing', () => () => Promise.reject()],
  ['calls back with an error at once', (error) => (_text, done) => done(error)],
  ['calls back with an error later', (error) => (_text, done) => void Promise.resolve(error).then(done)],
])('an object whose write %s has its losses counted, and gets the gap when it works again', async (_how, failing) => {
  const stream = { write: failing(new Error('No')) };
  const { logger, flush, account, errors } = loggingTo([streamSink({ stream })]);
  logRange(logger, 0, 3);
  await flush();
  expect([account(), errors.length]).toMatchObject([{ delivered: 0, droppedByReason: { write_failed: 3 } }, 1]);
  const lines = [];
  stream.write = async (text) => void lines.push(text);
  logRange(logger, 3, 4);
  await flush();
  expectAccountedFor(4, parseLines(lines.join('')));
});

test.each([
  ['a writable', () => new Writable({ objectMode: true, write() {} }), 0],
  ['a transform', () => new PassThrough({ objectMode: true }), 16],
])('%s in object mode holds no more bytes than the limit', (_what, makeStream, passedOn) => {
  const { logger, account } = loggingTo([streamSink({ stream: makeStream(), maxQueueBytes: 100_000 }), memorySink()]);
  for (let n = 0; n < 2000; n++) logger.info('long '.repeat(200));
  expect(account().queued).toSatisfy((queued) => queued > 50 && queued <= 75);
  expect(account().dropped).toBeGreaterThanOrEqual(2000 - 75 - passedOn);
});

test("a job that goes on from the callbacks of its own writes to the sink's stream loses nothing", async () => {
  const stream = new Writable({ write: (_chunk, _encoding, done) => setImmediate(done) });
  const { logger, flush, account } = loggingTo([streamSink({ stream })]);
  await new Promise((resolve) => {
    const step = (n) =>
      n === 200 ? resolve() : (logger.info('Step', { n }) ?? stream.write('data\n', () => step(n + 1)));
    step(0);
  });
  await flush();
  expect(account()).toMatchObject({ delivered: 200, dropped: 0 });
});

test('writes whose promises are pending count as queued, and are bounded', () => {
  const stream = { write: () => new Promise(() => {}) };
  const { logger, account } = loggingTo([streamSink({ stream, maxQueueBytes: 10_000 }), memorySink()]);
  logRange(logger, 0, 1000);
  expect(account().queued).toSatisfy((queued) => queued > 10 && queued < 50);
  expect(account()).toMatchObject({ delivered: 0, droppedByReason: { queue_full: 1000 - account().queued } });
});
