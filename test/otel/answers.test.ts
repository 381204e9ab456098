import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-proto';
import fc from 'fast-check';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { exporting, gapsIn, IS_OLDEST, numbers } from './exporting.js';
import { encode, eventually, startReceiver } from './receiver.js';

afterEach(() => vi.unstubAllEnvs());

const headers = { authorization: 'Bearer not-a-real-token' };
const HUGE = Buffer.alloc(5 * 1024 * 1024, 'a');

/** A server that writes `answer(index)` to the socket as it is, and then closes that. */
async function startRawServer(answer) {
  const requests = [];
  const server = createServer((request) => {
    const index = requests.push(request) - 1;
    request.resume().on('end', () => answer(request.socket, index));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

describe.each(['http/protobuf', 'http/json'])('over %s', (protocol) => {
  /** Sends three batches, each of one record. */
  async function answeredWith(answer) {
    const receiver = await startReceiver(answer);
    const { logger, flush, account, errors } = exporting({ url: receiver.url, protocol, headers });
    for (const index of numbers(3)) {
      logger.info(index);
      await flush();
    }
    return { requests: receiver.requests.length, errors: errors.map(String), ...account() };
  }

  test.each([
    ['a null for a message', '{"partialSuccess":{"errorMessage":null}}'],
    ['a null for a partial success', '{"partialSuccess":null}'],
    ['a negative count', encode('Response', { partialSuccess: { rejectedLogRecords: -1 } })],
    ['a body of over 4 MiB', HUGE],
  ])('a 200 with %s is a delivery', async (_, body) => {
    expect(await answeredWith(() => ({ body }))).toMatchObject({ requests: 3, delivered: 3, errors: [] });
  });

  test('a warning that comes with each success is reported once', async () => {
    const answer = (_, index) => ({ partialSuccess: { errorMessage: `Quota is at 9${index}%; password=hunter2` } });
    const errors = ['Error: OTLP receiver took all records, with a warning: Quota is at 90%; password=[REDACTED]'];
    expect(await answeredWith(answer)).toMatchObject({ requests: 3, delivered: 3, dropped: 0, errors });
  });

  test('a compressed partial success is counted', async () => {
    const response = { partialSuccess: { rejectedLogRecords: 1 } };
    const body = gzipSync(protocol === 'http/json' ? JSON.stringify(response) : encode('Response', response));
    const { droppedByReason } = await answeredWith(
      (_, index) => index || { body, headers: { 'content-encoding': 'gzip' } },
    );
    expect(droppedByReason).toEqual({ rejected: 1 });
  });

  test('no answer stops the export, or upsets the counts', async () => {
    const odd = fc.oneof(
      fc.jsonValue({ maxDepth: 1 }),
      fc.constantFrom(null, '1', 1e30, -1, { toString: 1, valueOf: 1 }),
    );
    const json = fc.oneof(
      odd,
      fc.record({ partialSuccess: fc.record({ rejectedLogRecords: odd, errorMessage: odd }), message: odd }),
    );
    const bytes = fc.array(fc.oneof(fc.constantFrom(0x0a, 0x08, 0x12, 0x02, 0xff), fc.nat(255)), { maxLength: 30 });
    const header = fc.constantFrom(
      ...['application/json', 'application/x-protobuf', 'text/html', ''].map((type) => `content-type: ${type}`),
      ...['-1', '0.1', '1.2.3', 'soon', 'Thu, 01 Jan 1970 00:00:00 GMT'].map((delay) => `retry-after: ${delay}`),
      ...['content-encoding: gzip', 'content-length: 999', 'content-length: 1', 'transfer-encoding: chunked'],
      ...['location: \xff?', 'connection: upgrade\r\nupgrade: h2c', 'no header'],
    );
    const answer = fc
      .tuple(
        fc.oneof(
          fc.constant('200'),
          fc.constantFrom(...'000 014 100 101 204 304 307 400 413 429 503 999 OK'.split(' ')),
        ),
        fc.array(header, { maxLength: 3 }),
        fc.oneof(
          json.map((value) => JSON.stringify(value)),
          bytes,
          fc.constant('<html><title>'),
        ),
      )
      .map(([status, lines, body]) => {
        const head = [`HTTP/1.1 ${status} Odd`, 'connection: close', ...lines, '', ''].join('\r\n');
        return Buffer.concat([Buffer.from(head, 'latin1'), Buffer.from(body)]);
      });

    // Side by side, since most of the time is back-off.
    const trials = fc.sample(answer, { seed: 20, numRuns: 150 }).map(async (first) => {
      const fine = 'HTTP/1.1 200 OK\r\nconnection: close\r\n\r\n';
      const { url, requests } = await startRawServer((socket, index) => socket.end(index === 0 ? first : fine));
      const { logger, account, errors, local } = exporting({ url, protocol, headers });
      logger.info('First');
      await eventually(() => expect(account().queued).toBe(0));
      const { dropped } = account();
      const isReported = errors.length > 0 || (dropped === 0 && requests.length === 1);
      const count = requests.length;
      logger.info('Second');
      await eventually(() => expect([account().queued, requests.length > count]).toEqual([0, true]));
      const gaps = gapsIn(local).map(([, lost]) => lost);
      const causes = errors.filter(({ cause }) => cause instanceof TypeError || cause instanceof RangeError);
      expect([account().dropped, gaps, isReported, causes], String(first)).toEqual([
        dropped,
        dropped ? [1] : [],
        true,
        [],
      ]);
    });
    await Promise.all(trials);
  });
});

test('a 200 whose body never ends is a delivery', async () => {
  vi.stubEnv('OTEL_EXPORTER_OTLP_TIMEOUT', '1500');
  const { url, requests } = await startRawServer((socket) =>
    socket.write('HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\n'),
  );
  const { logger, account } = exporting({ url });
  logger.info('Taken');
  await eventually(() => expect(account().delivered).toBe(1));
  expect(requests).toHaveLength(1);
});

test('one connection serves all requests', async () => {
  const receiver = await startReceiver();
  const { logger, close } = exporting({ url: receiver.url });
  for (const index of numbers(2000)) logger.info(index);
  await close();
  expect([receiver.requests.length, new Set(receiver.requests.map(({ port }) => port)).size]).toEqual([4, 1]);
});

describe('an official HTTP exporter that is passed in', () => {
  async function answeredWith(answer, change = () => {}) {
    const receiver = await startReceiver((_, index) => index || answer);
    const exporter = new OTLPLogExporter({ url: receiver.url });
    const { logger, account } = exporting({ exporter: change(exporter) ?? exporter });
    logger.info('Hello');
    await eventually(() => expect(account().queued).toBe(0));
    return { sent: receiver.requests.filter(({ records }) => records[0]?.body === 'Hello').length, ...account() };
  }

  test.each([
    [{ partialSuccess: { rejectedLogRecords: 1 } }, { sent: 1, droppedByReason: { rejected: 1 } }],
    [{ status: 401 }, { sent: 1, droppedByReason: { refused: 1 } }],
    [{ status: 503 }, { sent: 2, dropped: 0 }],
    [{ status: 308 }, { sent: 2, dropped: 0 }],
    [{ body: HUGE }, { sent: 1, dropped: IS_OLDEST ? 0 : 1 }],
  ])('has its answer %# counted', async (answer, expected) => {
    expect(await answeredWith(answer)).toMatchObject(expected);
  });

  test.each([undefined, {}, { _responseHandler: Object.freeze({ handleResponse() {} }) }, { _responseHandler: 5 }])(
    'still exports if its private parts have become %j',
    async (_delegate) => {
      const change = (exporter) => ({
        _delegate,
        export: exporter.export.bind(exporter),
        shutdown: () => exporter.shutdown(),
      });
      expect(await answeredWith(undefined, change)).toMatchObject({ sent: 1, delivered: 1 });
    },
  );
});
