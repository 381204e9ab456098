import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, test } from 'vitest';
import { eventually, startReceiver } from '../otel/receiver.js';
import { scratchFolder, startProgram } from '../support/programs.js';

const TRACE_ID = '7f3fbbf5b8f24f32a59ec8ef9b264f93';
const PARENT_ID = 'f9c3a29d03ef154f';

test("the service correlates its libraries' records with real spans, and exports what it prints", async () => {
  const receiver = await startReceiver();
  const env = {
    PORT: '0',
    NODE_ENV: 'production',
    OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
    SPOOL_DIRECTORY: scratchFolder(),
  };
  const child = startProgram("import './examples/service/main.js'", { env });
  const records = [];
  createInterface(child.stdout).on('line', (line) => records.push(JSON.parse(line)));
  await eventually(() => expect(records).toHaveLength(1));
  const get = (path, headers, method = 'GET') =>
    fetch(`http://127.0.0.1:${records[0].attributes['server.port']}${path}`, { headers, method });

  await get('/healthz');
  const headers = { 'x-request-id': 'req-1', 'x-user-id': 'u-1', traceparent: `00-${TRACE_ID}-${PARENT_ID}-01` };
  await get('/forecasts/mars', headers);
  await get('/prefetches/bologna', { ...headers, 'x-request-id': 'req-2' }, 'POST');
  expect((await get('/forecasts/reading')).status).toBe(200);
  expect((await get('/forecasts/atlantis')).status).toBe(500);
  await eventually(async () => {
    const metrics = await (await get('/metrics')).text();
    expect(metrics.match(/^service_requests_total\{.*\/forecasts\/:place.*\} 1$/gm)).toHaveLength(3);
    expect(metrics).toMatch(/^barograph_log_spool_bytes\{/m);
  });
  child.kill('SIGTERM');
  expect(await once(child, 'close')).toEqual([0, null]);

  const traced = records.filter(({ attributes }) => attributes['request.id'] === 'req-1');
  const ids = { traceId: TRACE_ID, spanId: traced[0].spanId };
  expect(ids.spanId).not.toBe(PARENT_ID);
  expect(traced).toMatchObject([
    { ...ids, attributes: { 'code.target': 'archive', api_key: '[REDACTED]' } },
    { ...ids, body: 'no forecast for mars', attributes: { 'code.target': 'console' } },
    { ...ids, attributes: { 'http.route': '/forecasts/:place', 'http.response.status_code': 404, 'user.id': 'u-1' } },
  ]);
  const job = records.find(({ body }) => body === 'Forecast prefetched');
  expect([job.traceId, job.attributes]).toEqual([
    TRACE_ID,
    { place: 'bologna', 'event.name': 'forecast.prefetch.completed' },
  ]);
  expect(job.spanId).toBe(records.find(({ attributes }) => attributes['http.response.status_code'] === 202).spanId);
  expect(records.filter(({ severityText }) => severityText === 'DEBUG')).toMatchObject([
    { attributes: { place: 'atlantis', 'logging.held': true } },
  ]);
  expect(records.filter(({ severityText }) => severityText === 'ERROR')).toMatchObject([
    { traceId: expect.any(String), attributes: { 'exception.causes': [{ type: 'RangeError' }] } },
  ]);
  expect(receiver.records).toMatchObject(
    records.map(({ body, traceId, attributes }) => ({ body, traceId, attributes })),
  );
});

test('the service listens on HOST', async () => {
  const child = startProgram("import './examples/service/main.js'", { env: { HOST: '127.0.0.2', PORT: '0' } });
  const [line] = await once(createInterface(child.stdout), 'line');
  const response = await fetch(`http://127.0.0.2:${JSON.parse(line).attributes['server.port']}/healthz`);
  expect(await response.text()).toBe('ok');
});
