import { expect, test } from 'vitest';
import { Scrubber } from '../../src/contract/scrubber.js';
import { createRedactor } from '../../src/redaction/create-redactor.js';
import { assertCompliant } from '../../src/testing/index.js';
import { attributesOf, capture } from '../support/capture.js';
import { jwt, pem, prefixedTokens, secrets, withSecret } from './secrets.js';

const SECRET = 'Zq81x7Lm3Vt5';
const explained = (options = {}) => ({ redact: { explain: true, ...options } });
const sql = 'UPDATE users SET email = $1';

const CASES = [
  ['credential', (secret) => `password=${secret}`],
  ['credential', (secret) => ({ token: { access: secret }, env: [{ name: 'DB_PASSWORD', value: secret }] })],
  ['credential', (secret) => ({ primaryKey: secret }), SECRET + SECRET],
  ['cookie', (secret) => ['Cookie', secret]],
  ['cookie', (secret) => ({ cookies: secret }), { a: 1 }],
  ['session', (secret) => ({ sessionId: secret, SESSION_ID_ACME: secret })],
  ['auth-scheme', (secret) => `sent Bearer ${secret}`],
  ['url-credentials', (secret) => `amqp://app:${secret}@broker`],
  ['signed-url', (secret) => ({ url: `/a?sig=${secret}`, query: { code: secret } })],
  ['command-line', (secret) => ({ cmd: 'redis-cli', args: ['-a', secret], line: `sshpass -p ${secret}` })],
  ['jwt', (secret) => `got ${secret}`, jwt],
  ['private-key', (secret) => secret, pem()],
  ['token-prefix', (secret) => `got ${secret}`, prefixedTokens[0]],
  ['email', (secret) => ({ [secret]: `to=${secret}` }), 'ada@example.org'],
  ['email', (secret) => ({ sql, values: secret, note: `${sql}\nparams: ${secret}` })],
  ['phone', (secret) => `"phone" with value "${secret}" fails`],
  ['person-name', (secret) => `{\\"firstName\\":\\"${secret}\\"}`, 'Ada'],
  ['personal-data', (secret) => `Duplicate entry '${secret}' for key 'ssn'`],
  ['card-number', (secret) => `paid by ${secret}`, '4111 1111 1111 1111'],
  ['iban', (secret) => `paid to ${secret}`, 'DE89370400440532013000'],
];

test.each(CASES)(
  'the marker names %s, and disabling that rule shows the value (%#)',
  (rule, shape, secret = SECRET) => {
    const item = shape(secret);
    expect(attributesOf({ item }, explained())).toEqual({ item: shape(`[REDACTED:${rule}]`) });
    expect(attributesOf({ item }, explained({ disable: [rule] }))).toEqual({ item });
  },
);

test('the marker names the option, or the environment', () => {
  const options = explained({
    keys: ['badge'],
    patterns: [/ACME-\d+/],
    values: ['card-number'],
    enable: ['ip-address'],
  });
  const { logger, records, addSecret } = capture(options, { DB_PASSWORD: SECRET });
  addSecret('added-later');
  logger.info(`badge=7a ACME-1 card-number added-later ${SECRET} 192.0.2.7 4111111111111111`, { badge: { a: 1 } });
  const reasons = ['keys', 'patterns', 'values', 'values', 'environment', 'ip-address', 'card-number'];
  expect(records[0].body).toBe(`badge=${reasons.map((reason) => `[REDACTED:${reason}]`).join(' ')}`);
  expect(records[0].attributes).toEqual({ badge: '[REDACTED:keys]' });
});

test("loose arguments and an error's message name their rules too", () => {
  const { logger, lines, records } = capture(explained());
  logger.info('ada@example.org sent cookie=%s', SECRET);
  logger.info(sql, SECRET);
  logger.error(Object.assign(new Error(`bad uuid: ${SECRET}`), { sql, parameters: [SECRET] }));
  expect(lines[0]).toContain('"arguments":["[REDACTED:cookie]"]');
  expect(lines[1]).toContain('"arguments":"[REDACTED:email]"');
  expect(records[2].body).toBe('bad uuid: [REDACTED:email]');
});

test('the contract accepts the markers, and another redactor leaves them as they are', () => {
  const { logger, records } = capture({ ...explained(), resource: { 'deployment.environment': 'test' } });
  const items = [
    ...CASES.map(([, shape, secret = SECRET]) => shape(secret)),
    ...Object.values(secrets).flat().map(withSecret),
  ];
  for (const item of items) logger.info('Example', { 'event.name': 'example.written', item });
  for (const record of records) assertCompliant(record);
  const scrubber = new Scrubber();
  for (const { attributes } of records) expect(scrubber.fields(attributes)).toEqual(attributes);
});

test('a marker that a limit cuts is no secret, and a secret dressed as a marker is one', () => {
  const scrubber = new Scrubber();
  for (let stringBytes = 32; stringBytes < 64; stringBytes++) {
    const { note } = attributesOf(
      { note: `${'x '.repeat(8)}password=abc ${'y'.repeat(64)}` },
      { ...explained(), limits: { stringBytes } },
    );
    expect(scrubber.holdsSecret(note), note).toBe(false);
  }
  expect(createRedactor().text('password=[REDACTED:hunter2]')).toBe('password=[REDACTED]');
});

test('explain must be a boolean', () => {
  expect(() => createRedactor({ explain: 'yes' })).toThrow('redact.explain must be a boolean, not string');
});
