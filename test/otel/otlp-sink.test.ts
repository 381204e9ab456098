import { randomBytes } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { inspect } from 'node:util';
import { InMemoryLogRecordExporter } from '@opentelemetry/sdk-logs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { driverOf } from '../../src/delivery/driver.js';
import { withOrigin, withTrace } from '../../src/logging/context/with-context.js';
import { otlpSink } from '../../src/otel/index.js';
import { capture } from '../support/capture.js';
import { scratchFolder } from '../support/programs.js';
import { exporting, numbers } from './exporting.js';
import { eventually, startReceiver } from './receiver.js';

const TRACE = { traceId: '7f3fbbf5b8f24f32a59ec8ef9b264f93', spanId: 'f9c3a29d03ef154f' };
const TIME = Date.UTC(2026, 1, 11, 12, 20, 43, 987);

afterEach(() => vi.unstubAllEnvs());

describe.each(['http/protobuf', 'http/json'])('over %s', (protocol) => {
  async function exported(log, options) {
    const receiver = await startReceiver();
    const { logger, close } = exporting({ url: receiver.url, protocol }, options);
    log(logger);
    await close();
    return receiver.records;
  }

  test('a record arrives intact and redacted, with both spellings of what was renamed', async () => {
    const values = { nested: { list: [1, -2, 2.5, 'é😀', true, null, [], { deep: {} }] }, big: -(2 ** 53) + 1 };
    const attributes = { 'event.name': 'grib.decode.failed', password: 'hunter2', ...values };
    const log = (logger) =>
      withOrigin({ time: TIME, trace: TRACE }, () => logger.scope('grib').log('warn3', 'Bad message', attributes));
    expect(await exported(log, { environment: 'prod' })).toEqual([
      {
        time: TIME,
        severityNumber: 15,
        severityText: 'WARN',
        body: 'Bad message',
        eventName: 'grib.decode.failed',
        ...TRACE,
        scope: 'grib',
        resource: expect.objectContaining({
          'service.name': 'mover',
          'service.version': '1.4.0',
          'deployment.environment': 'prod',
          'deployment.environment.name': 'prod',
          'process.pid': process.pid,
        }),
        attributes: { ...attributes, 'code.target': 'grib', password: '[REDACTED]' },
      },
    ]);
  });

  test("the SDK's limits and its idea of a valid attribute cut nothing", async () => {
    vi.stubEnv('OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT', '5');
    const attributes = {
      ...Object.fromEntries(numbers(900).map((index) => [`k${index}`, index])),
      ...JSON.parse('{ "": 1, "__proto__": 2, "shape": { "constructor": "circle" } }'),
      long: 'word '.repeat(6000),
    };
    const [record] = await exported((logger) => logger.info('Wide', attributes));
    expect(Object.entries(record.attributes)).toEqual(Object.entries(attributes));
  });

  test('a number that is no int64 does not spoil its batch', async () => {
    const [record] = await exported((logger) => logger.info('Huge', { huge: [1e21, -1e19] }));
    expect(record.attributes.huge).toEqual([1e21, -1e19].map(protocol === 'http/json' ? String : Number));
  });

  test('records keep their order across scopes and batches', async () => {
    const records = await exported((logger) => {
      for (const index of numbers(1300)) logger.scope(`part${index % 3}`).info(index);
    });
    expect(records.map(({ body, scope }) => [body, scope])).toEqual(numbers(1300).map((i) => [i, `part${i % 3}`]));
  });
});

test('the variables give the endpoint, protocol, headers and compression, and an option adds headers', async () => {
  const receiver = await startReceiver();
  vi.stubEnv('OTEL_EXPORTER_OTLP_ENDPOINT', `${receiver.url}/base/`);
  vi.stubEnv('OTEL_EXPORTER_OTLP_PROTOCOL', 'http/json');
  vi.stubEnv('OTEL_EXPORTER_OTLP_HEADERS', 'x-team=wave%20model,x-site=old,x-key=general');
  vi.stubEnv('OTEL_EXPORTER_OTLP_LOGS_HEADERS', 'X-Key = a==;b');
  vi.stubEnv('OTEL_EXPORTER_OTLP_COMPRESSION', 'gzip');
  const { logger, close } = exporting({ headers: { 'X-Site': 'reading' } });
  logger.info('Hello');
  await close();
  const headers = {
    'content-type': 'application/json',
    'content-encoding': 'gzip',
    'x-team': 'wave model',
    'x-site': 'reading',
    'x-key': 'a==;b',
  };
  expect(receiver.requests).toMatchObject([{ path: '/base/v1/logs', headers, records: [{ body: 'Hello' }] }]);
});

test('a variable for logs wins over the general one, and an option over both', async () => {
  const receiver = await startReceiver();
  vi.stubEnv('OTEL_EXPORTER_OTLP_ENDPOINT', `${receiver.url}/general`);
  vi.stubEnv('OTEL_EXPORTER_OTLP_LOGS_ENDPOINT', `${receiver.url}/logs`);
  for (const url of [undefined, `${receiver.url}/option`, new URL(receiver.url)]) {
    const { logger, close } = exporting({ url });
    logger.info('Hello');
    await close();
  }
  expect(receiver.requests.map(({ path }) => path)).toEqual(['/logs', '/option', '/v1/logs']);
  expect(receiver.requests[0].headers['content-type']).toBe('application/x-protobuf');
});

test('a full batch goes at once, and the rest soon after, with no flush', async () => {
  const exporter = new InMemoryLogRecordExporter();
  const { logger, account } = exporting({ exporter });
  for (const index of numbers(512)) logger.info(index);
  await Promise.resolve();
  expect(exporter.getFinishedLogRecords()).toHaveLength(512);
  logger.info('One more');
  await eventually(() => expect(account()).toMatchObject({ name: 'otlp', delivered: 513, queued: 0 }));
  expect(account().lastExportTime).toBeLessThanOrEqual(Date.now());
});

test('large records make small batches', async () => {
  const receiver = await startReceiver();
  const { logger, close } = exporting({ url: receiver.url });
  for (const index of numbers(100)) logger.info(index, { text: 'word '.repeat(6000) });
  await close();
  expect(receiver.bodies()).toEqual(numbers(100));
  expect(Math.max(...receiver.requests.map(({ records }) => records.length))).toBeLessThan(20);
});

test('the sink has a level, and works inside a sink of the user', async () => {
  const receiver = await startReceiver();
  const inner = otlpSink({ url: receiver.url, level: 'warn' });
  const { logger, close } = capture({
    sinks: [{ level: inner.level, write: (record) => inner.write(record), close: () => inner.close() }],
  });
  logger.info('Quiet');
  logger.warn('Loud');
  await close();
  expect(receiver.bodies()).toEqual(['Loud']);
});

test('close shuts the exporter down once, and a later record is counted', async () => {
  const shutdown = vi.fn(async () => {});
  const { logger, close, account } = exporting({ exporter: { export: (_, done) => done({ code: 0 }), shutdown } });
  logger.info('Early');
  await Promise.all([close(), close()]);
  logger.info('Late');
  expect(shutdown).toHaveBeenCalledOnce();
  expect(account()).toMatchObject({ emitted: 2, delivered: 1, droppedByReason: { closed: 1 } });
});

test('a record after close is counted, and does not reach the spool', async () => {
  const { url } = await startReceiver();
  const directory = scratchFolder();
  const { logger, close, account } = exporting({ url, spool: { directory } });
  await close();
  logger.info('Late');
  expect([account(), readdirSync(directory)]).toMatchObject([{ queued: 0, droppedByReason: { closed: 1 } }, []]);
});

test.each([
  ['a header', (url, key) => ({ url, headers: { 'x-key': key } })],
  ["the URL's password", (url, key) => ({ url: url.replace('//', `//user:${key}@`) })],
  ["the URL's query", (url, key) => ({ url: new URL(`${url}/logs?key=${key}`) })],
])('credentials in %s tell destinations apart, and do not show in a printed sink', async (_, optionsFor) => {
  const { url } = await startReceiver();
  const [key, otherKey] = [1, 2].map(() => randomBytes(12).toString('hex'));
  const sinks = [key, key, otherKey].map((each) => otlpSink(optionsFor(url, each)));
  const [first, same, other] = sinks.map((sink) => driverOf(sink).destination);
  expect([first === same, first === other]).toEqual([true, false]);
  expect(inspect(sinks[0], { depth: null })).not.toContain(key);
});

test("a URL's user, password and query reach the receiver", async () => {
  const receiver = await startReceiver();
  const { logger, close } = exporting({ url: `${receiver.url.replace('//', '//wave%20model:a%40b@')}/logs?site=bonn` });
  logger.info('Hello');
  await close();
  const authorization = `Basic ${btoa('wave model:a@b')}`;
  expect(receiver.requests).toMatchObject([{ path: '/logs?site=bonn', headers: { authorization } }]);
});

const exporter = new InMemoryLogRecordExporter();

test.each([
  [{ endpoint: 'x' }, 'otlpSink has no option "endpoint"; use url'],
  [{ url: 'collector:4318' }, 'otlpSink url must be an http or https URL'],
  [{ protocol: 'grpc' }, /otlpSink protocol "grpc" is not built in.*exporter-logs-otlp-grpc/],
  [{ headers: { key: 'a\nb' } }, 'otlpSink headers has a bad entry "key"'],
  [{ headers: { key: undefined } }, 'otlpSink headers has a bad entry "key"'],
  [{ headers: new Map() }, 'otlpSink headers must be a plain object'],
  [{ exporter: InMemoryLogRecordExporter }, 'otlpSink exporter must be a LogRecordExporter'],
  [{ exporter, headers: {} }, 'otlpSink takes headers or exporter, not both'],
  [{ exporter, spool: 'spool' }, 'otlpSink spool must be an object'],
  [{ exporter, spool: {} }, 'otlpSink spool.directory must be a path'],
  [{ exporter, spool: { directory: 'spool', maxBytes: '1GB' } }, 'otlpSink spool.maxBytes must be a whole number'],
  [{ exporter, spool: { directory: 'package.json/spool' } }, /cannot use spool.directory .* \(ENOTDIR\)/],
  [{ exporter, maxQueueBytes: 0 }, 'otlpSink maxQueueBytes must be a whole number'],
  [{ exporter, level: 'loud' }, 'otlpSink level "loud" is unknown'],
])('wrong option %# is refused with its fix', (options, message) => {
  expect(() => otlpSink(options)).toThrow(message);
});

test.each([
  ['OTEL_EXPORTER_OTLP_PROTOCOL', 'thrift', '"thrift" is unknown; use http/protobuf or http/json or grpc'],
  ['OTEL_EXPORTER_OTLP_LOGS_COMPRESSION', 'zstd', '"zstd" is unknown; use none or gzip'],
  ['OTEL_EXPORTER_OTLP_TIMEOUT', '10s', '"10s" is not a number of milliseconds'],
  ['OTEL_EXPORTER_OTLP_CLIENT_KEY', 'no-such-file', 'it must name a file that can be read (ENOENT)'],
  ['OTEL_EXPORTER_OTLP_HEADERS', 'a=b,c=d%0Ae', 'write it as name=value'],
  ['OTEL_EXPORTER_OTLP_HEADERS', 'no name', 'write it as name=value'],
])('%s=%s gives one warning, and is ignored', async (name, value, fix) => {
  const receiver = await startReceiver();
  vi.stubEnv(name, value);
  const { logger, close, local } = exporting({ url: receiver.url });
  logger.info('Hello');
  await close();
  const bodies = [expect.stringContaining(`${name} is ignored: ${fix}`), 'Hello'];
  expect(local.map(({ body }) => body)).toEqual(bodies);
  expect(local[0]).toMatchObject({ severityText: 'WARN', attributes: { 'event.name': 'logging.setting.ignored' } });
  expect(receiver.bodies()).toEqual(bodies);
});

test('an unknown protocol for logs leaves the general one in force', async () => {
  const receiver = await startReceiver();
  vi.stubEnv('OTEL_EXPORTER_OTLP_LOGS_PROTOCOL', 'thrift');
  vi.stubEnv('OTEL_EXPORTER_OTLP_PROTOCOL', 'HTTP/JSON');
  await exporting({ url: receiver.url }).close();
  expect(receiver.requests).toMatchObject([{ headers: { 'content-type': 'application/json' } }]);
});

test('an endpoint variable that is no URL gives one error, and a spool keeps the records for the next process', async () => {
  const receiver = await startReceiver();
  const spool = { directory: scratchFolder() };
  // If the variable for logs were ignored, this one would be used, and not the default.
  vi.stubEnv('OTEL_EXPORTER_OTLP_ENDPOINT', receiver.url);
  vi.stubEnv('OTEL_EXPORTER_OTLP_LOGS_ENDPOINT', 'collector 4318');
  const { logger, close, errors } = exporting({ spool });
  logger.info('Kept');
  await close();
  expect(errors.map(String)).toEqual([expect.stringContaining('_LOGS_ENDPOINT must be an http or https URL')]);
  expect(receiver.requests).toEqual([]);
  await exporting({ url: receiver.url, spool }).close();
  expect(receiver.bodies()).toEqual(['Kept']);
});

test('OTEL_SDK_DISABLED turns off a sink whose endpoint the variables give, and not one with a url', async () => {
  const receiver = await startReceiver();
  vi.stubEnv('OTEL_EXPORTER_OTLP_ENDPOINT', receiver.url);
  vi.stubEnv('OTEL_SDK_DISABLED', 'TRUE');
  for (const url of [undefined, receiver.url]) {
    const { logger, close, local, account } = exporting({ url });
    logger.info(String(url));
    await close();
    expect([local.length, account()]).toMatchObject([1, { name: 'otlp', dropped: 0 }]);
  }
  expect(receiver.bodies()).toEqual([receiver.url]);
});

test('a record that a sink of the user has changed still arrives', async () => {
  const receiver = await startReceiver();
  const inner = otlpSink({ url: receiver.url });
  const changes = [
    { ...TRACE, traceId: TRACE.traceId.toUpperCase() },
    { traceId: 'none' },
    { resource: { tenant: 'b' } },
    {},
  ];
  const { logger } = capture({ sinks: [{ write: (record) => inner.write({ ...record, ...changes[record.body] }) }] });
  for (const index of numbers(4)) logger.info(index);
  await inner.close();
  expect(receiver.records).toMatchObject([
    TRACE,
    { traceId: undefined },
    changes[2],
    { resource: { 'service.name': 'mover' } },
  ]);
});

test.each([
  ['memory', () => ({})],
  ['a spool', () => ({ spool: { directory: scratchFolder() } })],
])('trace flags arrive from %s, and are not in the JSON line', async (_where, store) => {
  const receiver = await startReceiver();
  const { logger, close, local } = exporting({ url: receiver.url, ...store() });
  for (const flags of ['01', '00', '03'])
    withTrace(`00-${TRACE.traceId}-${TRACE.spanId}-${flags}`, () => logger.info(flags));
  await close();
  expect(receiver.records.map(({ flags = 0, attributes }) => [flags, attributes])).toEqual([
    [1, {}],
    [0, {}],
    [3, {}],
  ]);
  expect(JSON.stringify(local)).not.toMatch(/flags/i);
});
