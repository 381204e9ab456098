import { afterEach, expect, test, vi } from 'vitest';
import { exporting, gapsIn, numbers } from './exporting.js';
import { eventually, hang, startReceiver } from './receiver.js';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

const firstAnswer = (answer) => startReceiver((_, index) => (index === 0 ? answer : undefined));

test.each([429, 502, 503, 504])('a batch that gets %i is sent again', async (status) => {
  const receiver = await firstAnswer({ status });
  const { logger, account, errors } = exporting({ url: receiver.url });
  logger.info('Again');
  await eventually(() => expect(account()).toMatchObject({ delivered: 1, dropped: 0 }));
  expect(receiver.requests).toHaveLength(2);
  expect(errors.map(String)).toEqual([expect.stringContaining(`will be tried again: status ${status}`)]);
});

test.each([400, 401, 403, 404, 500, 501])(
  'a batch that gets %i is counted, reported, and blocks nothing',
  async (status) => {
    const receiver = await firstAnswer({ status });
    const { logger, account, errors, local } = exporting({ url: receiver.url });
    for (const index of numbers(514)) logger.info(index);
    await eventually(() => expect(receiver.bodies()).toEqual(['Dropped 512 log records', '512', '513']));
    expect(account().droppedByReason).toEqual({ refused: 512 });
    expect(gapsIn(local)).toEqual([['refused', 512]]);
    expect(errors.map(String)).toEqual([expect.stringContaining(`refused: status ${status}`)]);
  },
);

test('a receiver that refuses everything gives one gap record, in the local sinks', async () => {
  const receiver = await startReceiver(() => ({ status: 400 }));
  const { logger, close, local } = exporting({ url: receiver.url });
  for (const index of numbers(3)) logger.info(index);
  await close();
  expect(gapsIn(local)).toEqual([['refused', 3]]);
});

test.each([
  ['seconds', () => '2'],
  ['a date', () => new Date(Date.now() + 3000).toUTCString()],
])('Retry-After in %s is honoured, by flush too', async (_, value) => {
  const receiver = await startReceiver((_, index) => index || { status: 429, headers: { 'retry-after': value() } });
  const { logger, flush, errors } = exporting({ url: receiver.url });
  logger.info('Patient');
  await eventually(() => expect(errors).toHaveLength(1));
  await flush();
  await eventually(() => expect(receiver.records).toHaveLength(1));
  expect(receiver.requests[1].at - receiver.requests[0].at).toBeGreaterThan(1900);
});

test('the back-off grows, though Retry-After is 0 and batches fill', async () => {
  const receiver = await startReceiver(() => ({ status: 503, headers: { 'retry-after': '0' } }));
  const { logger, errors } = exporting({ url: receiver.url });
  await eventually(() => {
    for (const index of numbers(60)) logger.info(index);
    expect(receiver.requests.length).toBeGreaterThan(3);
  });
  receiver.answer = () => {};
  const waits = [1, 2, 3].map((index) => receiver.requests[index].at - receiver.requests[index - 1].at);
  expect(waits.map((wait, index) => wait > 170 * 2 ** index)).toEqual([true, true, true]);
  expect(errors).toHaveLength(1);
});

test.each(['http/protobuf', 'http/json'])('a partial success over %s is counted, not sent again', async (protocol) => {
  const receiver = await firstAnswer({ partialSuccess: { rejectedLogRecords: '2', errorMessage: 'too old' } });
  const { logger, close, account, errors } = exporting({ url: receiver.url, protocol });
  for (const index of numbers(5)) logger.info(index);
  await close();
  expect(receiver.bodies()).toEqual([...numbers(5), 'Dropped 2 log records']);
  expect(account()).toMatchObject({ emitted: 6, delivered: 4, droppedByReason: { rejected: 2 } });
  expect(errors.map(String)).toEqual(['Error: OTLP receiver rejected 2 of 5 records: too old']);
});

test('a receiver that rejects a record of every request is not sent gap records without end', async () => {
  const receiver = await startReceiver(() => ({ partialSuccess: { rejectedLogRecords: 1 } }));
  const { logger, account } = exporting({ url: receiver.url });
  logger.info('Only');
  await eventually(() => expect(account()).toMatchObject({ emitted: 2, dropped: 2, queued: 0 }));
});

test('in an outage the queue is bounded, local sinks go on, and the gap is reported on recovery', async () => {
  const receiver = await startReceiver();
  receiver.down();
  let time = 1000;
  const { logger, account, errors, local } = exporting(
    { url: receiver.url, maxQueueBytes: 20_000 },
    { clock: () => time++ },
  );
  for (const index of numbers(1000)) logger.info(index);
  await eventually(() => expect(errors).toMatchObject([{ code: 'ECONNREFUSED' }]));
  const { queued, dropped } = account();
  expect([queued + dropped, local.length]).toEqual([1000, 1000]);
  expect(queued).toBeLessThan(200);

  await receiver.up();
  await eventually(() => expect(receiver.bodies()).toEqual([...numbers(queued), `Dropped ${dropped} log records`]));
  expect(receiver.records.at(-1).attributes).toMatchObject({
    'logging.dropped.reason': 'queue_full',
    'logging.dropped.sink': 'otlp',
    'logging.dropped.first_time': new Date(1000 + queued).toISOString(),
    'logging.dropped.last_time': new Date(1999).toISOString(),
  });
});

test('a request that gets no answer in OTEL_EXPORTER_OTLP_TIMEOUT is made again', async () => {
  vi.stubEnv('OTEL_EXPORTER_OTLP_TIMEOUT', '300');
  const receiver = await firstAnswer(hang());
  const { logger, account, errors } = exporting({ url: receiver.url });
  logger.info('Slow');
  await eventually(() => expect(account().delivered).toBe(1));
  expect(String(errors[0])).toContain('timed out');
});

test("an exporter of the user's may fail, throw or reject", async () => {
  const behaviours = [
    (done) => done({ code: 1 }),
    () => JSON.parse('{'),
    () => Promise.reject(new DOMException('late', 'TimeoutError')),
    (done) => done({ code: 0 }),
  ];
  const { logger, account } = exporting({ exporter: { export: (_, done) => behaviours.shift()(done), shutdown() {} } });
  logger.info('Stubborn');
  await eventually(() => expect(account()).toMatchObject({ delivered: 1, dropped: 0 }));
  expect(behaviours).toEqual([]);
});

test('an onError that logs starts no exports of its own', async () => {
  const receiver = await startReceiver((_, index) => ({ status: 400 + (index % 2) }));
  const logging = exporting({ url: receiver.url }, { onError: (error) => logging.logger.warn('Export failed', error) });
  logging.logger.info('First');
  await eventually(() => expect(logging.account()).toMatchObject({ dropped: 1, queued: 1 }));
  await new Promise((resolve) => setTimeout(resolve, 500));
  expect(receiver.requests).toHaveLength(1);
});

test('under fake timers, flush sees a batch through a retry', async () => {
  const receiver = await firstAnswer({ status: 503 });
  vi.useFakeTimers();
  const { logger, flush } = exporting({ url: receiver.url });
  logger.info('Timeless');
  await flush();
  expect(receiver.bodies()).toEqual(['Timeless']);
});

test.each(['dead', 'hanging'])(
  'under fake timers, flush and close end with a %s collector, and the loss is counted',
  async (state) => {
    const receiver = await startReceiver(hang);
    if (state === 'dead') receiver.down();
    vi.useFakeTimers();
    const { logger, flush, close, account, local } = exporting({ url: receiver.url });
    logger.info('Stranded');
    await flush();
    expect(account()).toMatchObject({ queued: 1, dropped: 0 });
    await close();
    expect(account()).toMatchObject({ emitted: 1, queued: 0, droppedByReason: { closed: 1 } });
    expect(gapsIn(local)).toEqual([['closed', 1]]);
  },
);

test('close ends with an exporter that never answers', async () => {
  const { logger, close, account } = exporting({ exporter: { export() {}, shutdown: hang } });
  logger.info('Stranded');
  await close();
  expect(account().droppedByReason).toEqual({ closed: 1 });
});
