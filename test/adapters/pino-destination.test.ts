import { promisify } from 'node:util';
import Fastify from 'fastify';
import { pino } from 'pino';
import { pinoHttp } from 'pino-http';
import { expect, test, vi } from 'vitest';
import { pinoDestination } from '../../src/adapters/index.js';
import { requestLogging } from '../../src/http/index.js';
import { withContext, withTrace } from '../../src/index.js';
import { PATIENTLY, send, serve } from '../http/harness.js';
import { parseLines, runProgram } from '../support/programs.js';
import { checked, exception, IDS, SECRET, slowSink } from './support.js';

function made(options = {}, logging = {}) {
  const captured = checked(logging);
  return { ...captured, log: pino({ level: 'trace', ...options }, pinoDestination(captured.logger)) };
}

const CONFIGURATIONS = {
  'the defaults': {},
  'level labels': { formatters: { level: (level) => ({ level }) } },
  "Google Cloud's levels": { formatters: { level: (label, level) => ({ severity: label.toUpperCase(), level }) } },
  'no level': { formatters: { level: () => ({}) } },
  'no base': { base: null },
  'no time': { timestamp: false },
  'neither base nor time': { base: null, timestamp: false },
  'ISO time': { timestamp: pino.stdTimeFunctions.isoTime },
  'Unix time': { timestamp: pino.stdTimeFunctions.unixTime },
  'a time key of its own': { timestamp: () => `,"@timestamp":"${new Date().toISOString()}"` },
  'other keys': { messageKey: 'text', errorKey: 'failure' },
  errWithCause: { serializers: { err: pino.stdSerializers.errWithCause } },
  CRLF: { crlf: true },
};

test.each(Object.entries(CONFIGURATIONS))('pino with %s gives the same records', (_name, options) => {
  const { log, said, records } = made(options);
  const error = new RangeError('Too far', { cause: new Error('inner') });
  const started = Date.now();
  log.trace('Plain');
  log.child({ job: 7 }).info({ password: SECRET }, '%d of %s', 3, 'four');
  log.warn({ level: 'gold', time: 12, name: 'x', pid: 1, v: 0 }, 'Own fields');
  log.error(error);
  log.debug({ n: 1 });
  const failure = { ...exception('RangeError', 'Too far'), 'exception.causes': [{ type: 'Error', message: 'inner' }] };
  expect(said()).toEqual([
    [1, 'Plain', {}],
    [9, '3 of four', { job: 7, password: '[REDACTED]' }],
    [13, 'Own fields', { level: 'gold', time: 12, name: 'x', pid: 1, v: 0 }],
    [17, 'Too far', { ...failure, 'exception.stacktrace': expect.stringContaining('Caused by: Error: inner') }],
    [5, '(no message)', { n: 1 }],
  ]);
  for (const { timestamp } of records) expect(Date.parse(timestamp)).toBeGreaterThanOrEqual(started);
});

test("records get the ambient context and trace, or pino's own ids and time", () => {
  const { log, records } = made({ timestamp: () => ',"time":1700000000123' });
  const own = { trace_id: 'a'.repeat(32), span_id: 'b'.repeat(16) };
  withTrace(IDS, () =>
    withContext({ 'job.id': 'j' }, () => {
      log.info('Ambient');
      log.info(own, 'Own');
      log.info({ trace_id: own.trace_id }, 'Half');
    }),
  );
  expect(records).toMatchObject([
    { ...IDS, timestamp: '2023-11-14T22:13:20.123Z', attributes: { 'job.id': 'j' } },
    { traceId: own.trace_id, spanId: own.span_id },
    { ...IDS, attributes: { traceId: own.trace_id } },
  ]);
});

test.each([
  [{ customLevels: { audit: 35, http: 25 } }, { audit: 11, http: 7 }],
  [
    {
      customLevels: { emerg: 80, error: 50, audit: 45, notice: 30, info: 20 },
      useOnlyCustomLevels: true,
      level: 'info',
    },
    { emerg: 21, audit: 11, notice: 10 },
  ],
  [
    { customLevels: { error: 0, odd: 1, info: 2 }, useOnlyCustomLevels: true, levelComparison: 'DESC', level: 'info' },
    { odd: 10 },
  ],
])('custom levels keep their name and their order: %j', (options, severities) => {
  const { log, said } = made(options);
  for (const level of Object.keys(severities)) log[level]('Event');
  expect(said()).toEqual(Object.entries(severities).map(([level, severity]) => [severity, 'Event', { level }]));
});

test.each([
  ['whole', {}],
  ['in part', { redact: ['err.account'] }],
])('the stack of an error that pino writes %s is given at any level, and once at ERROR', (_name, options) => {
  const { log, records } = made(options);
  const err = Object.assign(new Error('Gone'), { code: 'E_GONE', account: 'a-1' });
  for (const level of ['warn', 'error', 'error', 'fatal']) log[level]({ err }, 'Failed');
  log.error({ err: new Error('Gone') }, 'Another');
  const stacks = records.map(({ attributes }) => 'exception.stacktrace' in attributes);
  expect(stacks).toEqual([true, true, false, true, true]);
  expect(records[2].attributes).toMatchObject({ 'error.type': 'E_GONE', 'exception.repeated': true });
});

test('a stack that pino has logged is not repeated by the logger itself', () => {
  const { log, logger, records } = made();
  const error = Object.assign(new Error('Gone'), { details: { n: 1 }, other: new Error('other') });
  log.error(error);
  logger.error('Again', error);
  expect(records[1].attributes['exception.repeated']).toBe(true);
});

test.each([
  { redact: ['err.account', 'error.account', 'user.account'] },
  { redact: { paths: ['*.account'], remove: true } },
  { serializers: Object.fromEntries(['err', 'error', 'user'].map((key) => [key, ({ message }) => ({ message })])) },
  { hooks: { streamWrite: (line) => line.replaceAll(SECRET, 'x') } },
])('what pino is set to hide stays hidden: %j', (options) => {
  const { log, records } = made(options);
  const error = Object.assign(new Error('Refused'), { account: SECRET });
  log.error({ err: error, user: { account: SECRET } }, 'Failed');
  log.error({ error }, 'Failed');
  expect(records.map(({ attributes }) => attributes['exception.message'])).toEqual(['Refused', 'Refused']);
});

test('an error that pino would write as {} is kept, as is one in a binding or under nestedKey', () => {
  const { log, logger, said } = made();
  log.warn({ error: new TypeError('Bare') }, 'Failed');
  log.child({ err: new TypeError('Bound') }).warn({ error: 'timeout' }, 'Failed');
  const nested = pino({ nestedKey: 'payload' }, pinoDestination(logger));
  nested.warn({ err: new TypeError('Nested'), token: SECRET }, 'Failed');
  nested.warn(new TypeError('Alone'));
  expect(said()).toEqual([
    [13, 'Failed', exception('TypeError', 'Bare')],
    [13, 'Failed', { ...exception('TypeError', 'Bound'), error: 'timeout' }],
    [13, 'Failed', { ...exception('TypeError', 'Nested'), payload: { token: '[REDACTED]' } }],
    [13, 'Alone', exception('TypeError', 'Alone')],
  ]);
});

test('base fields, large numbers and odd messages are kept', () => {
  const { log, said } = made({ name: 'api', base: { service: 'billing', 'service.version': '2' } });
  const base = { name: 'api', service: 'billing', 'service.version': '2' };
  log.info({ id: 12345678901234567890n, msg: 'field' }, '100%');
  log.info(42);
  log.info({ event: 'signed_in' });
  log.info({ message: 'By habit', body: 'b' });
  expect(said()).toEqual([
    [9, '100%', { ...base, id: '12345678901234567890', 'msg.field': 'field' }],
    [9, '42', base],
    [9, 'signed_in', { ...base, event: 'signed_in' }],
    [9, 'By habit', { ...base, body: 'b' }],
  ]);
});

test('the level policy applies too, with code.target as the scope', () => {
  const { log, said } = made({}, { level: 'info,db=debug' });
  log.debug('Held back');
  log.child({ 'code.target': 'db' }).debug('Query');
  expect(said()).toEqual([[5, 'Query', { 'code.target': 'db' }]]);
});

test('it works alone as the first argument, in a multistream, and behind another stream', () => {
  const { logger, said } = checked();
  const stream = pinoDestination(logger);
  const lines = [];
  pino(stream).info('Alone');
  const multistream = pino.multistream([
    { stream, level: 'warn' },
    { write: (line) => lines.push(line), end() {} },
  ]);
  const both = pino({ messageKey: 'text' }, multistream);
  both.info('One');
  both.fatal('Both');
  pino({}, { write: (line) => stream.write(line) }).warn(new Error('Behind'));
  stream.write(`password=${SECRET}\n{broken\n`);
  multistream.end();
  both.warn('After the end');
  expect(lines).toHaveLength(3);
  expect(said()).toEqual([
    [9, 'Alone', {}],
    [21, 'Both', {}],
    [13, 'Behind', exception('Error', 'Behind')],
    [9, 'password=[REDACTED]', {}],
    [9, '{broken', {}],
    [13, 'After the end', {}],
  ]);
});

test("pino's flush waits for the sinks", async () => {
  const sink = slowSink();
  const { log } = made({}, { sinks: [sink] });
  await promisify(log.flush).call(log);
  expect(sink.flushes).toBe(1);
});

test.each([
  ['after its options', (stream) => pinoHttp({ customProps: () => ({ zone: 'a' }) }, stream)],
  ['alone', (stream) => pinoHttp(stream)],
])('pino-http takes it %s, and its records are redacted and have the request id', async (_name, middlewareOn) => {
  const { logger, records } = checked();
  const [logRequest, logWithPino] = [
    requestLogging(logger, { skip: () => true }),
    middlewareOn(pinoDestination(logger)),
  ];
  const port = await serve((request, response) =>
    logRequest(request, response, () => {
      logWithPino(request, response);
      request.log.info('Handling');
      response.err = new Error('Broken');
      response.writeHead(500, { 'set-cookie': `sid=${SECRET}` }).end();
    }),
  );
  const headers = { authorization: `Bearer ${SECRET}`, cookie: `sid=${SECRET}`, 'x-request-id': 'r' };
  await send(port, `/items?token=${SECRET}`, { headers });
  await vi.waitFor(() => expect(records).toHaveLength(2), PATIENTLY);
  const attributes = { 'request.id': 'r', req: { method: 'GET', url: '/items?token=[REDACTED]' } };
  expect(records).toMatchObject([
    { body: 'Handling', attributes },
    { body: 'request errored', attributes: { ...attributes, res: { statusCode: 500 }, 'exception.message': 'Broken' } },
  ]);
});

test("Fastify's own pino takes it as its stream", async () => {
  const { logger, records } = checked();
  await Fastify({ logger: { stream: pinoDestination(logger) } })
    .get('/', async () => 'ok')
    .inject('/');
  expect(records.map(({ body }) => body)).toEqual(['incoming request', 'request completed']);
});

test("pino's and winston's records get the ids of OpenTelemetry's active span", () => {
  const { stdout } = runProgram(`
    import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
    import { createLogging } from 'barograph';
    import { pinoDestination, winstonTransport } from 'barograph/adapters';
    import { pino } from 'pino';
    import winston from 'winston';
    const provider = new NodeTracerProvider();
    provider.register();
    const { logger } = createLogging();
    const logs = [pino(pinoDestination(logger)), winston.createLogger({ transports: [winstonTransport(logger)] })];
    provider.getTracer('test').startActiveSpan('work', (span) => logs.forEach((log) => log.info(span.spanContext().spanId)));`);
  expect(parseLines(stdout).map(({ body, spanId }) => body === spanId)).toEqual([true, true]);
});

test("a Buffer's bytes, which pino lists, stay out of the record", () => {
  const { log, records } = made();
  log.info({ raw: Buffer.from('password=x'), parts: [{ raw: Buffer.alloc(2) }], type: 'Buffer' }, 'Read');
  expect(records[0].attributes).toEqual({
    raw: '[Buffer: 10 bytes]',
    parts: [{ raw: '[Buffer: 2 bytes]' }],
    type: 'Buffer',
  });
});
