import { promisify } from 'node:util';
import Fastify from 'fastify';
import { pinoHttp } from 'pino-http';
import { expect, test, vi } from 'vitest';
import { nestLogger, pinoDestination, pinoLogger, winstonTransport } from '../../src/adapters/index.js';
import { noopLogger } from '../../src/library/index.js';
import { PATIENTLY, send, serve } from '../http/harness.js';
import { checked, exception, SECRET, slowSink } from './support.js';

function made(options = {}) {
  const captured = checked(options);
  return { ...captured, log: pinoLogger(captured.logger) };
}

test.each([
  [['Plain 100%'], 'Plain 100%', {}],
  [['%d of %s', 3, 'four'], '3 of four', {}],
  [['token=%s', SECRET], 'token=[REDACTED]', {}],
  [[{ a: 1 }, 'Read %j', 'x'], 'Read "x"', { a: 1 }],
  [['Got %o', { password: SECRET }], 'Got [object]', { password: '[REDACTED]' }],
  [[{ msg: 'In the fields', a: 1 }], 'In the fields', { a: 1 }],
  [[null, 'No fields'], 'No fields', {}],
  [[undefined, 'No fields'], 'No fields', {}],
  [[new TypeError('Bad')], 'Bad', exception('TypeError', 'Bad')],
  [[new TypeError('Bad'), 'Failed'], 'Failed', exception('TypeError', 'Bad')],
  [[{ err: new TypeError('Bad') }], 'Bad', exception('TypeError', 'Bad')],
  [[new Map([['a', 1]])], '(no message)', { arguments: [{ a: 1 }] }],
  [[], '(no message)', {}],
])('info(...%j) is read as pino reads it', (values, body, attributes) => {
  const { log, said } = made();
  log.info(...values);
  expect(said()).toEqual([[9, body, attributes]]);
});

test('a hostile value is marked, and the call is kept', () => {
  const { log, records } = made();
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  log.info(proxy, 'Revoked');
  log.child({}, { serializers: { a: () => JSON.parse('') } }).info({ a: 1 }, 'Serializer');
  expect(records.map((record) => JSON.stringify(record.attributes))).toEqual(
    Array(2).fill(expect.stringContaining('unreadable')),
  );
});

test('setting the level narrows that logger alone, and never widens the policy', () => {
  const { log, logger, records, setLevel } = made({ level: 'info' });
  const [child, sibling] = [log.child({}), log.child({})];
  const changes = [];
  child.on('level-change', (...change) => changes.push(change.slice(0, 4)));
  child.level = 'error';
  log.level = 'trace';
  for (const each of [child, child.child({}), log.child({}, { level: 'silent' })]) each.warn('Held back');
  log.debug('Held back');
  log.silent('Held back');
  for (const each of [log, sibling, logger, child.child({}, { level: 'info' })]) each.info('Written');
  expect(records.map(({ body }) => body)).toEqual(Array(4).fill('Written'));
  expect([log.level, log.levelVal, child.level, changes]).toEqual(['info', 30, 'error', [['error', 50, 'info', 30]]]);
  expect(['debug', 'info', 'silent', 'nonsense'].map((level) => log.isLevelEnabled(level))).toEqual([
    false,
    true,
    false,
    false,
  ]);
  setLevel('debug');
  expect(log.level).toBe('debug');
  expect(() => Object.assign(log, { level: 'loud' })).toThrow('level "loud" is unknown; use trace');
});

test("a child has its bindings, and pino's options", () => {
  const { log, said } = made();
  const user = { id: 1, cards: [{ number: SECRET }], 'x-y': SECRET };
  const child = log.child(
    { a: 1 },
    { msgPrefix: '[db] ', redact: ['user.cards[*].number', 'user["x-y"]', 'err.account'] },
  );
  const grandchild = child.child({ b: 2 }, { customLevels: { audit: 35 }, serializers: { row: ({ id }) => id } });
  grandchild.setBindings({ c: 3 });
  grandchild.child({}).audit({ row: { id: 9 }, user }, 'Read');
  child.warn(Object.assign(new Error('Refused'), { account: SECRET }));
  expect([log.bindings(), child.bindings(), grandchild.bindings()]).toEqual([{}, { a: 1 }, { a: 1, b: 2, c: 3 }]);
  const hidden = { id: 1, cards: [{ number: '[REDACTED]' }], 'x-y': '[REDACTED]' };
  expect(said()).toEqual([
    [11, '[db] Read', { a: 1, b: 2, c: 3, level: 'audit', row: 9, user: hidden }],
    [13, 'Refused', { a: 1, ...exception('Error', 'Refused'), 'exception.fields': { account: '[REDACTED]' } }],
  ]);
  expect(user.cards[0].number).toBe(SECRET);
});

test('flush waits for the sinks, and calls back where there are none', async () => {
  const sink = slowSink();
  for (const log of [made({ sinks: [sink] }).log.child({}), pinoLogger(noopLogger)])
    await promisify(log.flush).call(log);
  expect(sink.flushes).toBe(1);
});

test('pino-http and Fastify take it as their logger', async () => {
  const { log, records } = made();
  const middleware = pinoHttp({ logger: log, customProps: (_, { statusCode }) => ({ statusCode }) });
  const port = await serve((request, response) => {
    middleware(request, response);
    response.err = new Error('Broken', { cause: new Error('inner') });
    response.writeHead(500).end();
  });
  await send(port, '/items', { headers: { authorization: `Bearer ${SECRET}` } });
  await vi.waitFor(() => expect(records).toHaveLength(1), PATIENTLY);
  await Fastify({ loggerInstance: log })
    .get('/', async () => 'ok')
    .inject('/');
  expect(records).toMatchObject([
    {
      severityText: 'INFO',
      attributes: {
        ...exception('Error', 'Broken'),
        req: { url: '/items' },
        statusCode: 500,
        'exception.causes': [{ message: 'inner' }],
      },
    },
    { body: 'incoming request', attributes: { reqId: 'req-1', req: { method: 'GET' } } },
    { body: 'request completed', attributes: { res: { statusCode: 200 } } },
  ]);
});

test.each([pinoDestination, pinoLogger, winstonTransport, nestLogger])('%o refuses what is not a logger', (adapter) => {
  expect(() => adapter(made())).toThrow(`${adapter.name} needs a logger first`);
});
