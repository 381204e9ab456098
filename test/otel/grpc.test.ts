import { once } from 'node:events';
import { constants, createServer } from 'node:http2';
import { Metadata, status } from '@grpc/grpc-js';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-grpc';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../support/programs.js';
import { endOf, exporting, gapsIn, startExporting } from './exporting.js';
import { startGrpcReceiver } from './grpc-receiver.js';
import { decodeRequest, encode, eventually, hang, recordsOf } from './receiver.js';

afterEach(() => vi.unstubAllEnvs());

/** Logs one record, and gives the requests and the account once its fate is known. */
async function sendOne(first) {
  const { url, requests } = await startGrpcReceiver(first);
  const { logger, account } = exporting({ exporter: new OTLPLogExporter({ url }) });
  logger.scope('grib').info('Hello', { 'event.name': 'grib.decode.started', nested: { list: [1] } });
  await eventually(() => expect(account().queued).toBe(0));
  return { requests, ...account() };
}

const RETRYABLE = ['CANCELLED', 'DEADLINE_EXCEEDED', 'ABORTED', 'OUT_OF_RANGE', 'UNAVAILABLE', 'DATA_LOSS'];
const FINAL = Object.keys(status).filter((name) => status[name] > 0 && !RETRYABLE.includes(name));

test.each(RETRYABLE)('a batch that gets %s is sent again', async (name) => {
  const { requests, delivered } = await sendOne((answer) => answer({ code: status[name] }));
  const record = { scope: 'grib', eventName: 'grib.decode.started', attributes: { nested: { list: [1] } } };
  expect(requests).toMatchObject([{ records: [record] }, { records: [record] }]);
  expect(delivered).toBe(1);
});

test.each(FINAL)('a batch that gets %s is counted as refused', async (name) => {
  const { requests, droppedByReason } = await sendOne((answer) => answer({ code: status[name] }));
  expect([requests.length, droppedByReason]).toEqual([1, { refused: 1 }]);
});

test.each(['RESOURCE_EXHAUSTED', 'UNAVAILABLE'])('%s with RetryInfo is sent again after its delay', async (name) => {
  const value = encode('RetryInfo', { retryDelay: { seconds: 1, nanos: 300e6 } });
  const details = [{ typeUrl: 'type.googleapis.com/google.rpc.RetryInfo', value }];
  const metadata = new Metadata();
  metadata.set('grpc-status-details-bin', encode('Status', { code: status[name], details }));
  const { requests, delivered } = await sendOne((answer) => answer({ code: status[name], metadata }));
  expect(delivered).toBe(1);
  expect(requests[1].at - requests[0].at).toBeGreaterThan(1290);
});

test('a partial success is counted', async () => {
  const { droppedByReason } = await sendOne((answer) => answer(null, { partialSuccess: { rejectedLogRecords: 1 } }));
  expect(droppedByReason).toEqual({ rejected: 1 });
});

test.each([
  ...['NO_ERROR', 'INTERNAL_ERROR', 'PROTOCOL_ERROR', 'ENHANCE_YOUR_CALM', 'INADEQUATE_SECURITY'].map((name) => [
    `is reset with ${name}`,
    (stream) => stream.close(constants[`NGHTTP2_${name}`]),
  ]),
  ['loses its connection', (stream) => stream.session.destroy(new Error('Broken'))],
  ['gets a page', (stream) => stream.respond({ ':status': 200, 'content-type': 'text/html' }, { endStream: true })],
  ['is redirected', (stream) => stream.respond({ ':status': 302 }, { endStream: true })],
])('a batch whose stream %s stays in the spool, and is sent again', async (_, answer) => {
  const batches = [];
  const server = createServer().on('stream', (stream) => {
    stream.on('error', () => {});
    stream.once('data', (frame) => {
      if (batches.push(recordsOf(decodeRequest(frame.subarray(5)))) === 1) return answer(stream);
      stream.respond({ ':status': 200, 'content-type': 'application/grpc' }, { waitForTrailers: true });
      stream.on('wantTrailers', () => stream.sendTrailers({ 'grpc-status': '0' })).end(Buffer.alloc(5));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const exporter = new OTLPLogExporter({ url: `http://127.0.0.1:${server.address().port}` });
  const { logger, account } = exporting({ exporter, spool: { directory: scratchFolder() } });
  logger.info('Kept');
  await eventually(() => expect(account().queued).toBe(0));
  expect([account().dropped, batches.flat()]).toMatchObject([0, [{ body: 'Kept' }, { body: 'Kept' }]]);
});

test.each(['variable', 'option'])(
  'OTEL_EXPORTER_OTLP_PROTOCOL=grpc exports to the endpoint of the %s',
  async (where) => {
    const { url, requests } = await startGrpcReceiver((answer) => answer(null, {}));
    const unused = await startGrpcReceiver(hang);
    vi.stubEnv('OTEL_EXPORTER_OTLP_PROTOCOL', 'grpc');
    vi.stubEnv('OTEL_EXPORTER_OTLP_ENDPOINT', where === 'variable' ? url : unused.url);
    vi.stubEnv('OTEL_EXPORTER_OTLP_HEADERS', 'x-team=wave,x-site=bonn');
    const { logger, account, errors } = exporting(
      where === 'variable' ? {} : { url, headers: { 'X-Site': 'reading' } },
    );
    logger.info('Hello');
    await eventually(() => expect(account().delivered).toBe(1));
    const metadata = { 'x-team': 'wave', 'x-site': where === 'variable' ? 'bonn' : 'reading' };
    expect([errors, requests]).toMatchObject([[], [{ metadata, records: [{ body: 'Hello' }] }]]);
  },
);

test("a script ends with the exporter's timeout, and reports its loss, when the receiver hangs", async () => {
  const { url, requests } = await startGrpcReceiver(hang, {}, hang);
  const exporter = `new OTLPLogExporter({ url: '${url}', timeoutMillis: 6000 })`;
  // It lives on for a while after that timeout, in which a retry would hold it again.
  const source = `import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-grpc';
    process.once('beforeExit', () => setTimeout(() => {}, 7000));
    logger.info('Stranded');`;
  const { status, records } = await endOf(startExporting(`{ exporter: ${exporter} }`, source));
  expect([status, gapsIn(records)]).toEqual([0, [['exit', 1]]]);
  expect(requests.length).toBeLessThanOrEqual(2);
});

test('a batch that is larger than the server takes is split', async () => {
  const { url, requests } = await startGrpcReceiver((answer) => answer(null, {}), {
    'grpc.max_receive_message_length': 20_000,
  });
  const { logger, account } = exporting({ exporter: new OTLPLogExporter({ url }) });
  for (let n = 0; n < 100; n++) logger.info('word '.repeat(200));
  await eventually(() => expect(account()).toMatchObject({ queued: 0, dropped: 0 }));
  expect(requests.flatMap(({ records }) => records)).toHaveLength(100);
});
