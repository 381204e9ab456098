import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { startProgram } from '../support/programs.js';
import { endOf, gapsIn, numbers, startExporting } from './exporting.js';
import { hang, startReceiver } from './receiver.js';

// A process that waited for the exporter's own limit would outlast the test.
const env = { OTEL_EXPORTER_OTLP_TIMEOUT: '3600000' };
const run = ({ url }, source) => endOf(startExporting({ url }, source, { env }));

test("a short script's records are sent before it ends by itself", async () => {
  const receiver = await startReceiver((_, index) => index === 1 && { status: 503 });
  const { status } = await run(receiver, 'for (let i = 0; i < 2000; i++) logger.info(String(i));');
  expect([status, receiver.bodies()]).toEqual([0, numbers(2000)]);
});

test("time that the script's own work blocks is not held against the collector", async () => {
  const receiver = await startReceiver();
  await run(
    receiver,
    `for (let i = 0; i < 600; i++) logger.info(String(i));
    await new Promise(setImmediate);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3200);`,
  );
  expect(receiver.bodies()).toEqual(numbers(600));
});

test.each([
  ['is dead', undefined],
  ['hangs', hang],
  ['asks for an hour', () => ({ status: 429, headers: { 'retry-after': '3600' } })],
])('a script ends, and reports its loss, when the collector %s', async (_, answer) => {
  const receiver = await startReceiver(answer);
  if (!answer) receiver.down();
  // The first request is under way before the script ends.
  const { status, records } = await run(receiver, "logger.info('One'); setTimeout(() => logger.info('Two'), 400);");
  expect([status, gapsIn(records)]).toEqual([0, [['exit', 2]]]);
});

test('a script ends though its connection is never answered', async () => {
  // A server that accepts nothing: once its backlog is full, the kernel ignores further attempts.
  const deaf = startProgram(`
    import { createServer } from 'node:net';
    const server = createServer().listen({ host: '127.0.0.1', port: 0, backlog: 1 }, () => {
      console.log(String(server.address().port));
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    });`);
  const port = Number(String(await once(deaf.stdout, 'data')));
  for (const filler of [1, 2, 3].map(() => connect(port, '127.0.0.1').on('error', () => {}))) {
    onTestFinished(() => void filler.destroy());
  }
  const { records } = await run({ url: `http://127.0.0.1:${port}` }, "logger.info('One'); setTimeout(() => {}, 400);");
  expect(gapsIn(records)).toEqual([['exit', 1]]);
});

test('process.exit() without a spool costs what is queued, and says so', async () => {
  const receiver = await startReceiver();
  const { status, records } = await run(
    receiver,
    "logger.info('Sent'); await logging.flush(); logger.info('One'); logger.info('Two'); process.exit(3);",
  );
  expect([status, receiver.bodies(), gapsIn(records)]).toEqual([3, ['Sent'], [['exit', 2]]]);
});

test('a sink that is made in an exit handler counts its records as lost', async () => {
  const { url } = await startReceiver();
  const { records } = await run(
    { url },
    `process.on('exit', () => {
      const late = createLogging({ service: { name: 'a', version: '1' }, sinks: [otlpSink({ url: '${url}' })] });
      late.logger.info('Late');
      process.stdout.write(JSON.stringify(late.stats().sinks[0]) + '\\n');
    });`,
  );
  expect(records).toMatchObject([{ queued: 0, droppedByReason: { exit: 1 } }]);
});

test('with no other sink, that gap record goes to stderr', async () => {
  const { url } = await startReceiver();
  const { stderr } = await endOf(startExporting({ url }, "logger.info('One'); process.exit();", { local: false }));
  expect(gapsIn([JSON.parse(stderr)])).toEqual([['exit', 1]]);
});

test('a record from beforeExit is sent, and one from every beforeExit does not keep the process alive', async () => {
  const receiver = await startReceiver();
  const { status } = await run(receiver, "process.on('beforeExit', () => logger.info('Bye'));");
  expect([status, receiver.bodies()[0]]).toEqual([0, 'Bye']);
});

test.each([
  ['of ours', (url) => ({ url }), 0],
  ['of a given exporter', (url) => `{ exporter: new OTLPLogExporter({ url: '${url}' }) }`, 1],
])('requests %s get no span, and what they log does not keep the exports going', async (_, optionsFor, logged) => {
  const receiver = await startReceiver();
  const source = `
    import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-proto';
    import { createRequire } from 'node:module';
    import { context, diag, DiagLogLevel, trace } from '@opentelemetry/api';
    import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
    import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
    import * as tracing from '@opentelemetry/sdk-trace';
    const { TracerProvider = tracing.BasicTracerProvider } = tracing;
    const onStart = (span) => logger.info('Span', { method: span.name });
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
    trace.setGlobalTracerProvider(new TracerProvider({ spanProcessors: [{ onStart, onEnd() {} }] }));
    new HttpInstrumentation().enable();
    const http = createRequire(process.cwd() + '/')('http');
    (await import('node:module')).syncBuiltinESMExports();
    const say = (...words) => words.includes('items to be sent') && logger.info('Exporting');
    diag.setLogger({ error: say, warn: say, info: say, debug: say, verbose: say }, DiagLogLevel.ALL);
    const headers = { 'content-type': 'application/json' };
    http.request('${receiver.url}', { method: 'PUT', headers }, (response) => response.resume()).end('{"resourceLogs":[]}');
    await logging.flush();
    await new Promise((resolve) => setTimeout(resolve, 1000));
    logger.info('Done');
    process.exit();`;
  const { records } = await endOf(startExporting(optionsFor(receiver.url), source, { env }));
  expect(receiver.bodies()).toContain('Span');
  expect(records.filter(({ body }) => body === 'Span').map(({ attributes }) => attributes.method)).toEqual(['PUT']);
  expect(records.filter(({ body }) => body === 'Exporting')).toHaveLength(logged);
});

test('the sinks that hot reloading leaves give no listener warning, send their records, and export a crash once', async () => {
  const receiver = await startReceiver();
  const { stderr } = await run(
    receiver,
    `for (let i = 0; i < 15; i++) {
      const reloaded = createLogging({ sinks: [otlpSink({ url: '${receiver.url}' })], captureCrashes: true });
      reloaded.logger.info(String(i));
    }
    process.once('beforeExit', () => setTimeout(() => JSON.parse('{'), 500));`,
  );
  const [crashes, others] = ['FATAL', 'INFO'].map((text) =>
    receiver.records.filter(({ severityText }) => severityText === text),
  );
  expect([crashes.length, others.length]).toEqual([1, 15]);
  expect(stderr).not.toContain('MaxListeners');
});
