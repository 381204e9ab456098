import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { formatterFor } from '../../src/formatters/destination.js';
import { prettyLayout } from '../../src/formatters/pretty/layout.js';
import { prettyFormatter } from '../../src/index.js';
import { runProgram } from '../support/programs.js';
import { trickyText } from './tricky-text.js';

const record = (parts) => ({
  timestamp: '2026-02-11T12:20:43.007Z',
  severityText: 'INFO',
  severityNumber: 9,
  body: 'Started',
  resource: { 'service.name': 'mover' },
  attributes: {},
  ...parts,
});
const pretty = (parts) => prettyFormatter({ color: false })(record(parts));
const START = '12:20:43.007 INFO  Started';
const after = (attributes) => pretty({ attributes }).slice(START.length);

beforeEach(() => void vi.stubEnv('TZ', 'UTC'));
afterEach(() => void vi.unstubAllEnvs());

describe('a line', () => {
  test('has the time, level, scope, body, attributes and a short trace id', () => {
    const attributes = { 'code.target': 'db', 'event.name': 'db.pool.opened', size: 4 };
    expect(pretty({ attributes, traceId: '4bf92f3577b34da6a3ce929d0e0e4736', spanId: '00f067aa0ba902b7' })).toBe(
      '12:20:43.007 INFO  db: Started  size=4 trace=4bf92f35 event.name=db.pool.opened',
    );
    expect(pretty()).toBe(START);
  });

  test.each([
    ['Grüße', 'Grüße'],
    ['C:\\new', 'C:\\new'],
    ['a b=c', '"a b=c"'],
    ['', '""'],
    ['42', '"42"'],
    ['null', '"null"'],
    ['ok\n', '"ok\\n"'],
    [null, 'null'],
    [[], '[]'],
    [{ id: 7, tags: ['a', true] }, '{id: 7, tags: ["a", true]}'],
  ])('shows %j as %s', (value, text) => expect(after({ value })).toBe(`  value=${text}`));

  test.each([
    [{ 'http.response.status_code': 200, 'http.server.request.duration': 0.00284 }, ' 200 2.8ms'],
    [{ 'http.server.request.duration': 61.5, 'event.name': 'http.request.aborted' }, ' 61.50s'],
    [{ 'http.response.status_code': 'OK', 'event.name': 'a.b' }, ' http.response.status_code=OK event.name=a.b'],
  ])('sums up a request with %j', (attributes, text) => {
    expect(after({ 'http.request.method': 'GET', 'url.path': '/a', ...attributes })).toBe(`  GET /a${text}`);
  });
});

describe('the time', () => {
  test('is local, also across a change to summer time', () => {
    vi.stubEnv('TZ', 'America/St_Johns');
    const format = prettyFormatter({ color: false });
    const times = ['05:29:59.999', '05:30:00.000'].map((time) => format(record({ timestamp: `2026-03-08T${time}Z` })));
    expect(times.map((line) => line.slice(0, 12))).toEqual(['01:59:59.999', '03:00:00.000']);
  });

  test.each([
    ['2026-02-11T23:20:43.123456789Z', '2026-02-12 08:20:43.123'],
    ['2026-02-11T12:20:43+01:00', '2026-02-11 20:20:43.000'],
    ['2026-02-11T12:20:43.5', '2026-02-11 12:20:43.500'],
    ['2026-13-11T12:20:43.000Z', '2026-13-11T12:20:43.000Z'],
    ['', '---------- --:--:--.---'],
  ])('%j of another service is %s in Tokyo', (timestamp, time) => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    const format = prettyLayout({ color: false, withDate: true });
    expect(format(record({ timestamp, body: 'a\nb' }))).toBe(`${time} INFO  a\n    b`);
  });
});

describe('below the line', () => {
  test('large values are a tree', () => {
    const long = 'x'.repeat(81);
    const hours = Array.from({ length: 30 }, (_, hour) => hour);
    expect(
      after({ sql: 'SELECT 1\r\n\tFROM t\n', id: 1, job: { hours, files: [{ long, size: 2 }, 'a'] } }),
    ).toBe(`  id=1
    sql:
      SELECT 1
          FROM t
    job:
      hours:
        0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22,
        23, 24, 25, 26, 27, 28, 29
      files:
        - long: ${long}
          size: 2
        - a`);
  });

  test('an error is its stack, in which the frames of dependencies are faint', () => {
    const stack = 'Error: No\n    at run (/app/a.js:1:1)\n    at go (/app/node_modules/b/b.js:1:1)';
    const attributes = { 'error.type': 'E1', 'exception.type': 'Error', 'exception.stacktrace': stack };
    expect(after(attributes)).toBe(`  error.type=E1\n    ${stack.replaceAll('\n', '\n  ')}`);
    const lines = prettyFormatter({ color: true })(record({ attributes })).split('\n');
    expect(lines.slice(2).map((line) => line.includes('\x1b[2m'))).toEqual([false, true]);
  });

  test('a value of any depth is shown', () => {
    const deep = JSON.parse(`${'['.repeat(50_000)}${']'.repeat(50_000)}`);
    expect(after({ deep })).toMatch(/^\n {4}deep:\n {6}(- )+/);
  });
});

test('logged text cannot forge a line, move the cursor or reorder the screen', () => {
  const text = fc.oneof(
    trickyText,
    trickyText.map((piece) => piece.repeat(9)),
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      text,
      fc.double(),
      fc.array(tie('value'), { maxLength: 4 }),
      fc.dictionary(text, tie('value'), { maxKeys: 3 }),
    ),
  }));
  const known = fc.constantFrom(
    ...['code.target', 'event.name', 'request.id', 'http.request.method', 'url.path'],
    ...['type', 'message', 'stacktrace', 'causes'].map((part) => `exception.${part}`),
  );
  const attributes = fc.dictionary(fc.oneof(known, known, text), fc.oneof(text, value), { maxKeys: 8 });
  const parts = fc.record({ body: text, traceId: text, severityText: text, attributes });
  const [plain, colored] = [false, true].map((color) => prettyFormatter({ color }));
  fc.assert(
    fc.property(parts.map(record), (given) => {
      const written = plain(given);
      const [first, ...rest] = written.split('\n');
      expect(first).toMatch(/^12:20:43\.007 INFO /);
      expect(rest.filter((line) => !line.startsWith('    '))).toEqual([]);
      expect(first + rest.join('')).not.toMatch(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/u);
      expect(stripVTControlCharacters(colored(given))).toBe(written);
    }),
    { seed: 12, numRuns: 500 },
  );
});

test('colour follows the stream, unless it is set', () => {
  for (const name of ['NO_COLOR', 'FORCE_COLOR', 'TERM']) vi.stubEnv(name, '');
  const hasColor = (options, isTerminal) =>
    formatterFor(prettyFormatter(options), () => isTerminal)(record()).includes('\x1b');
  expect([hasColor({}, true), hasColor({}, false)]).toEqual([true, false]);
  expect([hasColor({ color: false }, true), hasColor({ color: true }, false)]).toEqual([false, true]);
  expect(() => prettyFormatter({ colorize: true })).toThrow('prettyFormatter has no option "colorize"; use color');
});

test.each([
  [{ format: 'pretty' }, {}],
  [{}, { LOG_FORMAT: 'Pretty' }],
])('the options %j and the variables %j write redacted lines to stdout, at the usual level', (options, env) => {
  const { stdout, stderr } = runProgram(
    `import { createLogging } from 'barograph';
    const { logger } = createLogging({ environment: 'prod', ...${JSON.stringify(options)} });
    logger.debug('Hidden');
    logger.info('Signed in', { password: 'hunter' });`,
    { env: { ...env, FORCE_COLOR: '0' } },
  );
  expect([stdout.slice(12), stderr]).toEqual([' INFO  Signed in  password=[REDACTED]\n', '']);
});

test.each([
  ['3b241101-e2bb-4255-8caf-4136c566a962', '3b241101'],
  ['3b241101e2bb42558caf4136c566a962', '3b241101'],
  ['019b3a52-7c1e-7d40-8caf-4136c566a962', 'c566a962'],
  ['checkout-2026-02-11-000123', 'checkout-2026-02-11-000123'],
])('the request id %s is shown as %s', (id, shown) => {
  expect(after({ 'request.id': id })).toBe(`  request.id=${shown}`);
});

test.each([
  ['/items/:id', ' (/items/:id)'],
  ['/items/7', ''],
])('an access record with the route %s fits in 100 columns', (route, shown) => {
  const attributes = {
    'request.id': '3b241101-e2bb-4255-8caf-4136c566a962',
    'event.name': 'http.request.completed',
    'http.request.method': 'GET',
    'url.path': '/items/7',
    'http.route': route,
    'http.response.status_code': 200,
    'http.server.request.duration': 0.012,
  };
  const line = pretty({ body: 'Request completed', attributes });
  expect(line).toBe(`12:20:43.007 INFO  Request completed  GET /items/7 200 12ms${shown} request.id=3b241101`);
  expect(line.length).toBeLessThan(100);
});

test.each([
  ['Request completed', undefined, 'Request completed  GET /api/v1/users/12 200 12ms'],
  ['Request completed', 'ab'.repeat(16), 'GET /api/v1/users/12 200 12ms trace=abababab'],
  ['Request aborted', 'ab'.repeat(16), 'Request aborted  GET /api/v1/users/12 200 12ms trace=abababab'],
])('a longer request leaves out its route, and then a body that says nothing (%#)', (body, traceId, shown) => {
  const attributes = {
    'request.id': '3b241101-e2bb-4255-8caf-4136c566a962',
    'http.request.method': 'GET',
    'url.path': '/api/v1/users/12',
    'http.route': '/api/v1/users/:id',
    'http.response.status_code': 200,
    'http.server.request.duration': 0.012,
  };
  expect(pretty({ body, attributes, traceId })).toBe(`12:20:43.007 INFO  ${shown} request.id=3b241101`);
});

describe('hide', () => {
  const attributes = {
    res: { status: 200, headers: { etag: 'a' } },
    'http.route': '/a',
    rows: [{ id: 1, blob: 'x' }],
    result: 1,
  };

  test.each([
    [['res.headers', 'rows', 'http'], 'res={status: 200} result=1'],
    [['res', 'http.route', 'rows.blob'], 'rows=[{id: 1}] result=1'],
    [['res.headers.etag', 'res.status', 'rows', 'http.r', 'result.x'], 'http.route=/a result=1'],
  ])('%j leaves %s', (hide, shown) => {
    expect(prettyFormatter({ color: false, hide })(record({ attributes }))).toBe(`${START}  ${shown}`);
  });

  test.each([['res.headers'], [[1]], [['']]])('%j is refused', (hide) => {
    expect(() => prettyFormatter({ hide })).toThrow('hide must be a list of attribute names');
  });
});
