import { once } from 'node:events';
import { appendFileSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { exporting } from '../otel/exporting.js';
import { makeCertificate } from '../sinks/syslog-server.js';
import { startProgram } from '../support/programs.js';
import { buildCollector, setUpCollector } from './collector-setup.js';

beforeAll(buildCollector, 3_600_000);

const POD = 'pods/weather_mover-0_0a1b2c3d-0000-4000-8000-0123456789ab';
const POD_RESOURCE = {
  'k8s.namespace.name': 'weather',
  'k8s.pod.name': 'mover-0',
  'k8s.pod.uid': '0a1b2c3d-0000-4000-8000-0123456789ab',
  'k8s.container.name': 'mover',
  'k8s.container.restart_count': '0',
};
const TRACE = { traceId: '7f3fbbf5b8f24f32a59ec8ef9b264f93', spanId: 'f9c3a29d03ef154f' };
/** containerd's longest line. */
const CRI_PART_BYTES = 16_384;

const serviceFile = ({ logs }) => join(logs, 'barograph/mover/mover.jsonl');
const podFile = ({ logs }) => join(logs, POD, 'mover/0.log');
const call = (name, options) => `${name}(${JSON.stringify(options)})`;

function append(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  appendFileSync(path, content);
}

/** The lines that a container runtime stores for one line of output: parts tagged `P`, and a last one tagged `F`. */
function criLines(line, { partBytes = CRI_PART_BYTES, stream = 'stdout' } = {}) {
  const bytes = Buffer.from(line);
  return Array.from({ length: Math.ceil(bytes.length / partBytes) }, (_, index) => {
    const end = (index + 1) * partBytes;
    const prefix = `2026-02-11T12:20:43.123456789Z ${stream} ${end < bytes.length ? 'P' : 'F'} `;
    return Buffer.concat([Buffer.from(prefix), bytes.subarray(end - partBytes, end), Buffer.from('\n')]);
  });
}
const criLog = (lines, options) => Buffer.concat(lines.flatMap((line) => criLines(line, options)));

/** A program that has `logger`, with these sinks, and closes them at its end. */
const program = (sinks, source) => `
  import { createLogging, fileSink, stdoutSink } from 'barograph';
  const otlpSink = ${sinks.includes('otlpSink')} && (await import('barograph/otel')).otlpSink;
  const logging = createLogging({
    service: { name: 'mover', version: '1.4.0' },
    environment: 'prod',
    resource: { 'host.name': 'mover-1', 'host.cpu.count': 8, 'host.ip': ['192.0.2.1'], note: '},"attributes":{' },
    level: 'trace',
    sinks: [${sinks}],
  });
  const { logger } = logging;
  ${source}
  while (logging.stats().sinks.some(({ queued }) => queued > 0)) await new Promise((done) => setTimeout(done, 20));
  await logging.close();`;

/** Runs such a program, and gives the lines of its records. */
async function linesOf(source, sink = '', env = {}) {
  const child = startProgram(program(`stdoutSink(), ${sink}`, source), { env });
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  expect(status, stderr).toBe(0);
  return stdout.split('\n').filter(Boolean);
}

const bodiesOf = (records) => records.map(({ body }) => body).sort();

describe('a record arrives the same', () => {
  const RECORDS = `
    const { context, trace } = await import('@opentelemetry/api');
    new (await import('@opentelemetry/sdk-trace-node')).NodeTracerProvider().register();
    context.with(trace.setSpanContext(context.active(), { ...${JSON.stringify(TRACE)}, traceFlags: 1 }), () =>
      logger.scope('ftp').warn('Transfer retried', {
        'event.name': 'data.transfer.retried', attempt: 2, ratio: 0.5, file: { sizes: [1, 2.5], ok: false, owner: null },
      }),
    );
    for (let severity = 1; severity <= 24; severity++) logger.scope('s' + (severity % 3)).log(severity, 'At ' + severity);
    logger.info('');
    logger.info('Numbers', { all: [0, -1, 2 ** 31, -(2 ** 31) - 1, 2 ** 53 - 1, 1e-7, -1.5e-300, 2n ** 70n, NaN, '7'] });
    logger.info('Empty values', { text: '', list: [], map: {}, none: null, '': 1, nested: [[], [{}], [null, [1]]] });
    logger.info('  Spaces, "quotes", \\\\, \\n, \\0, \\u2028, \\ud800, \${env:HOME}, é 気圧 🌧 ', { 'ключ.a b': '\\t' });
    logger.info('{"timestamp":"x","body":"JSON"}', { body: 1, scope: 2, resource: { fake: true }, attributes: {} });
    logger.info('Names that are not text', { 'event.name': 5, 'code.target': { a: 1 } });
    logger.info('Names that are empty', { 'event.name': '', 'code.target': '' });
    logger.error('Failed', new TypeError('Cannot decode', { cause: new Error('Not ready') }));
    logger.info('Long', Object.fromEntries(Array.from({ length: 200 }, (_, key) => ['k' + key, '気 圧 '.repeat(100)])));`;

  const withInts = (_key, value) => (Number.isInteger(value) ? BigInt(value) : value);
  const nameIn = (value) => (typeof value === 'string' ? value : '');

  /** What docs/opentelemetry.md says that a line's record is in OTLP. */
  function exported(line) {
    const { timestamp, traceId = '', spanId = '', severityNumber, resource, ...rest } = JSON.parse(line, withInts);
    return {
      ...rest,
      time: BigInt(Date.parse(timestamp)) * 1_000_000n,
      traceId,
      spanId,
      severityNumber: Number(severityNumber),
      eventName: nameIn(rest.attributes['event.name']),
      scope: nameIn(rest.attributes['code.target']) || 'barograph',
      resource: { ...resource, 'deployment.environment.name': 'prod' },
    };
  }

  const pod = (partBytes) => ({
    store: (collector, lines) => append(podFile(collector), criLog(lines, { partBytes })),
    resource: POD_RESOURCE,
    attributes: {
      'log.file.name': '0.log',
      'log.file.path': expect.stringMatching(/mover\/0\.log$/),
      'log.iostream': 'stdout',
      logtag: expect.stringMatching(/^[PF]$/),
    },
  });
  const grpcExporter = (url) =>
    `new (await import('@opentelemetry/exporter-logs-otlp-grpc')).OTLPLogExporter({ url: '${url}' })`;
  /** Set up by the variables alone, with a certificate for each side. */
  const secured = (protocol) => ({
    isSecured: true,
    sink: () => 'otlpSink()',
    env: ({ httpUrl, grpcUrl }, { certFile, keyFile }) => ({
      OTEL_EXPORTER_OTLP_ENDPOINT: protocol === 'grpc' ? grpcUrl : httpUrl,
      OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
      OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip',
      OTEL_EXPORTER_OTLP_CERTIFICATE: certFile,
      OTEL_EXPORTER_OTLP_CLIENT_CERTIFICATE: certFile,
      OTEL_EXPORTER_OTLP_CLIENT_KEY: keyFile,
    }),
  });
  /** How the records get there, and what the Collector adds to them. */
  const ROUTES = {
    'a file': {
      sink: (collector) => call('fileSink', { path: serviceFile(collector) }),
      attributes: { 'log.file.name': 'mover.jsonl' },
    },
    'a pod log': pod(CRI_PART_BYTES),
    'a pod log whose every line is split': pod(61),
    'OTLP over protobuf': { sink: ({ httpUrl }) => call('otlpSink', { url: httpUrl, protocol: 'http/protobuf' }) },
    'OTLP over JSON': { sink: ({ httpUrl }) => call('otlpSink', { url: httpUrl, protocol: 'http/json' }) },
    'OTLP over gRPC': { sink: ({ grpcUrl }) => `otlpSink({ exporter: ${grpcExporter(grpcUrl)} })` },
    'protobuf with gzip and TLS': secured('http/protobuf'),
    'JSON with gzip and TLS': secured('http/json'),
    'gRPC with gzip and TLS': secured('grpc'),
  };

  test.for(Object.keys(ROUTES))('through %s', async (name) => {
    const route = ROUTES[name];
    const files = route.isSecured && makeCertificate();
    const tls = files && { cert_file: files.certFile, key_file: files.keyFile, client_ca_file: files.certFile };
    const collector = await setUpCollector({ tls });
    await collector.start();
    const lines = await linesOf(RECORDS, route.sink?.(collector), route.env?.(collector, files));
    route.store?.(collector, lines);
    const records = await collector.received(lines.length);

    const byBody = (list) => list.toSorted((a, b) => (a.body < b.body ? -1 : 1));
    const expected = lines.map(exported).map((record) => ({
      ...record,
      resource: { ...route.resource, ...record.resource },
      attributes: { ...route.attributes, ...record.attributes },
    }));
    expect(byBody(records)).toEqual(byBody(expected));
    expect(records.find(({ body }) => body === 'Transfer retried')).toMatchObject({
      ...TRACE,
      severityNumber: 13,
      severityText: 'WARN',
      scope: 'ftp',
      eventName: 'data.transfer.retried',
      resource: { 'service.name': 'mover', 'process.pid': expect.any(BigInt), 'host.cpu.count': 8n },
      attributes: { attempt: 2n, ratio: 0.5, file: { sizes: [1n, 2.5], ok: false, owner: null } },
    });
    expect(collector.output).not.toMatch(/\b(warn|error)\b/);
  });
});

test('a Collector whose certificate is not trusted gets no record', async () => {
  const { certFile, keyFile } = makeCertificate();
  const collector = await setUpCollector({ tls: { cert_file: certFile, key_file: keyFile } });
  await collector.start();
  const { logger, errors, account } = exporting({ url: collector.httpUrl });
  logger.info('Private');
  await collector.until(() => errors.length > 0);
  expect([errors, account()]).toMatchObject([[{ code: 'DEPTH_ZERO_SELF_SIGNED_CERT' }], { queued: 1, dropped: 0 }]);
});

describe('lines', () => {
  test("of other programs, and torn ones, pass as text and take no service's resource", async () => {
    const collector = await setUpCollector();
    const [line] = await linesOf("logger.info('Ours', { a: { b: {} }, c: 1 });");
    const others = [
      'Plain text',
      '{"level":30,"msg":"JSON"}',
      '{"timestamp":"today","severityNumber":9,"resource":{"service.name":"x"},"attributes":{}}',
      line.slice(0, line.indexOf(',"c":')),
      `${line} and more`,
    ];
    append(serviceFile(collector), `${[...others, line].join('\n')}\n`);
    append(podFile(collector), criLog([...others, line, Buffer.from('Latin-1: \xe9', 'latin1')]));
    await collector.start();
    const records = await collector.received(2 * others.length + 3);

    expect(bodiesOf(records)).toEqual([...others, ...others, 'Ours', 'Ours', 'Latin-1: \ufffd'].sort());
    expect(bodiesOf(records.filter(({ resource }) => 'service.name' in resource))).toEqual(['Ours', 'Ours']);
  });

  test('of several services in one file each keep their resource', async () => {
    const collector = await setUpCollector();
    const [line] = await linesOf("logger.info('mover');");
    const names = ['a', 'b', 'a', 'c'];
    append(serviceFile(collector), names.map((name) => `${line.replaceAll('"mover"', `"${name}"`)}\n`).join(''));
    await collector.start();
    const records = await collector.received(names.length);

    expect(records.map(({ body, resource }) => body + resource['service.name']).sort()).toEqual([
      'aa',
      'aa',
      'bb',
      'cc',
    ]);
  });

  test('of stderr do not break a line of stdout that the runtime has split', async () => {
    const collector = await setUpCollector();
    const [line] = await linesOf("logger.info('Ours');");
    const [first, ...rest] = criLines(line, { partBytes: 100 });
    append(podFile(collector), Buffer.concat([first, ...criLines('Warning', { stream: 'stderr' }), ...rest]));
    await collector.start();

    expect(bodiesOf(await collector.received(2))).toEqual(['Ours', 'Warning']);
  });

  test("are read from rotated and compressed files, but not from unfinished ones or the Collector's own", async () => {
    const collector = await setUpCollector();
    const [line] = await linesOf("logger.info('BODY');");
    const read = [
      'barograph/top.jsonl',
      'barograph/mover/mover.jsonl.2026-02-11T23-59-58.120Z-k3x9qa',
      'barograph/mover/mover.jsonl.2026-02-10T23-59-58.120Z-k3x9qb.gz',
      'barograph/mover/mover.jsonl.1',
      'barograph/mover/mover.jsonl-20260211.gz',
      `${POD}/mover/0.log.20260211-122043`,
      `${POD}/mover/0.log.20260210-122043.gz`,
    ];
    const ignored = [
      'barograph/mover/.mover.jsonl.2026-02-11T23-59-58.120Z-k3x9qa.p0q1r2.partial',
      `${POD}/mover/0.log.20260211-122043.tmp`,
      `${POD}/otel-collector/0.log`,
      `${POD}/otel-collector/0.log.20260211-122043`,
    ];
    for (const file of [...ignored, ...read]) {
      const own = line.replace('BODY', file);
      const content = file.startsWith(POD) ? criLog([own], { partBytes: 100 }) : `${own}\n`;
      append(join(collector.logs, file), file.endsWith('.gz') ? gzipSync(content) : content);
    }
    await collector.start();

    expect(bodiesOf(await collector.received(read.length))).toEqual(read.toSorted());
    for (const file of read) expect(collector.output).toContain(file);
    for (const file of ignored) expect(collector.output).not.toContain(file);
  });

  test('of the largest size are forwarded in requests that the backend takes', async () => {
    const collector = await setUpCollector();
    const source = `for (let n = 0; n < 40; n++) logger.info('' + n, { parts: Array(8).fill('a b '.repeat(7000)) });`;
    await linesOf(source, call('fileSink', { path: serviceFile(collector) }));
    await collector.start();
    await collector.until(() => collector.backend.records.length === 40 || collector.backend.refusals > 0);

    expect(collector.backend.refusals).toBe(0);
  });

  test('that the backend refuses with 401 are dropped, as the docs warn, and later ones go on', async () => {
    const collector = await setUpCollector();
    const [first, second] = await linesOf("for (const body of 'ab') logger.info(body);");
    collector.backend.status = 401;
    append(serviceFile(collector), `${first}\n`);
    await collector.start();
    await collector.until(() => collector.output.includes('Dropping data'));
    collector.backend.status = 200;
    append(serviceFile(collector), `${second}\n`);

    expect(bodiesOf(await collector.received(1))).toEqual(['b']);
  });

  test.for(['SIGKILL', 'SIGTERM'])('that wait for room in a full queue survive %s', async (signal) => {
    const collector = await setUpCollector({ queueSize: 1 });
    const { backend } = collector;
    const [first, second, third] = await linesOf("for (const body of 'abc') logger.info(body);");
    backend.status = 503;
    append(serviceFile(collector), `${first}\n`);
    await collector.start();
    await collector.until(() => backend.refusals > 0);
    append(serviceFile(collector), `${second}\n`);
    append(podFile(collector), criLog([third]));
    // Time for a Collector that stores its offsets too early to do so.
    await sleep(1500);
    await collector.kill(signal);
    backend.status = 200;
    await collector.start();

    await collector.until(() => new Set(bodiesOf(backend.records)).size === 3);
    expect(new Set(bodiesOf(backend.records))).toEqual(new Set('abc'));
  });
});

describe('100,000 records survive two kills of the Collector and an outage of its backend', () => {
  const TOTAL = 100_000;
  /** Logs as many records as each line of its input says, and then prints a line. */
  const WRITER = `
    let n = 0;
    for await (const count of (await import('node:readline')).createInterface(process.stdin)) {
      for (const end = n + Number(count); n < end; n++) {
        logger.info('Transfer completed', { n });
        if (n % 500 === 0) await new Promise(setImmediate);
      }
      console.log('{}');
    }`;
  const rotating = (gzip) => ({
    sink: (collector) => call('fileSink', { path: serviceFile(collector), rotate: { maxBytes: 1_000_000, gzip } }),
    folder: (collector) => dirname(serviceFile(collector)),
    check: (files) => expect(files.filter((file) => file.endsWith('.gz') === gzip).length).toBeGreaterThan(20),
  });
  const WAYS = {
    'the spool': {
      sink: ({ httpUrl, folder }) => call('otlpSink', { url: httpUrl, spool: { directory: join(folder, 'spool') } }),
      folder: ({ folder }) => join(folder, 'spool'),
      check: (files) => expect(files).toEqual([]),
    },
    'rotating files': rotating(false),
    'rotating, compressed files': rotating(true),
  };

  test.for(Object.keys(WAYS))('by %s', { timeout: 900_000 }, async (name) => {
    const way = WAYS[name];
    // A queue this short fills up in the outage.
    const collector = await setUpCollector({ queueSize: 20 });
    const { backend } = collector;
    await collector.start();
    const writer = startProgram(program(way.sink(collector), WRITER));
    const ended = Promise.all([text(writer.stderr), once(writer, 'close')]);
    const answers = createInterface(writer.stdout)[Symbol.asyncIterator]();
    function write(count) {
      writer.stdin.write(`${count}\n`);
      return answers.next();
    }

    const beforeFirstKill = write(30_000);
    await collector.received(5000);
    await collector.kill();
    await beforeFirstKill;
    await write(30_000);

    backend.status = 503;
    await collector.start();
    await write(20_000);
    await collector.until(() => /queue is full/.test(collector.output));
    await collector.kill();

    backend.status = 200;
    await collector.start();
    await write(20_000);
    writer.stdin.end();

    const arrived = new Set();
    let seen = 0;
    await collector.until(() => {
      for (; seen < backend.records.length; seen++) arrived.add(backend.records[seen].attributes.n);
      return arrived.size >= TOTAL;
    });
    expect(Array.from({ length: TOTAL }, (_, n) => n).filter((n) => !arrived.has(BigInt(n)))).toEqual([]);
    expect(backend.records.filter(({ body }) => body !== 'Transfer completed')).toEqual([]);
    const [stderr, [status]] = await ended;
    expect(status, stderr).toBe(0);
    way.check(readdirSync(way.folder(collector)));
  });
});
