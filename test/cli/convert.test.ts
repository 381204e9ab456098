import { Writable } from 'node:stream';
import bunyan from 'bunyan';
import fc from 'fast-check';
import pino from 'pino';
import { expect, test } from 'vitest';
import winston from 'winston';
import { blissFormatter } from '../../src/index.js';
import { example } from '../contract/example.js';
import { capture } from '../support/capture.js';
import { parseLines } from '../support/programs.js';
import { barograph, checked, jsonLines, sample } from './run.js';

const FLAGS = ['--service-name', 'given', '--service-version', '2.0.0', '--environment', 'prod'];

/** The converted records, which must be compliant but for what the source lacks, and the same when converted again. */
function converted(input, ...flags) {
  const { stdout, stderr, status } = barograph(['convert', ...FLAGS, ...flags], input);
  expect(status, stderr).toBe(0);
  const lacks = [
    /"1970-|"body":"\(no message\)"/.test(stdout) ? 'placeholders' : [],
    /"convert\.(?:time|body)":"(?!container)/.test(stdout) ? 'conversion' : [],
  ];
  expect(checked(stdout, '--strict').rules.sort()).toEqual(lacks.flat().sort());
  expect(barograph(['convert'], stdout).stdout).toBe(stdout);
  return parseLines(stdout);
}

function written(log) {
  const chunks = [];
  log(new Writable({ write: (chunk, _, done) => done(void chunks.push(chunk)) }));
  return chunks.join('');
}

const failure = () => Object.assign(new TypeError('gone'), { code: 'EGONE', path: '/data' });
const FAILURE = {
  'exception.type': 'TypeError',
  'exception.message': 'gone',
  'exception.stacktrace': expect.stringMatching(/^TypeError: gone\n +at /),
};

test('what pino writes keeps its levels, digits, errors and clashing fields', () => {
  const records = converted(
    written((stream) => {
      const logger = pino({ name: 'mover', level: 'trace', customLevels: { audit: 35 } }, stream);
      for (const level of ['trace', 'debug', 'info', 'audit', 'warn', 'fatal']) logger[level](level);
      logger.error(failure());
      logger.child({ step: 1 }).info({ step: 2, time: 35, inode: 2n ** 64n + 1n, trace_id: 'A'.repeat(32) }, 'Clash');
      pino(
        { timestamp: () => ',"time":1770812443123456789', formatters: { level: (level) => ({ level }) } },
        stream,
      ).warn('Nano');
    }),
  );
  expect(records.map(({ severityNumber }) => severityNumber)).toEqual([1, 5, 9, 11, 13, 21, 17, 9, 13]);
  expect(records[0].resource).toMatchObject({
    'service.name': 'mover',
    'service.version': '2.0.0',
    'process.pid': process.pid,
  });
  expect(records[3].attributes).toEqual({ level: 35 });
  expect(records[6].attributes).toEqual({ ...FAILURE, 'error.type': 'EGONE', 'exception.fields': { path: '/data' } });
  expect(records[7].traceId).toBe('a'.repeat(32));
  expect(records[7].attributes).toEqual({
    step: 2,
    inode: '18446744073709551617',
    'convert.duplicates': [{ step: 1 }, { time: 35 }],
  });
  expect(records[8].timestamp).toBe('2026-02-11T12:20:43.123456789Z');
});

test("a call's own `service` does not rename a pino logger, nor its `name` one that has a service", () => {
  const records = converted(
    written((stream) => {
      pino({ name: 'mover' }, stream).info({ service: 'payments' }, 'Called');
      pino({ base: { service: 'mover' } }, stream).info({ name: 'a.grib' }, 'Stored');
    }),
  );
  expect(records.map(({ resource, attributes }) => [resource['service.name'], attributes])).toEqual([
    ['mover', { service: 'payments' }],
    ['mover', { name: 'a.grib' }],
  ]);
});

test("winston's logstash format, and its error without a message, keep their level", () => {
  const lineOf = (format, info) => format.transform(info, format.options)[Symbol.for('message')];
  const { combine, json, logstash, timestamp } = winston.format;
  const input = [
    lineOf(combine(timestamp(), logstash()), { level: 'warn', message: 'Slow', step: 2 }),
    lineOf(json(), Object.assign(failure(), { level: 'error' })),
  ];
  const [slow, failed] = converted(input.join('\n'));
  expect([slow.severityText, slow.body, slow.attributes]).toEqual(['WARN', 'Slow', { step: 2 }]);
  expect(failed).toMatchObject({ severityText: 'ERROR', attributes: { code: 'EGONE' } });
});

test("Python's asctime is a time", () => {
  const line = '{"asctime":"2026-02-11 12:20:43,125","levelname":"WARNING","message":"Slow"}';
  expect(converted(line, '--timezone', 'UTC')[0].timestamp).toBe('2026-02-11T12:20:43.125Z');
});

test('what bunyan writes keeps its time, name and error', () => {
  const input = written((stream) => bunyan.createLogger({ name: 'mover', stream }).error(failure(), 'Failed'));
  const [record] = converted(input);
  expect(record).toMatchObject({
    timestamp: JSON.parse(input).time,
    body: 'Failed',
    resource: { 'service.name': 'mover' },
  });
  expect(record.attributes).toEqual({ ...FAILURE, 'error.type': 'EGONE' });
});

test('what winston writes keeps its own levels, its stack and a message that is an object', () => {
  const { combine, errors, json, timestamp } = winston.format;
  const records = converted(
    written((stream) => {
      const format = combine(errors({ stack: true }), timestamp(), json());
      const transports = [new winston.transports.Stream({ stream })];
      const logger = winston.createLogger({ level: 'silly', format, transports, defaultMeta: { service: 'mover' } });
      logger.error(failure()).http('GET /', { name: 'index' }).silly({ rows: 3 });
    }),
  );
  expect(records).toMatchObject([
    {
      severityText: 'ERROR',
      body: 'gone',
      resource: { 'service.name': 'mover' },
      attributes: { ...FAILURE, code: 'EGONE' },
    },
    { severityText: 'DEBUG', body: 'GET /', attributes: { level: 'http', name: 'index' } },
    { severityText: 'TRACE', body: '(no message)', attributes: { message: { rows: 3 }, 'convert.body': 'missing' } },
  ]);
});

test("the guidelines' first draft moves to today's places", () => {
  const { timestamp, traceId, spanId, body, resource } = example();
  const attributes = { trace_id: traceId, span_id: spanId, 'error.type': 'Timeout', 'error.message': 'too slow' };
  expect(
    converted(
      jsonLines({ timestamp, severity_text: 'ERROR', severity_number: 18, body, resource, attributes, extra: 1 }),
    ),
  ).toEqual([
    example({
      severityText: 'ERROR',
      severityNumber: 18,
      attributes: { 'error.type': 'Timeout', 'exception.message': 'too slow', extra: 1 },
    }),
  ]);
});

test('syslog keeps its header and structured data, and a JSON record in it is unpacked', () => {
  const [plain, ours, nested] = converted(
    [
      '<165>1 2003-08-24T05:14:15.000003-07:00 host app main ID47 [origin@32473 iut="3"] \ufeffAn event',
      `<14>1 2026-02-11T12:20:43Z host app 1 - - ${JSON.stringify(example())}`,
      '<14>1 2026-02-11T12:20:43Z host app 1 - - {"level":"warn","message":"Inner"}',
    ].join('\n'),
  );
  expect(plain).toMatchObject({ timestamp: '2003-08-24T12:14:15.000003Z', severityNumber: 10, body: 'An event' });
  expect(plain.attributes).toEqual({
    'syslog.facility': 20,
    'syslog.procid': 'main',
    'syslog.msgid': 'ID47',
    'syslog.structured_data': { 'origin@32473': { iut: '3' } },
  });
  expect(ours).toEqual(example());
  expect(nested).toMatchObject({
    severityText: 'WARN',
    body: 'Inner',
    resource: { 'service.name': 'app', 'host.name': 'host' },
  });
});

test('Bliss text becomes records that show as the same text, with the time and ids that it has', () => {
  const text = `${sample('build.txt')}${blissFormatter()(example())}\n`;
  const records = converted(text);
  expect(barograph(['view'], jsonLines(...converted(text, '--time', '2026-01-01T00:00:00Z'))).stdout).toBe(text);
  expect(records[0].attributes['convert.time']).toBe('missing');
  expect(records[2]).toMatchObject({ timestamp: example().timestamp, traceId: example().traceId });
});

test('a time is marked until a flag settles it', () => {
  const at = (timestamp) => ({ level: 'info', message: 'Event', timestamp });
  const input = `${jsonLines(at('2026-07-01 12:00:00,5'), at('2026-10-25 01:30:00'), at('noon'))}2026-01-02T00:00:00Z ${jsonLines(at())}`;
  const times = (...flags) =>
    converted(input, ...flags).map(({ timestamp, attributes }) => `${timestamp} ${Object.values(attributes)}`);
  expect(times()).toEqual([
    '2026-07-01T12:00:00.5Z no_zone',
    '2026-10-25T01:30:00Z no_zone',
    '2026-10-25T01:30:00Z noon,missing',
    '2026-01-02T00:00:00Z container',
  ]);
  expect(times('--timezone', 'Europe/London', '--time', '2026-03-01T00:00:00Z').slice(0, 3)).toEqual([
    '2026-07-01T11:00:00.5Z ',
    '2026-10-25T00:30:00Z ambiguous',
    '2026-03-01T00:00:00Z noon',
  ]);
  expect(barograph(['convert', ...FLAGS], input).stderr).toMatch(
    /^.*:1: .*no zone.*--timezone\n.*:3: .*no time.*--time\n.*0 lines not recognised, 3 not dated, of 4 records written\n$/,
  );
});

test('nothing is cut, and what fits nowhere is kept', () => {
  const attributes = { text: 'word '.repeat(100_000), list: Array(5000).fill(1), ['__proto__']: { a: 1 } };
  const input = `${jsonLines(example({ traceId: 'short', spanId: undefined, severityText: 'FATAL', list: 2, attributes }))}{"torn":`;
  const [record, torn] = parseLines(barograph(['convert'], input).stdout);
  expect(record.attributes).toEqual({
    ...attributes,
    traceId: 'short',
    severityText: 'FATAL',
    'convert.duplicates': [{ list: 2 }],
  });
  expect(torn).toMatchObject({ body: '{"torn":', attributes: { 'convert.unrecognised': true } });
});

test('our own output comes through byte for byte, whatever was logged', () => {
  const { logger, lines } = capture();
  const anything = fc.anything({ withBigInt: true, withMap: true, withDate: true, stringUnit: 'binary' });
  for (const [severity, body, value] of fc.sample(fc.tuple(fc.integer({ min: 1, max: 24 }), fc.string(), anything), {
    seed: 6,
    numRuns: 500,
  })) {
    logger.log(severity, body, { value, [body]: value, large: 2 ** 70, password: body });
  }
  logger.error('Failed', {
    error: failure(),
    trace_id: 'a'.repeat(32),
    'error.message': 'kept',
    long: 'x '.repeat(40_000),
  });
  const text = `${lines.join('\n')}\n`;
  expect(barograph(['convert', ...FLAGS.slice(0, 4)], text)).toEqual({ status: 0, stdout: text, stderr: '' });
});

test('an undated record takes the time of the record before it, and not that of a line of its stack trace', () => {
  const lines = [
    '<11>1 2026-02-11T06:00:01Z node-7 mover 7 - - TypeError: gone',
    '<11>1 2026-02-11T06:00:09Z node-7 mover 7 - -     at copy (/app/mover.js:3:9)',
    '{"level":"info","message":"Undated"}',
  ];
  const records = parseLines(barograph(['convert'], `${lines.join('\n')}\n`).stdout);
  expect(records.map(({ timestamp, body }) => [timestamp, body])).toEqual([
    ['2026-02-11T06:00:01Z', 'TypeError: gone'],
    ['2026-02-11T06:00:01Z', 'Undated'],
  ]);
});
