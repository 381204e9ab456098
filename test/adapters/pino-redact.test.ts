// pino is the reference: each call goes through it and `pinoDestination`, and through `pinoLogger`.
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { pinoDestination, pinoLogger } from '../../src/adapters/index.js';
import { capture } from '../support/capture.js';

const PLANTED = 'blue-heron';

function both(options, call) {
  const [theirs, ours] = [capture(), capture()];
  call(pino({ base: null }, pinoDestination(theirs.logger)).child({}, options));
  call(pinoLogger(ours.logger).child({}, options));
  return [ours, theirs];
}
const said = ({ records }) => records.map(({ body, attributes }) => [body, attributes]);

const PATHS = ['msg', 'top', 'a.b', 'a["x-y"]', 'list[*].b', 'list[0]', '*.b', 'a.*', 'a.missing', 'bound.b', '*'];
const CENSORS = {
  'a text': { censor: '**' },
  'a function': { censor: (value, path) => value && `${typeof value} at depth ${path.length}` },
  remove: { remove: true },
};

test.each(PATHS.flatMap((path) => Object.keys(CENSORS).map((name) => [path, name])))(
  'the path %s, with %s, gives what pino gives',
  (path, name) => {
    const fields = () => ({ top: 1, a: { b: PLANTED, 'x-y': null, c: { b: 2 } }, list: [{ b: 3, c: 4 }, { c: 5 }] });
    const given = fields();
    const [ours, theirs] = both({ redact: { paths: [path], ...CENSORS[name] } }, (log) => {
      const child = log.child({ bound: { b: 6, c: 7 } });
      child.info(given, 'Read %d rows', 3);
      child.child({}).info({ msg: 'In the fields' });
    });
    expect(said(ours)).toEqual(said(theirs));
    expect(given).toEqual(fields());
  },
);

const failure = () => Object.assign(new Error('Refused', { cause: new Error(PLANTED) }), { account: 'a' });

test.each([
  ['user.nick', (log) => log.info('Got %j', { user: { nick: PLANTED } })],
  ['nick', (log) => log.child({}).info({ n: 1 }, 'Got %o and %O', { nick: PLANTED }, { nick: PLANTED })],
  ['[*].nick', (log) => log.info('Got %j', [{ nick: PLANTED }])],
  ['nick', (log) => log.info('Got %s', { nick: PLANTED })],
  ['nick', (log) => log.info('Got', { nick: PLANTED })],
  ['user.nick', (log) => log.info({ user: new Map([['nick', PLANTED]]) }, 'Got')],
  ['msg', (log) => log.info('Got %j for %s', { nick: PLANTED }, PLANTED)],
  ['err.*', (log) => log.error({ err: new Error(PLANTED) }, 'Failed')],
  ['err.message err.stack', (log) => log.error(failure())],
])('the paths %s hide all that they hide in pino (%#)', (paths, call) => {
  for (const { lines } of both({ redact: paths.split(' ') }, call)) {
    expect(lines).toHaveLength(1);
    expect(lines[0]).not.toContain(PLANTED);
  }
});

test('a path holds for what toJSON gives, under a censor that throws, and in a loop of causes', () => {
  const { logger, records, lines } = capture();
  const redact = { paths: ['user.nick', 'err.message', 'err.stack'], censor: () => JSON.parse('') };
  const log = pinoLogger(logger).child({}, { redact });
  const err = new Error(PLANTED);
  err.cause = err;
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  log.info({ user: { toJSON: () => ({ id: 1, nick: PLANTED }) }, err }, 'Got %j', proxy);
  expect(records[0].attributes.user).toEqual({ id: 1, nick: '[REDACTED]' });
  expect(lines[0]).not.toContain(PLANTED);
});

test('a censor function gets each value once, with its path', () => {
  const redact = { paths: ['a.*', 'bound'], censor: (value, path) => `${path.join('/')}=${value}` };
  const call = (log) =>
    log
      .child({ bound: 1 })
      .child({})
      .info({ a: { b: 2 } }, 'Got');
  for (const captured of both({ redact }, call))
    expect(said(captured)).toEqual([['Got', { bound: 'bound=1', a: { b: 'a/b=2' } }]]);
});

test('a message that a serializer or a path hides does not come back as the body', () => {
  const { logger, records } = capture();
  const serializers = { err: ({ name }) => ({ type: name, message: 'Scrubbed' }) };
  for (const options of [{ serializers }, { redact: { paths: ['err.message'], remove: true } }])
    pinoLogger(logger).child({}, options).error(new TypeError(PLANTED));
  expect(records.map(({ body }) => body)).toEqual(['Scrubbed', 'TypeError']);
});

test.each([[{}], ['user.pin'], [[1]], [{ paths: [''] }]])('redact: %j is refused', (redact) => {
  expect(() => pinoLogger(capture().logger).child({}, { redact })).toThrow('redact must be a list of paths');
});

test.each([
  [{ serializers: { err: ({ name }) => ({ kind: name }) } }, [new TypeError('Bad')], 'Bad'],
  [{ serializers: { err: () => 'failed' }, msgPrefix: '[db] ' }, [{ err: new TypeError('Bad') }], 'Bad'],
  [{ serializers: { msg: (text) => text.toUpperCase() } }, ['Read %d rows', 3], 'READ 3 ROWS'],
  [{ redact: { paths: ['err'], censor: '**' } }, [new TypeError('Bad')], 'Bad'],
  [{}, [{ event: 'migrating', name: '001' }], 'migrating'],
  [{}, [{ event: 'failed', err: 'timeout' }], 'timeout'],
])("a call's body is the same as through pino (%#)", (options, values, body) => {
  const [ours, theirs] = both(options, (log) => log.error(...values));
  expect(said(ours)).toEqual(said(theirs));
  expect(ours.records[0].body).toBe(body);
});
