import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { context, INVALID_SPAN_CONTEXT, trace } from '@opentelemetry/api';
import { SeverityNumber } from '@opentelemetry/api-logs';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import { expect, test } from 'vitest';
import { adaptLogger, withContext } from '../../src/index.js';
import { capture } from '../support/capture.js';

new NodeTracerProvider().register();

test("a record inside a real span is the guidelines' example, key for key", () => {
  const resource = { 'host.name': 'node-1', 'process.pid': 7 };
  const { logger, lines } = capture({ environment: 'prod', resource, clock: () => Date.UTC(2026, 1, 11, 12, 20, 43) });
  const { traceId, spanId } = trace.getTracer('test').startActiveSpan('work', (span) => {
    logger.info('Operation completed', { 'event.name': 'data.transfer.completed' });
    return span.spanContext();
  });
  expect(lines).toEqual([
    `{"timestamp":"2026-02-11T12:20:43.000Z","traceId":"${traceId}","spanId":"${spanId}","severityText":"INFO","severityNumber":9,"body":"Operation completed",` +
      '"resource":{"service.name":"mover","service.version":"1.4.0","deployment.environment":"prod","host.name":"node-1","process.pid":7},' +
      '"attributes":{"event.name":"data.transfer.completed"}}',
  ]);
});

test('the ids are absent unless a valid span is active', () => {
  const { logger, records } = capture();
  logger.info('Outside');
  for (const ids of [INVALID_SPAN_CONTEXT, { traceId: 'x"'.repeat(16), spanId: 'y'.repeat(16) }]) {
    context.with(trace.setSpanContext(context.active(), ids), () => logger.info('Invalid'));
  }
  expect(records.map((record) => Object.keys(record).join())).toEqual(
    Array(3).fill('timestamp,severityText,severityNumber,body,resource,attributes'),
  );
});

test("all 24 severities have OpenTelemetry's numbers, by name, number and method", () => {
  const { logger, records } = capture();
  for (let number = 1; number <= 24; number++) {
    const name = SeverityNumber[number].toLowerCase();
    logger.log(number, 'Event');
    logger.log(name, 'Event');
    logger[name]?.('Event');
    expect(records.splice(0).map((record) => `${record.severityText} ${record.severityNumber}`)).toEqual(
      Array(number % 4 === 1 ? 3 : 2).fill(`${SeverityNumber[number].replace(/\d/, '')} ${number}`),
    );
  }
});

test('a severity that makes no sense does not cost the record', () => {
  const { logger, records } = capture();
  for (const severity of [0, 99, 13.5, Number.NaN, 'loud', 'WARNING', undefined]) logger.log(severity, 'Event');
  expect(records.map((record) => record.severityNumber)).toEqual([1, 24, 13, 9, 9, 13, 9]);
});

test('the call wins over the child, and the child over the context, with no key twice', () => {
  const { logger, lines } = capture({}, { SLURM_JOB_ID: '77' });
  withContext({ a: 1, b: 1, c: 1 }, () => logger.child({ b: 2, c: 2 }).info('Event', { c: 3 }));
  withContext({ 'job.id': 'own' }, () => logger.info('Event'));
  expect(lines[0]).toContain('"attributes":{"job.id":"77","a":1,"b":2,"c":3}}');
  expect(lines[1]).toContain('"attributes":{"job.id":"own"}}');
});

test('a context follows awaits, nests, and does not cross between concurrent tasks', async () => {
  const { logger, records } = capture();
  const task = (id, delay) =>
    withContext({ id, step: 'outer' }, async () => {
      await sleep(delay);
      await withContext({ step: 'inner' }, () => sleep(1).then(() => logger.info(id)));
      logger.info(id);
      return id;
    });
  expect(await Promise.all([task('a', 5), task('b', 0)])).toEqual(['a', 'b']);
  for (const id of ['a', 'b']) {
    const own = records.filter(({ body }) => body === id).map(({ attributes }) => attributes);
    expect(own).toEqual([
      { id, step: 'inner' },
      { id, step: 'outer' },
    ]);
  }
});

test('each instance redacts a shared context by its own rules', () => {
  const strict = capture({ redact: { keys: ['site'] } });
  const usual = capture();
  withContext({ site: 'bonn' }, () => {
    for (const { logger } of [usual, strict, usual]) logger.info('Event');
  });
  expect([...usual.records, ...strict.records].map(({ attributes }) => attributes.site)).toEqual([
    'bonn',
    'bonn',
    '[REDACTED]',
  ]);
});

test('a child keeps its attributes as they were, and scopes nest', () => {
  const { logger, records } = capture();
  const attributes = { nested: { step: 1 } };
  const child = logger.scope('grib').child(attributes).scope('decode');
  attributes.nested.step = 2;
  child.info('Event');
  expect(records[0].attributes).toEqual({ 'code.target': 'grib.decode', nested: { step: 1 } });
});

test('methods work when destructured, and a logger shows nothing but its methods', () => {
  const { logger, records } = capture();
  const { child, log } = logger;
  const { info } = child({ a: 1 });
  info('One');
  log('warn', 'Two');
  expect(records.map(({ body }) => body)).toEqual(['One', 'Two']);
  expect(Reflect.ownKeys(logger).sort().join()).toBe('child,debug,enabled,error,fatal,info,log,scope,trace,warn');
  expect(inspect(logger, { showHidden: true, depth: 9 })).not.toMatch(/sink|policy/i);
});

const error = new TypeError('Bad');
const exception = { 'error.type': 'TypeError', 'exception.type': 'TypeError', 'exception.message': 'Bad' };

test.each([
  ['nothing', [], '(no message)', {}],
  ['a number', [42], '42', {}],
  ['an Error', [error], 'Bad', exception],
  ['an Error and attributes', [error, { a: 1 }], 'Bad', { ...exception, a: 1 }],
  ["pino's order", [{ a: 1 }, 'Body'], 'Body', { a: 1 }],
  ["pino's order with an Error", [error, 'Body'], 'Body', exception],
  ['an object alone', [{ message: 'Body', a: 1 }], 'Body', { message: 'Body', a: 1 }],
  ['an Error and then attributes', ['Body', error, { a: 1 }], 'Body', { ...exception, a: 1 }],
  ['printf arguments', ['%s of %d', 'one', 2], '%s of %d', { arguments: ['one', 2] }],
  ['a list', ['Body', [1, 2]], 'Body', { arguments: [[1, 2]] }],
  ['a Map', ['Body', new Map([['a', 1]])], 'Body', { a: 1 }],
  ['a Date', ['Body', new Date(0)], 'Body', { arguments: ['1970-01-01T00:00:00.000Z'] }],
  ['null', ['Body', null], 'Body', {}],
])('a call with %s is kept', (_, given, body, attributes) => {
  const { logger, records } = capture();
  logger.info(...given);
  expect(records.map((record) => [record.body, record.attributes])).toEqual([[body, attributes]]);
});

test.each([
  [[{ level: 'error', message: 'Body', a: 1 }], 17, 'Body', { level: 'error', message: 'Body', a: 1 }],
  [['Some text'], 9, 'Some text', {}],
  [['Started', { a: 1 }], 9, 'Started', { a: 1 }],
  [['Step %d', 2], 9, 'Step %d', { arguments: [2] }],
  [[error], 9, 'Bad', exception],
  [['verbose', 'Body'], 9, 'Body', { arguments: ['verbose'] }],
  [['NOTICE', 'Body'], 9, 'Body', { arguments: ['NOTICE'] }],
  [['verbose'], 9, 'verbose', {}],
  [['started', 'Billing'], 9, 'started', { arguments: ['Billing'] }],
  [['constructor', 'Billing'], 9, 'constructor', { arguments: ['Billing'] }],
  [['httpd', error], 9, 'httpd', exception],
])('log(...%j), with no severity of ours first, is kept', (given, severity, body, attributes) => {
  const { logger, records } = capture();
  logger.log(...given);
  expect(records).toMatchObject([{ severityNumber: severity, body }]);
  expect(records[0].attributes).toEqual(attributes);
  const calls = [];
  adaptLogger({ log: (_level, text, _attributes, number) => calls.push([number, text]) }).log(...given);
  expect(calls).toEqual([[severity, body]]);
});

test('of an Error as the body and another among the attributes, both are kept', () => {
  const { logger, records } = capture();
  logger.error(new RangeError('First'), { error: new TypeError('Second') });
  expect(records[0].attributes).toMatchObject({
    'exception.message': 'Second',
    arguments: [{ type: 'RangeError', stacktrace: expect.stringContaining('First\n    at ') }],
  });
});

test.each([
  ['info', ['token=%s', 'Zq81x7Lm3'], { arguments: ['[REDACTED]'] }],
  ['info', ['Password:', 'Zq81x7Lm3'], { arguments: ['[REDACTED]'] }],
  ['info', [{ a: 1 }, 'user %s, pin: %d, try %d', 'ada', 4711, 1], { a: 1, arguments: ['ada', '[REDACTED]', 1] }],
  ['info', ['%s=%s', 'api_key', 'Zq81x7Lm3'], { arguments: ['api_key', '[REDACTED]'] }],
  ['info', ['redis://%s:%s@%s', 'app', 'Zq81x7Lm3', 'cache'], { arguments: ['app', '[REDACTED]', 'cache'] }],
  ['info', ['Opened %s', 'redis://app:Zq81x7Lm3@cache'], { arguments: ['redis://app:[REDACTED]@cache'] }],
  ['info', ['100%%s, token=%s', 'Zq81x7Lm3'], { arguments: ['[REDACTED]'] }],
  ['info', ['%c token=%s', 'color: red', 'Zq81x7Lm3'], { arguments: ['color: red', '[REDACTED]'] }],
  ['warn', ['password: %s', 'Zq81x7Lm3'], { arguments: ['[REDACTED]'] }],
  ['warn', ['Retry %d', 3], { arguments: [3] }],
  ['warn', ['Password:', 'Zq81x7Lm3'], expect.objectContaining({ 'exception.message': '[REDACTED]' })],
  ['warn', ['Cannot refresh token:', 'timeout'], expect.objectContaining({ 'exception.message': 'timeout' })],
])('%s(...%j) hides what the body makes a secret, and no more', (method, given, attributes) => {
  const { logger, records } = capture();
  logger[method](...given);
  expect(records[0].attributes).toEqual(attributes);
});

test('no method throws, whatever it is given', () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const { logger, records } = capture({ throttle: { first: 100 } });
  const odd = [proxy, Object.create(null), Symbol('a'), () => {}, null, 1n];
  for (const value of odd) withContext(value, () => logger.child(value).scope(value).log(value, value, value));
  for (const value of odd) logger.info('Event', value);
  expect(records).toHaveLength(odd.length * 2);
});

test('a clock that fails gives way to the real time', () => {
  const before = Date.now();
  for (const clock of [() => Number.NaN, () => 1e20, () => JSON.parse('')]) {
    const { logger, records } = capture({ clock });
    logger.info('Event');
    expect(Date.parse(records[0].timestamp)).toBeGreaterThanOrEqual(before);
  }
});

test('fatal flushes the sinks', () => {
  const calls = [];
  const { logger } = capture({
    sinks: [{ write: ({ body }) => calls.push(body), flush: () => void calls.push('flush') }],
  });
  logger.error('One');
  logger.fatal('Two');
  expect(calls).toEqual(['One', 'Two', 'flush']);
});

test('stats count the records by severity', () => {
  const { logger, stats } = capture({ level: 'info' });
  for (const severity of [5, 9, 12, 17]) logger.log(severity, 'Event');
  expect(stats().records).toEqual({ TRACE: 0, DEBUG: 0, INFO: 2, WARN: 0, ERROR: 1, FATAL: 0 });
});

test.each([
  [['err', 'Disk failed', { disk: 'sda' }], 9, 'Disk failed', { disk: 'sda', arguments: ['err'] }],
  [['err', 'Disk failed'], 9, 'Disk failed', { arguments: ['err'] }],
  [['audit', 'User deleted', { id: 7 }], 9, 'User deleted', { id: 7, arguments: ['audit'] }],
  [['started', 'Billing'], 9, 'started', { arguments: ['Billing'] }],
  [['started', { port: 80 }], 9, 'started', { port: 80 }],
  [['WARN', 'Slow', { ms: 9 }], 13, 'Slow', { ms: 9 }],
])('log(...%j) finds its level and its body', (values, severityNumber, body, attributes) => {
  const { logger, records } = capture();
  logger.log(...values);
  expect(records).toMatchObject([{ severityNumber, body }]);
  expect(records[0].attributes).toEqual(attributes);
});
