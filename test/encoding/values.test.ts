import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { attributesOf, capture } from '../support/capture.js';

const fail = () => {
  throw new Error('no');
};
const revoked = Proxy.revocable({}, {});
revoked.revoke();
class Point {
  x = 1;
}

describe('any value is written plainly, and the rest of the record is kept', () => {
  test.each(
    [
      ['a BigInt', 2n ** 70n, '1180591620717411303424'],
      ['numbers that JSON lacks', [Number.NaN, Infinity, -Infinity, -0], ['NaN', 'Infinity', '-Infinity', 0]],
      ['undefined', { a: undefined, b: [undefined, null] }, { b: [null, null] }],
      ['a Map', new Map([['a', new Set([1, 2])]]), { a: [1, 2] }],
      ['a Map with objects as keys', new Map([[{ a: 1 }, 2]]), [[{ a: 1 }, 2]]],
      [
        'a Map whose keys are the same as text',
        new Map([
          [1, 'a'],
          ['1', 'b'],
        ]),
        [
          [1, 'a'],
          ['1', 'b'],
        ],
      ],
      ['a Date', new Date(0), '1970-01-01T00:00:00.000Z'],
      ['an invalid Date', new Date(Number.NaN), 'Invalid Date'],
      ['a URL', new URL('https://example.org/a?b=1'), 'https://example.org/a?b=1'],
      ['URLSearchParams', new URLSearchParams({ a: '1' }), 'a=1'],
      ['Headers', new Headers({ Accept: 'a', Authorization: 'b' }), { accept: 'a', authorization: '[REDACTED]' }],
      ['a Buffer', Buffer.from('abc'), '[Buffer: 3 bytes]'],
      ['a typed array', new Float64Array(2), '[Float64Array: 16 bytes]'],
      ['an ArrayBuffer', new ArrayBuffer(4), '[ArrayBuffer: 4 bytes]'],
      ['a symbol', Symbol('mark'), 'Symbol(mark)'],
      ['a function', fail, '[function fail]'],
      ['a RegExp', /a+/g, '/a+/g'],
      ['boxed primitives', [Object('a'), Object(1), Object(1n)], ['a', 1, '1']],
      ['a Promise', Promise.resolve(), '[Promise]'],
      ['a class instance', new Point(), { x: 1 }],
      ['an object with no prototype', Object.assign(Object.create(null), { a: 1 }), { a: 1 }],
      ['toJSON', { hidden: 1, toJSON: () => ({ shown: 2 }) }, { shown: 2 }],
      ['toJSON that gives a Date', { toJSON: () => new Date(0) }, '1970-01-01T00:00:00.000Z'],
      ['toJSON that throws', { toJSON: fail }, '[unreadable: no]'],
      [
        'a getter that throws',
        Object.defineProperty({ a: 1 }, 'b', { get: fail, enumerable: true }),
        { a: 1, b: '[unreadable: no]' },
      ],
      ['a proxy that throws', new Proxy({}, { ownKeys: fail }), '[unreadable: no]'],
      ['a revoked proxy', revoked.proxy, expect.stringMatching(/^\[unreadable: .*revoked/)],
      ['lone surrogates', { '\ud800': 'a\udc00😀\\ud800' }, { '\ufffd': 'a\ufffd😀\\ud800' }],
      [
        'values of another realm',
        runInNewContext('[new Date(0), new Set([1]), { a: 1 }]'),
        ['1970-01-01T00:00:00.000Z', [1], { a: 1 }],
      ],
      [
        'a fetch Request',
        new Request('https://example.org/'),
        { type: expect.stringContaining('Request'), method: 'GET', url: 'https://example.org/' },
      ],
    ].map(([name, value, expected]) => [name, () => value, expected]),
  )('%s', (_, value, expected) => {
    expect(attributesOf({ before: 1, value: value(), after: 2 })).toEqual({ before: 1, value: expected, after: 2 });
  });
});

test('a cycle is marked, and an object that only appears twice is written twice', () => {
  const shared = { a: 1 };
  const attributes = { pair: [shared, shared], loop: {} };
  attributes.loop.back = attributes.loop;
  attributes.self = attributes;
  expect(attributesOf(attributes)).toEqual({
    pair: [shared, shared],
    loop: { back: '[circular]' },
    self: '[circular]',
  });
});

test('an endless series of toJSON results ends', () => {
  const next = () => ({ toJSON: next });
  expect(attributesOf({ value: next() })).toEqual({ value: '[truncated]' });
});

test('an own __proto__ key is data', () => {
  const { logger, lines, records } = capture();
  logger.child(JSON.parse('{"__proto__":1}')).info('Event', JSON.parse('{"__proto__":{"__proto__":{"a":1}}}'));
  expect(lines[0]).toContain('"attributes":{"__proto__":{"__proto__":{"a":1}}}}');
  expect(Object.keys(records[0].attributes)).toEqual(['__proto__']);
});

test('control characters are escaped in the body, keys and values', () => {
  const text = 'a\n\r\x00\x1b[2J\x7f\x85\x9b\u2028\u2029"\\é';
  const { logger, lines, records } = capture();
  logger.info(text, { [text]: text });
  expect(lines[0]).not.toMatch(/[\x00-\x1f\x7f-\x9f\u2028\u2029]/);
  expect(records[0]).toMatchObject({ body: text, attributes: { [text]: text } });
});

test('keys that redaction makes the same are all kept', () => {
  const counts = { 'a@example.org': 1, 'b@example.org': 2, '[REDACTED]': 3 };
  const attributes = attributesOf({ ...counts, counts });
  expect(JSON.stringify(attributes)).not.toContain('example.org');
  expect(Object.values(attributes.counts)).toEqual([1, 2, 3]);
  expect(Object.values(attributes).slice(0, 3)).toEqual([1, 2, 3]);
});

test('a value that logs while it is being logged gives two whole records', () => {
  const { logger, records } = capture();
  const value = { toJSON: () => logger.info('Inner', { b: 2 }) ?? 'read' };
  logger.info('Outer', { a: 1, value, c: 3 });
  expect(records.map(({ body, attributes }) => [body, attributes])).toEqual([
    ['Inner', { b: 2 }],
    ['Outer', { a: 1, value: 'read', c: 3 }],
  ]);
});

test('a value that logs itself does not loop', () => {
  const { logger, records } = capture();
  const value = { toJSON: () => logger.child({ value }).info('Again', { value }) ?? 'read' };
  logger.info('Outer', { value });
  expect(records.length).toBeLessThan(10);
  expect(records.at(-1).attributes).toEqual({ value: 'read' });
});

test('a whole request, response or socket is summarised', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  const sent = get({ host: '127.0.0.1', port, path: '/a?token=abc123', headers: { cookie: 'sid=1' }, agent: false });
  const [request, response] = await once(server, 'request');
  const summary = { type: 'IncomingMessage', method: 'GET', url: '/a?token=[REDACTED]' };
  expect(attributesOf(request)).toEqual(summary);
  expect(attributesOf({ request, response, socket: request.socket, sent })).toEqual({
    request: summary,
    response: { type: 'ServerResponse', statusCode: 200 },
    socket: { type: 'Socket', localPort: port, remotePort: request.socket.remotePort },
    sent: { type: 'ClientRequest', method: 'GET', host: '127.0.0.1', path: '/a?token=[REDACTED]' },
  });
  response.end();
  (await once(sent, 'response'))[0].resume();
  server.close();
});

test('a call changes none of its arguments, and no sink can change the record', () => {
  const attributes = { password: 'abc', list: [{ token: 'abc' }], error: new Error('no') };
  const before = structuredClone(attributes);
  const { logger, records } = capture();
  logger.error('Event', attributes);
  expect(attributes).toEqual(before);
  expect(Reflect.ownKeys(attributes.error)).toEqual(['stack', 'message']);
  const [record] = records;
  expect([record, record.resource, record.attributes, record.attributes.list[0]].every(Object.isFrozen)).toBe(true);
});

test('a bare key is a secret beside the URL of an API, and so are access and refresh under tokens', () => {
  const key = 'a1b2'.repeat(8);
  const stored = { url: 'https://api.example.org/v1', key: 'forecasts/2026/t2m.grib' };
  const given = {
    rc: { url: 'https://api.ecmwf.int/v1', key },
    stored,
    cache: { key },
    tokens: { access: key, input: 3 },
  };
  expect(attributesOf(given)).toEqual({
    rc: { url: 'https://api.ecmwf.int/v1', key: '[REDACTED]' },
    stored,
    cache: { key },
    tokens: { access: '[REDACTED]', input: 3 },
  });
});

test('each timestamp is its own time, however the clock moves', () => {
  const times = [0, 7, 999.9, 1000, 1_770_812_443_987, 1_770_812_443_007, 1_770_812_442_987, 1_770_812_442_987, 40];
  let now = 0;
  const { logger, records } = capture({ clock: () => now });
  for (now of times) logger.info('Tick');
  expect(records.map(({ timestamp }) => timestamp)).toEqual(times.map((time) => new Date(time).toISOString()));
});
