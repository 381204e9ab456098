import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { otlpSink } from '../../src/otel/index.js';
import { capture } from '../support/capture.js';
import { scratchFolder } from '../support/programs.js';
import { exporting, gapsIn, numbers } from './exporting.js';
import { encode, eventually, startReceiver } from './receiver.js';

const withoutGaps = (bodies) => bodies.filter((body) => !body.startsWith('Dropped'));
const sizes = ({ requests }) => requests.map(({ records }) => records.length);
const PAGE = '<!DOCTYPE html><html><head><title>Sign in</title></head></html>';

describe.each([
  ['memory', () => ({})],
  ['a spool', () => ({ spool: { directory: join(scratchFolder(), 'spool') } })],
])('a backlog in %s', (_where, store) => {
  /** Logs 2,000 records to a receiver that gives `answer` to its first `count` requests, and waits for the end. */
  async function through(answer, count = 3) {
    const receiver = await startReceiver((_, index) => (index < count ? answer : undefined));
    const logging = exporting({ url: receiver.url, ...store() });
    for (const index of numbers(2000)) logging.logger.info(index);
    await eventually(() => expect(logging.account().queued).toBe(0));
    await logging.flush();
    return { receiver, ...logging };
  }

  test.each([401, 404, 500])(
    'loses one batch to status %i, and waits until its gap record is accepted',
    async (status) => {
      const { receiver, account, errors } = await through({ status });
      expect(sizes(receiver).slice(0, 4)).toEqual([512, 1, 1, 1]);
      expect(withoutGaps(receiver.bodies())).toEqual(numbers(2000).slice(512));
      expect([account().dropped, gapsIn(receiver.records), errors.length]).toEqual([512, [['refused', 512]], 1]);
    },
  );

  test.each([
    ['a redirect', { status: 308, headers: { location: '/logs?key=abc' } }, /status 308: a redirect to \/logs, /],
    ['a sign-in page', { headers: { 'content-type': 'text/html' }, body: PAGE }, /HTML page, "Sign in"/],
    ['a page with no content type', { body: `\n${PAGE}` }, /HTML page/],
  ])('loses nothing to %s', async (_what, answer, message) => {
    const { receiver, account, errors } = await through(answer, 2);
    expect([receiver.bodies(), account().dropped]).toEqual([numbers(2000), 0]);
    expect(errors.map(String)).toEqual([expect.stringMatching(message)]);
  });

  test('is split behind a body limit, and only a record that is too large alone is refused', async () => {
    const receiver = await startReceiver(({ bytes }) => bytes > 20_000 && { status: 413 });
    const { logger, account } = exporting({ url: receiver.url, protocol: 'http/json', ...store() });
    for (const index of numbers(600)) logger.info(index, index === '300' ? { text: 'word '.repeat(6000) } : {});
    await eventually(() => expect(account().queued).toBe(0));
    expect(withoutGaps(receiver.bodies())).toEqual(numbers(600).toSpliced(300, 1));
    expect(account().droppedByReason).toEqual({ refused: 1 });
  });
});

test('a redirect to another origin is not followed, so no credentials go there', async () => {
  const other = await startReceiver();
  const receiver = await startReceiver(() => ({ status: 307, headers: { location: `${other.url}/v1/logs` } }));
  const { logger, account } = exporting({ url: receiver.url, headers: { authorization: 'Bearer abc' } });
  logger.info('Kept');
  await eventually(() => expect(receiver.requests.length).toBeGreaterThan(1));
  expect([other.requests, account()]).toMatchObject([[], { queued: 1, dropped: 0 }]);
  receiver.answer = () => {};
});

test('an "OK" that a framework labels as HTML is a delivery', async () => {
  const { url } = await startReceiver(() => ({ headers: { 'content-type': 'text/html' }, body: 'OK' }));
  const { logger, flush, account } = exporting({ url });
  logger.info('Taken');
  await flush();
  expect(account()).toMatchObject({ delivered: 1, queued: 0 });
});

test('a receiver that accepts only empty requests, as a Collector with a broken pipeline does, costs one batch', async () => {
  const receiver = await startReceiver(({ records }, index) => records.length > 0 && index < 5 && { status: 500 });
  const { logger, account } = exporting({ url: receiver.url });
  for (const index of numbers(2000)) logger.info(index);
  await eventually(() => expect(account().queued).toBe(0));
  expect(sizes(receiver).slice(0, 6)).toEqual([512, 1, 1, 1, 1, 1]);
  expect([account().dropped, gapsIn(receiver.records)]).toEqual([512, [['refused', 512]]]);
});

test('a receiver that refuses empty requests still gets the backlog', async () => {
  const receiver = await startReceiver(({ records }, index) =>
    index === 0 ? { status: 401 } : !records.length && { status: 422 },
  );
  const { logger, flush, account } = exporting({ url: receiver.url });
  for (const index of numbers(600)) logger.info(index);
  await eventually(() => {
    void flush();
    expect(account().queued).toBe(0);
  });
  expect(receiver.bodies()).toEqual(['Dropped 512 log records', ...numbers(600).slice(512)]);
});

test('batches are split for a proxy that cuts the connection of a large request', async () => {
  let arrived = 0;
  const server = createServer(async (request, response) => {
    let text = '';
    for await (const chunk of request) {
      text += chunk;
      if (text.length > 300_000) return request.destroy();
    }
    arrived += text.split('severityText').length - 1;
    response.end('{}');
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const { logger } = exporting({ url: `http://127.0.0.1:${server.address().port}`, protocol: 'http/json' });
  for (const index of numbers(100)) logger.info(index, { text: 'word '.repeat(1000) });
  await eventually(() => expect(arrived).toBe(100));
});

test.each([
  ['protobuf', 'application/x-protobuf', (message) => encode('Status', { code: 16, message })],
  ['JSON', 'application/json', (message) => JSON.stringify({ code: 16, message })],
  ['text', 'text/plain', (message) => `${message}\n`],
  ['a page', 'text/html', (message) => `<html><title>${message}</title></html>`],
])("an error gives the receiver's reason from %s, redacted", async (_format, type, bodyOf) => {
  const key = randomBytes(9).toString('hex');
  const body = bodyOf(`tenant ${key} is unknown; password=hunter2`);
  const receiver = await startReceiver((_, index) => index || { status: 401, headers: { 'content-type': type }, body });
  const { logger, flush, errors } = exporting({ url: receiver.url, headers: { 'x-tenant': key } });
  logger.info('Refused');
  await flush();
  const message = 'OTLP export was refused: status 401: tenant [REDACTED] is unknown; password=[REDACTED]';
  expect(errors.map((error) => [error.message, error.code, error.cause])).toEqual([[message, 401, undefined]]);
});

test.each([
  ['queue', () => ({ maxQueueBytes: 20_000 })],
  ['spool', () => ({ spool: { directory: scratchFolder(), maxBytes: 20_000 } })],
])('a full %s sheds the lowest severities, also while a batch is on its way', async (name, store) => {
  let release = (_answer) => {};
  const receiver = await startReceiver((_, index) =>
    index === 0 ? new Promise((done) => (release = done)) : undefined,
  );
  const { logger, close, account } = exporting({ url: receiver.url, ...store() });
  for (const index of numbers(200)) logger.debug(index);
  await eventually(() => expect(receiver.requests).toHaveLength(1));
  for (const index of numbers(200)) logger.log(index % 10 === 0 ? 'error' : 'debug', index);
  release({ status: 503 });
  await close();
  expect(receiver.records.filter(({ severityText }) => severityText === 'ERROR')).toHaveLength(20);
  expect(gapsIn(receiver.records)).toEqual([[`${name}_full`, account().dropped]]);
  expect(withoutGaps(receiver.bodies()).length + account().dropped).toBe(400);
});

test('records that are too large alone cost only themselves, and hold nothing up at close', async () => {
  const receiver = await startReceiver(({ bytes }) => bytes > 20_000 && { status: 413 });
  const { logger, close, account } = exporting({ url: receiver.url });
  for (const index of numbers(110)) logger.info(index, index < 10 ? { text: 'word '.repeat(6000) } : {});
  await close();
  expect([account().droppedByReason, withoutGaps(receiver.bodies())]).toEqual([
    { refused: 10 },
    numbers(110).slice(10),
  ]);
});

test.each([
  ['refuses all requests', (_, index) => index < 3 && { status: 401 }, 512],
  ['accepts only empty ones', ({ records }, index) => records.length > 0 && index < 5 && { status: 500 }, 514],
  ['refuses empty ones', ({ records }, index) => (index === 0 || records.length === 0) && { status: 400 }, 512],
])(
  'a wrapped sink, which has no gap record to probe with, risks little on a receiver that %s',
  async (_, answer, lost) => {
    const receiver = await startReceiver(answer);
    const inner = otlpSink({ url: receiver.url });
    const { logger } = capture({ sinks: [{ write: (record) => inner.write(record) }] });
    onTestFinished(inner.close);
    for (const index of numbers(2000)) logger.info(index);
    await eventually(() => expect(receiver.bodies()).toEqual(numbers(2000).slice(lost)));
  },
);
