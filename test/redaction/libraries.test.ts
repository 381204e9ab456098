// Errors of real libraries that need no other program. test/system/libraries.test.ts has those that need a server.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { inspect } from 'node:util';
import axios from 'axios';
import Joi from 'joi';
import { afterAll, describe, expect, test } from 'vitest';
import * as yup from 'yup';
import { attributesOf, capture } from '../support/capture.js';

const HIDDEN = '[REDACTED]';
const SECRET = 'Zq81x7Lm3Vt5';

const server = createServer((_, response) => response.writeHead(401).end());
await once(server.listen(0, '127.0.0.1'), 'listening');
afterAll(() => server.close());
const web = axios.create({ baseURL: `http://127.0.0.1:${server.address().port}`, proxy: false });
const run = (program, ...args) => execFileSync(program, args, { env: { PATH: '/nonexistent' } });
const digits = Joi.string().pattern(/^\d+$/);

test.each([
  ['axios with a key in its params', () => web.get('/', { params: { key: SECRET, q: 'wind' } }), '"q":"wind"'],
  ['axios with URLSearchParams', () => web.get('/', { params: new URLSearchParams({ key: SECRET }) }), '401'],
  ['axios with a form', () => web.post('/', new URLSearchParams({ code: SECRET, state: 'a' })), '&state=a'],
  ['Joi with a pattern', () => Joi.attempt({ password: SECRET }, Joi.object({ password: digits })), 'fails to match'],
  [
    'Joi with a list',
    () => Joi.attempt({ secrets: [SECRET] }, Joi.object({ secrets: Joi.array().items(digits) })),
    'secrets[0]',
  ],
  [
    'yup with a wrong type',
    () => yup.object({ pin: yup.number() }).validate({ pin: SECRET }),
    'pin must be a `number`',
  ],
  ['fetch with a line break in a header', () => new Headers({ 'x-api-key': `${SECRET}\nx` }), 'invalid header value'],
  ['child_process with mysql', () => run('mysql', '-u', 'root', `-p${SECRET}`), '["-u","root",'],
  ['child_process with docker', () => run('docker', 'login', '-p', SECRET), '["login","-p",'],
])('an error of %s loses its secret and keeps the rest', async (_, provoke, kept) => {
  const error = await (async () => provoke())().catch((thrown) => thrown);
  expect(inspect(error, { depth: 4 })).toContain(SECRET);
  const { logger, lines } = capture();
  logger.error(error);
  logger.error('Failed', { attempts: [error] });
  expect(lines.map((line) => [line.includes(SECRET), line.includes(kept)])).toEqual(Array(2).fill([false, true]));
});

describe("a cause's fields", () => {
  const quoting = (fields) => Object.assign(new Error(`Refused "${SECRET}"`), fields);
  const wrapping = (cause) => new Error('Save failed', { cause });
  const sql = 'UPDATE users SET password = $1';

  test.each([
    ['a sensitive key', () => wrapping(quoting({ password: SECRET }))],
    ['unlisted bound values', () => wrapping(Object.defineProperty(quoting({ sql }), 'params', { value: [SECRET] }))],
    [
      'bound values of a cause whose keys cannot be listed',
      () => wrapping(new Proxy(quoting({ sql, params: [SECRET] }), { ownKeys: () => JSON.parse('') })),
    ],
    ['a plain object', () => wrapping({ message: `Refused "${SECRET}"`, password: SECRET })],
    ['a cause of a cause', () => wrapping(wrapping(quoting({ password: SECRET })))],
    ['a member', () => new AggregateError([new Error('Other'), quoting({ password: SECRET })])],
    [
      'a wrapper that repeats the message',
      () => new Error(`Refused "${SECRET}"`, { cause: quoting({ token: SECRET }) }),
    ],
  ])('take a secret out of messages and stacks: %s', (_, failure) => {
    const { logger, lines } = capture();
    logger.error(failure());
    logger.error('Failed', { attempts: [failure()] });
    expect(lines.map((line) => [line.includes(SECRET), line.includes(`Refused \\"${HIDDEN}`)])).toEqual(
      Array(2).fill([false, true]),
    );
  });

  test('are not read unless their keys are sensitive', () => {
    const read = [];
    const cause = new Error('Refused');
    for (const key of ['config', 'response', 'password']) {
      Object.defineProperty(cause, key, { enumerable: true, get: () => read.push(key) });
    }
    attributesOf({ error: wrapping(cause) });
    expect(read).toEqual(['password']);
  });

  test('leave harmless text in the message', () => {
    const message = 'GET https://api.example.org/forecast with same-origin failed';
    const fields = { cookie: { domain: 'api.example.org', path: '/forecast' }, credentials: 'same-origin' };
    const attributes = attributesOf({ error: wrapping(Object.assign(new Error(message), fields)) });
    expect(attributes['exception.causes']).toEqual([{ type: 'Error', message }]);
  });

  test("do not crowd out the error's own secret", () => {
    const members = Array.from({ length: 100 }, (_, n) => Object.assign(new Error('No'), { token: `${n}${SECRET}x` }));
    const error = Object.assign(new AggregateError(members, `Refused "${SECRET}"`), { password: SECRET });
    expect(attributesOf({ error })['exception.message']).toBe(`Refused "${HIDDEN}"`);
  });
});

describe('bound values', () => {
  const sql = 'UPDATE users SET password = $1 WHERE id = $2';

  test.each([
    (values) => ({ sql, parameters: values }),
    (values) => ({ text: sql, values }),
    (values) => ({ query: 'select * from t where api_token in (?)', params: values }),
    (values) => ({ 'db.query.text': sql, 'db.query.parameter.0': values }),
    (values) => ({ calls: [[sql, values]] }),
  ])('go when the statement beside them names a sensitive column (%#)', (shape) => {
    expect(attributesOf(shape([SECRET, 7]))).toEqual(shape(HIDDEN));
  });

  test('go when the statement is the body', () => {
    const { logger, records } = capture();
    logger.debug(`Executing (default): ${sql}`, { bind: { 1: SECRET }, type: 'UPDATE' });
    logger.debug(sql, [SECRET, 7]);
    logger.debug(sql, SECRET, 12);
    expect(records.map(({ attributes }) => attributes)).toEqual([
      { bind: HIDDEN, type: 'UPDATE' },
      { arguments: HIDDEN },
      { arguments: HIDDEN },
    ]);
  });

  test.each([
    'UPDATE jobs SET state = $1',
    'SELECT "u"."id", "u"."password" FROM auth.users AS "u" WHERE "u"."id" = $1',
    "INSERT INTO events (kind, n) VALUES ('password', $1) RETURNING id, token",
    'Update your password',
  ])('stay beside %j', (query) => {
    expect(attributesOf({ query, params: ['done'] })).toEqual({ query, params: ['done'] });
  });

  test('go from the message of an error that holds them, or that wraps one', () => {
    const failure = () => Object.assign(new Error(`bad uuid: "${SECRET}"`), { sql, parameters: [SECRET] });
    const { logger, lines, records } = capture();
    logger.error(failure());
    logger.error(new Error('Save failed', { cause: failure() }));
    expect(lines.join()).not.toContain(SECRET);
    expect(records[0].body).toBe(`bad uuid: "${HIDDEN}"`);
  });

  test('that are plain words go from an error only where it quotes them, and other attributes keep theirs', () => {
    const error = Object.assign(new Error('postgres refused "postgres"'), { sql, parameters: ['postgres', 'job-42'] });
    expect(attributesOf({ job: 'job-42', error })).toMatchObject({
      job: 'job-42',
      'exception.message': `postgres refused "${HIDDEN}"`,
    });
  });

  test('that are shorter than the marker leave a line within its limit', () => {
    const error = Object.assign(new Error('abc123 '.repeat(60)), { sql, parameters: ['abc123'] });
    for (let recordBytes = 1024; recordBytes < 2600; recordBytes += 50) {
      const { logger, lines } = capture({ limits: { recordBytes } });
      logger.warn(error);
      expect(Buffer.byteLength(lines[0])).toBeLessThan(recordBytes);
    }
  });
});

test.each([
  (secret) => ({ name: 'auth', args: [secret] }),
  (secret) => ({ name: 'auth', args: ['app', secret] }),
  (secret) => ({ command: 'HELLO', args: [3, 'AUTH', 'app', secret] }),
  (secret) => ({ name: 'config', args: ['SET', 'requirepass', secret] }),
  (secret) => ({ name: 'setex', args: ['refresh_token:42', 60, secret] }),
  (secret) => ({ cmd: '/usr/bin/redis-cli', args: ['-p', 6379, '-a', secret, 'ping'] }),
  (secret) => ({ command: ['docker', 'login'], args: ['-p', secret] }),
  (secret) => ({ params: { key: secret, q: 'wind' }, query: { code: secret }, 'http.query.sig': secret }),
  (secret) => ({ path: ['user', 'password'], input: secret }),
  (secret) => ({ keyName: 'key1', value: secret.replace(/^Z.*/, '$&$&') }),
  (secret) => ({ instancePath: '/password', data: secret }),
])('only the secret goes from a command, a query or an issue (%#)', (shape) => {
  expect(attributesOf({ item: shape(SECRET) })).toEqual({ item: shape(HIDDEN) });
});

test.each([
  { command: 'ssh', args: ['-p', '22', 'host'] },
  { name: 'auth', args: ['login'] },
  { name: 'set', args: ['forecast:42', 'rain'] },
  { params: { key: 'temperature', code: 404 }, key: SECRET },
  { params: { Bucket: 'data', Key: 'run2026a' } },
])('%j stays', (attributes) => {
  expect(attributesOf(attributes)).toEqual(attributes);
});
