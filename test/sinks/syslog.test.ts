import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { blissFormatter, jsonFormatter, syslogSink } from '../../src/index.js';
import { cutToFit } from '../../src/sinks/syslog/cut-record.js';
import { parseLines, startProgram } from '../support/programs.js';
import {
  expectAccountedFor,
  gapsIn,
  loggingTo,
  logRange,
  memorySink,
  numbersIn,
  program,
  range,
  readAll,
  until,
} from './support.js';
import { makeCertificate, syslogServer, textOf } from './syslog-server.js';

afterEach(() => vi.useRealTimers());

const hasOpenssl = spawnSync('openssl', ['version']).status === 0;

async function connected(protocol, options = {}, loggingOptions = {}) {
  const { key, cert } = protocol === 'tls' ? makeCertificate() : {};
  const server = await syslogServer(protocol, { key, cert });
  const other = memorySink();
  const sink = syslogSink({ port: server.port, protocol, tls: cert && { ca: cert }, ...options });
  return { server, other, ...loggingTo([sink, other], loggingOptions) };
}

describe.each(hasOpenssl ? ['udp', 'tcp', 'tls'] : ['udp', 'tcp'])('over %s', (protocol) => {
  test('a message is an RFC 5424 header and the JSON line, under fake timers too', async () => {
    const resource = { 'host.name': 'nöde 1', 'process.pid': 42 };
    const { server, other, logger, close } = await connected(
      protocol,
      { facility: 'local0' },
      { resource, clock: () => 0 },
    );
    vi.useFakeTimers();
    for (const level of ['trace', 'debug', 'info', 'warn', 'error', 'fatal']) logger[level]('Größe\n🌡');
    await close();
    vi.useRealTimers();
    await until(() => server.messages.length === 6);
    const header = (priority) => `<${128 + priority}>1 1970-01-01T00:00:00.000Z n_de_1 mover 42 - - `;
    expect(server.messages).toEqual(
      [7, 7, 6, 4, 3, 2].map((priority, n) => header(priority) + JSON.stringify(other.records[n])),
    );
  });

  test('records wait out an outage, the lowest severities are shed, and the gap is reported', async () => {
    const { server, logger, flush, errors, account } = await connected(protocol, { maxQueueBytes: 20_000 });
    server.stop();
    logger.error('Early');
    logRange(logger, 0, 300);
    logger.error('Late');
    await flush();
    expect(errors.map((error) => error.code)).toEqual(['ECONNREFUSED']);
    await server.start();
    await until(() => gapsIn(server.records()).length > 0);
    expectAccountedFor(300, server.records());
    expect(server.records().filter((record) => record.severityText === 'ERROR')).toHaveLength(2);
    expect(gapsIn(server.records())).toEqual([{ count: account().dropped, reason: 'queue_full', sink: 'syslog' }]);
  });

  test('what is sent just as the server goes away is counted, and the rest follows when it is back', async () => {
    const { server, logger, flush } = await connected(protocol);
    logRange(logger, 0, 10);
    await flush();
    await until(() => server.messages.length === 10);
    server.stop();
    logRange(logger, 10, 20);
    await flush();
    logRange(logger, 20, 30);
    await server.start();
    await flush();
    await until(() => numbersIn(server.records()).includes(29) && gapsIn(server.records()).length > 0);
    expectAccountedFor(30, server.records());
    expect(numbersIn(server.records()).slice(-10)).toEqual(range(20, 30));
  });

  test('with the server down to the end, close gives up and tells the other sinks', async () => {
    const { server, other, logger, close, account } = await connected(protocol);
    server.stop();
    logRange(logger, 0, 5);
    await close();
    expect(gapsIn(other.records)).toEqual([{ count: 5, reason: 'closed', sink: 'syslog' }]);
    expect(account()).toMatchObject({ emitted: 5, dropped: 5, queued: 0 });
  });
});

describe.each(['udp', 'tcp'])('a process that logs over %s', (protocol) => {
  async function run(server, body) {
    const child = startProgram(program(`syslogSink({ port: ${server.port}, protocol: '${protocol}' })`, body));
    const [stderr, [status]] = await Promise.all([readAll(child.stderr), once(child, 'exit')]);
    expect(status).toBe(0);
    return gapsIn(parseLines(stderr));
  }

  test('ends by itself when the server is down, and reports the gap on stderr', async () => {
    const server = await syslogServer(protocol);
    server.stop();
    expect(await run(server, 'log(0, 5);')).toEqual([{ count: 5, reason: 'exit', sink: 'syslog' }]);
  });

  test('delivers, once connected, what it logs just before process.exit() and in an exit handler', async () => {
    const server = await syslogServer(protocol);
    const body = "process.on('exit', () => log(5, 6)); log(0, 1); await logging.flush(); log(1, 5); process.exit();";
    expect(await run(server, body)).toEqual([]);
    await until(() => server.messages.length === 6);
  });
});

test('a server that closes an idle connection costs nothing', async () => {
  const { server, logger, flush, errors } = await connected('tcp');
  logRange(logger, 0, 1);
  await flush();
  await Promise.all([...server.sockets].map((socket) => once(socket.end(), 'close')));
  logRange(logger, 1, 3);
  await until(() => server.messages.length === 3);
  expect(errors).toEqual([]);
});

test('a server that stops reading for a while loses nothing that the queue can hold', async () => {
  const { server, logger, flush, account } = await connected('tcp');
  logRange(logger, 0, 1);
  await flush();
  const padding = 'x '.repeat(10_000);
  for (const n of range(1, 600)) logger.info(padding, { n });
  expect(account().queued).toBeGreaterThan(0);
  await until(() => server.messages.length === 600);
  expect(numbersIn(server.records())).toEqual(range(0, 600));
});

test.skipIf(!hasOpenssl).each([
  ['nobody vouches for', () => ({}), 'DEPTH_ZERO_SELF_SIGNED_CERT'],
  ['is for another name', (cert) => ({ ca: cert, servername: 'other.invalid' }), 'ERR_TLS_CERT_ALTNAME_INVALID'],
])('nothing is sent to a server whose certificate %s', async (_what, tlsFor, code) => {
  const { key, cert } = makeCertificate();
  const server = await syslogServer('tls', { key, cert });
  const { logger, close, errors, account } = loggingTo([
    syslogSink({ port: server.port, tls: tlsFor(cert) }),
    memorySink(),
  ]);
  logRange(logger, 0, 2);
  await close();
  expect(server.messages).toEqual([]);
  expect(errors.map((error) => error.code)).toEqual([code]);
  expect(account().dropped).toBe(2);
});

test('text of several lines is one message', async () => {
  const { server, logger } = await connected('tcp', { formatter: blissFormatter() });
  logger.warn('Careful');
  await until(() => server.messages.length > 0);
  expect(textOf(server.messages[0])).toMatch(/^4RT000 \[RUNTIME::WARN\]\nCareful\ntime: \S+$/);
});

test('an oversize datagram is cut to a record that keeps its short values', async () => {
  const { server, logger } = await connected('udp');
  logger.info('🌡 '.repeat(5000), { list: range(0, 900), 'event.name': 'data.read.failed', n: 7 });
  await until(() => server.messages.length > 0);
  const [{ body, attributes, resource }] = server.records();
  expect(Buffer.byteLength(server.messages[0])).toSatisfy((bytes) => bytes > 7900 && bytes <= 8000);
  expect(body).toMatch(/^[🌡 ]+\[truncated\]$/u);
  expect(attributes).toMatchObject({ 'event.name': 'data.read.failed', n: 7, 'logging.truncated': true });
  expect(resource['service.name']).toBe('mover');
});

test('any record can be cut to any limit, and still parses', () => {
  const text = fc.string({ unit: fc.constantFrom('a', '"', '\n', '\x01', '大', '🌡'), size: 'large' });
  const values = fc.dictionary(text, fc.oneof(text, fc.array(text, { maxLength: 3 }), fc.integer()));
  const base = { timestamp: '2026-02-11T12:20:43.000Z', severityText: 'INFO', severityNumber: 9 };
  const records = fc.record({ body: text, resource: values, attributes: values });
  const property = fc.property(records, fc.integer({ min: 200, max: 3000 }), (record, limit) => {
    const line = cutToFit({ ...base, ...record }, jsonFormatter(), limit);
    expect(Buffer.byteLength(line)).toBeLessThanOrEqual(limit);
    expect(JSON.parse(line)).toMatchObject(base);
    expect(line).not.toContain('\ufffd');
  });
  fc.assert(property, { seed: 7, numRuns: 150 });
});

test.each([25, 99, -1, 9.5, Number.NaN])(
  'a wrapper that sets the severity number %d loses no record',
  async (number) => {
    const server = await syslogServer('tcp', {});
    const inner = syslogSink({ port: server.port, protocol: 'tcp' });
    const { logger, errors } = loggingTo([
      { ...inner, write: (record) => inner.write({ ...record, severityNumber: number }) },
    ]);
    logger.info('Changed');
    await until(() => server.messages.length > 0);
    expect([JSON.parse(textOf(server.messages[0])).body, errors]).toEqual(['Changed', []]);
  },
);
