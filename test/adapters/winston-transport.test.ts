import { once } from 'node:events';
import { expect, test } from 'vitest';
import winston from 'winston';
import { winstonTransport } from '../../src/adapters/index.js';
import { requestLogging } from '../../src/http/index.js';
import { withContext, withTrace } from '../../src/index.js';
import { send, serve } from '../http/harness.js';
import { parseLines, runProgram } from '../support/programs.js';
import { checked, exception, IDS, SECRET, slowSink } from './support.js';

const { combine, errors, splat, colorize, printf, timestamp, json, simple, align, metadata, logstash } = winston.format;

function made(options = {}, logging = {}) {
  const captured = checked(logging);
  const transports = [winstonTransport(captured.logger)];
  return { ...captured, log: winston.createLogger({ level: 'silly', transports, ...options }) };
}

const FORMATS = {
  'the default format': undefined,
  'errors, splat and json': combine(timestamp(), errors({ stack: true }), splat(), json()),
  'colours and printf': combine(
    colorize({ all: true }),
    timestamp({ format: 'YYYY-MM-DD HH:mm:ss' }),
    printf(({ level, message }) => `${level}: ${message}`),
  ),
  'align and simple': combine(align(), simple()),
  cli: combine(splat(), winston.format.cli()),
  logstash: combine(timestamp(), logstash()),
};

test.each(Object.entries(FORMATS))('winston with %s gives the same records', (_name, format) => {
  const { log, said } = made({ format, defaultMeta: { service: 'billing' } });
  const service = { service: 'billing' };
  log.debug('Plain');
  log.child({ job: 7 }).info('Signed in', { password: SECRET, date: '2020-01-01T00:00:00Z' });
  log.log({ level: 'warn', message: 'As an object', n: 1 });
  log.info('%d of %s', 3, 'four');
  log.info('token:', SECRET);
  log.info('Two', { a: 1 }, { b: 2 });
  log.warn('Failed:', Object.assign(new RangeError('Too far'), { step: 2 }));
  expect(said()).toEqual([
    [5, 'Plain', service],
    [9, 'Signed in', { ...service, job: 7, password: '[REDACTED]', date: '2020-01-01T00:00:00Z' }],
    [13, 'As an object', { ...service, n: 1 }],
    [9, '3 of four', service],
    [9, 'token: [REDACTED]', service],
    [9, 'Two', { ...service, a: 1, b: 2 }],
    [13, 'Failed: Too far', { ...service, ...exception('RangeError', 'Too far'), 'exception.fields': { step: 2 } }],
  ]);
});

const ERROR_CALLS = {
  alone: (log, error) => log.error(error),
  'through a child': (log, error) => log.child({ job: 7 }).error(error),
  'after a message': (log, error) => log.error('Failed', error),
  'for a placeholder': (log, error) => log.error('Failed: %s', error),
  'as a field': (log, error) => log.error('Failed', { error }),
  'as the message': (log, error) => log.log({ level: 'error', message: error }),
  'as a stack': (log, error) => log.error('Failed', { stack: error.stack }),
};
const ERROR_FORMATS = [
  undefined,
  combine(errors({ stack: true, cause: true }), splat(), json()),
  combine(errors({ stack: true }), timestamp(), metadata(), json()),
];

test.each(Object.entries(ERROR_CALLS))('an error that is logged %s gives exception attributes', (_name, call) => {
  for (const format of ERROR_FORMATS) {
    const { log, records, lines } = made({ format });
    const error = new TypeError(`No luck with password=${SECRET}`);
    call(log, error);
    expect(records).toMatchObject([{ attributes: exception('TypeError', 'No luck with password=[REDACTED]') }]);
    expect(records[0].attributes['exception.stacktrace']).toContain('\n    at ');
    expect(lines[0].split('winston-transport.test.ts')).toHaveLength(
      error.stack.split('winston-transport.test.ts').length,
    );
    expect(records[0].body).toMatch(/^(Failed|No luck)[^\n]*$/);
  }
});

test.each([['alone'], ['after a message'], ['as a field']])(
  'the stack of an error %s is given at any level, and once at ERROR',
  (name) => {
    const { log, records } = made({ defaultMeta: { service: 'billing' } });
    const error = Object.assign(new Error('Gone', { cause: new Error('inner') }), { code: 'E_GONE' });
    ERROR_CALLS[name]({ error: (...values) => log.warn(...values) }, error);
    ERROR_CALLS[name](log, error);
    ERROR_CALLS[name](log, error);
    expect(records.map(({ attributes }) => 'exception.stacktrace' in attributes)).toEqual([true, true, false]);
    expect(records[2].attributes).toEqual({
      ...exception('Error', 'Gone'),
      service: 'billing',
      'error.type': 'E_GONE',
      'exception.stacktrace': undefined,
      'exception.repeated': true,
      'exception.causes': [{ type: 'Error', message: 'inner' }],
    });
  },
);

const stackOf = (info) => info.stack ?? info.error?.stack;

test.each([
  ['after the message', (info) => `${info.message}\n${stackOf(info)}`],
  ['after a dash', (info) => `${info.message} - ${stackOf(info)}`],
  ['in place of the message', stackOf],
])('a stack that a format copies %s is written once', (_name, text) => {
  const copyStack = winston.format((info) => Object.assign(info, stackOf(info) && { message: text(info) }));
  for (const format of [copyStack(), combine(errors({ stack: true }), copyStack(), json())]) {
    for (const call of Object.values(ERROR_CALLS)) {
      const { log, records, lines } = made({ format });
      const error = new TypeError('No luck: 7');
      const frame = error.stack.split('\n')[1];
      call(log, error);
      expect(lines[0].split(frame)).toHaveLength(2);
      expect(records[0].body).toMatch(/^(Failed\W*)?(No luck: 7)?$/);
      expect(records[0].attributes).toMatchObject(exception('TypeError', 'No luck: 7'));
    }
  }
});

test.each(['Two\nlines', '\nInvalid call:\n\n  here'])('the message %j keeps all its lines', (message) => {
  const copyStack = winston.format((info) => Object.assign(info, stackOf(info) && { message: stackOf(info) }));
  for (const format of [errors({ stack: true }), combine(errors({ stack: true }), copyStack())]) {
    for (const call of Object.values(ERROR_CALLS)) {
      const { log, records } = made({ format });
      call(log, new TypeError(message));
      expect(records[0].attributes['exception.message']).toBe(message);
    }
  }
});

test('a stack that the caller passes is kept at any level', () => {
  const { log, records } = made();
  const { stack } = new Error();
  log.warn('Falling back', { stack });
  expect(records).toMatchObject([{ body: 'Falling back', attributes: { 'exception.stacktrace': stack } }]);
});

test('the transport emits logged for each record that it takes', async () => {
  const { log } = made({ level: 'info' });
  const [transport] = log.transports;
  log.info('First');
  expect(await once(transport, 'logged')).toMatchObject([{ message: 'First' }]);
  const messages = [];
  transport.on('logged', ({ message }) => messages.push(message));
  log.info('One').debug('Held back').warn('Two');
  await new Promise(setImmediate);
  expect(messages).toEqual(['One', 'Two']);
});

test('an error after other values, which winston leaves out, is kept', () => {
  const { log, said } = made();
  log.warn('Failed', { n: 1 }, new TypeError('Bad'));
  expect(said()).toEqual([[13, 'Failed', { n: 1, ...exception('TypeError', 'Bad') }]]);
});

test('of two errors, the one that format.metadata() has moved down is kept too', () => {
  const { log, records } = made({ format: metadata() });
  log.warn('Failed', { error: new RangeError('First') }, new TypeError('Second'));
  expect(records).toMatchObject([
    { attributes: { ...exception('TypeError', 'Second'), metadata: { error: { message: 'First' } } } },
  ]);
});

test.each([
  [['Got', ['a', 'b']], 'Got', { arguments: [['a', 'b']] }],
  [['Got', 5], 'Got 5', {}],
  [['Got', new Date(0)], 'Got 1970-01-01T00:00:00.000Z', {}],
  [['Got %j', 'a"b'], 'Got "a\\"b"', {}],
  [['Got %i', 1.5], 'Got 1', {}],
  [['token:', SECRET], 'token: [REDACTED]', {}],
  [['    Indented 100%'], '    Indented 100%', {}],
])('info(...%j) is the same with and without splat and metadata', (values, body, attributes) => {
  for (const format of [undefined, splat(), metadata(), combine(splat(), metadata())]) {
    const { log, said } = made({ format });
    log.info(...values);
    expect(said()).toEqual([[9, body, attributes]]);
  }
});

test('fields are kept when a percent-encoded URL looks to winston like a placeholder', () => {
  const { log, said } = made();
  log.info('GET /caf%c3%a9', { n: 1 });
  expect(said()).toEqual([[9, 'GET /caf%c3%a9', { n: 1 }]]);
});

test('the stack of an error that winston has copied is given once in each request', async () => {
  const { log, logger, records } = made({ format: errors({ stack: true }) });
  const logRequest = requestLogging(logger, { skip: () => true });
  const error = new Error('Gone');
  const port = await serve((request, response) =>
    logRequest(request, response, () => log.error(error).error(error) && response.end()),
  );
  await send(port, '/');
  await send(port, '/');
  expect(records.map(({ attributes }) => 'exception.stacktrace' in attributes)).toEqual([true, false, true, false]);
});

test("what a format of the application's hides stays hidden", () => {
  const hide = winston.format(({ account: _, stack: _stack, ...info }) => info);
  const { log, records } = made({ format: hide() });
  log.info('Seen', { account: SECRET });
  log.error('Failed', Object.assign(new Error('Refused'), { account: SECRET }));
  expect(records).toMatchObject([{ body: 'Seen' }, { attributes: exception('Error', 'Refused') }]);
});

test.each([
  [winston.config.npm.levels, { http: 7, verbose: 6, silly: 1 }],
  [winston.config.syslog.levels, { emerg: 21, alert: 19, crit: 18, notice: 10 }],
  [
    { meltdown: 0, error: 1, audit: 2, info: 3, chatter: 4 },
    { meltdown: 18, audit: 10, chatter: 8 },
  ],
  [{ foo: 0, bar: 1 }, { foo: 9 }],
])('levels that are not ours keep their name and their order: %j', (levels, severities) => {
  const { log, said } = made({ levels, level: Object.keys(levels).at(-1) });
  for (const level of Object.keys(severities)) log[level]('Event');
  expect(said()).toEqual(Object.entries(severities).map(([level, severity]) => [severity, 'Event', { level }]));
});

test("the winston logger's level applies, unless the transport has its own", () => {
  const { log, logger, records } = made({ level: 'warn' });
  log.info('Held back');
  log.level = 'info';
  log.info('Let through');
  log.clear().add(winstonTransport(logger, { level: 'debug' }));
  log.debug('Own level');
  log.transports[0].silent = true;
  log.error('Silent');
  expect(records.map(({ body }) => body)).toEqual(['Let through', 'Own level']);
  expect(() => winstonTransport(logger, { format: json() })).toThrow('has no option "format"; use level');
});

test('each of many records has the context of its own call', async () => {
  const { log, records } = made();
  const burst = () => {
    for (let n = 0; n < 100; n++) withTrace(IDS, () => withContext({ context: n }, () => log.info('Step', { n })));
  };
  burst();
  await new Promise(setImmediate);
  burst();
  expect(records).toHaveLength(200);
  for (const record of records) expect(record).toMatchObject({ ...IDS, attributes: { context: record.attributes.n } });
});

test('odd calls are kept, and none throws', () => {
  const { log, said, records } = made({ format: winston.format((info) => info)() });
  log.info({ a: 1 });
  log.info([1, 2]);
  log.info(42);
  log.info('Timed', { timestamp: '2020-01-01T00:00:00.500Z', exception: true });
  log.info(Object.defineProperty({ message: 'Hostile' }, 'bad', { enumerable: true, get: () => JSON.parse('') }));
  expect(said()).toMatchObject([
    [9, '(no message)', { a: 1 }],
    [9, '(no message)', { message: [1, 2] }],
    [9, '42', {}],
    [9, 'Timed', { exception: true }],
    [9, 'Hostile', { bad: expect.stringContaining('unreadable') }],
  ]);
  expect(records[3].timestamp).toBe('2020-01-01T00:00:00.500Z');
});

test("the winston logger's finish waits for the sinks", async () => {
  const sink = slowSink();
  const { log } = made({}, { sinks: [sink] });
  await once(log.info('Last').end(), 'finish');
  expect(sink.flushes).toBe(1);
});

test.each([
  ['transports: [winstonTransport(logger, { handleExceptions: true })]', 'throw error', 'exception.uncaught'],
  ['transports: [transport], exceptionHandlers: [transport]', 'throw error', 'exception.uncaught'],
  [
    'transports: [transport], rejectionHandlers: [winstonTransport(logger)]',
    'Promise.reject(error)',
    'rejection.unhandled',
  ],
])('with %s, a crash is one redacted FATAL record', (options, crash, event) => {
  const { stdout, stderr } = runProgram(
    `import { createLogging } from 'barograph';
     import { winstonTransport } from 'barograph/adapters';
     import winston from 'winston';
     const { logger } = createLogging();
     const transport = winstonTransport(logger);
     winston.createLogger({ exitOnError: false, ${options} });
     const error = new RangeError('password=' + process.env.HIDDEN);
     setImmediate(() => { ${crash}; });`,
    { env: { HIDDEN: SECRET } },
  );
  const attributes = { 'event.name': `process.${event}`, ...exception('RangeError', 'password=[REDACTED]') };
  expect(parseLines(stdout)).toMatchObject([{ severityText: 'FATAL', attributes }]);
  expect(stdout + stderr).not.toContain(SECRET);
  expect(stdout.split('processImmediate').length).toBeLessThan(3);
});
