// Each kind of harmless value that resembles a secret, beside the secrets that it resembles.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRedactor } from '../../src/redaction/create-redactor.js';
import { attributesOf, capture } from '../support/capture.js';
import { withMarker, withSecret } from './secrets.js';

const RANDOM = ['Zq81x7Lm3Vt5', 'Rk2Wn9Bd4Hs6Jy0PfGcA'].join('');
const PRINTABLE = ['q|7 +v;R)x<', 'L&2#e^Tz,(m', '@9~w?K`d}5'].join('');
const address = { city: 'Bonn', line1: null };

/** What is between « and » must be hidden, and all else must stay. */
const KINDS = {
  'lists of names': [
    ['user.email', 'user.id'],
    ['user.password', 'user.plan'],
    ['password', 'user.id'],
    ['email', 'team.name'],
    ['User.firstName', 'Team.slug', 'items[0].phone', 'items[0].sku'],
    ['company.address.line1', 'owners.address.line2'],
    ['user:email', 'read:org'],
    ['body.password', 'headers.cookie'],
    ['max_token', 'temperature'],
    ['db.password', '«correct.horse»'],
    ['db.password', `«db.${RANDOM}»`],
    ['db.password', '«db.changeit»'],
    ['db.password', '«admin.pass»'],
    ['user.token', `«user.${RANDOM}»`],
    ['user.fullName', '«john.smith»'],
    ['user.fullName', '«ada.long»'],
    ['user.email', '«john.smith»'],
    ['user.email', 'user.nickname2', 'user.password', 'invoice.createdAt'],
    ['smtp.pass', '«correct.horse»'],
    ['Authorization', '«user:pass»'],
    ['user.firstName', '«Ada»'],
    ['firstName', '«Ada.King»'],
    `fields: ['user.email', 'user.id']`,
  ],
  'neighbouring objects': [
    '[{"name":"DB_PASSWORD","valueFrom":{}},{"name":"MODE","value":"fast"}]',
    '[{"name":"DB_PASSWORD","valueFrom":{"secretKeyRef":{"key":"password","name":"db"}}},{"name":"A","value":"fast"}]',
    '[{"name":"DB_PASSWORD","value":"«abc»"}, {"name":"MODE","value":"fast"}]',
    '{"a":{"name":"password"},"token":{"type":"a"},"b":{"value":"fast"}}',
    "[ { name: 'API_KEY', from: 'vault' }, { name: 'MODE', value: 'fast' } ]",
    '{"email":null,"secrets":[{"name":"db"}],"env":[{"name":"MODE","value":"fast"}]}',
    '{"phones":[{"value":"«0228 1»"},{"value":"«0228 2»"}]}',
    '{"name":"DB_PASSWORD","d":"x},{y","value":"«abc»"}',
    "{ name: 'DB_PASSWORD', d: ['a', '}], [{'], value: '«abc»' }",
    '[{"name":"DB_PASSWORD","d":"{"},{"name":"MODE","value":"fast"}]',
    '{"name":"DB_PASSWORD","a":{},"b":{},"value":"«abc»"}',
    '{"token":{"access":{"value":"«abc»"},"refresh":{"value":"«def»"}}}',
    '{"key":{"name":"password","n":1},"value":"«abc»"}',
  ],
  'switches and levels': [
    { ALLOW_EMPTY_PASSWORD: 'yes', MYSQL_ALLOW_EMPTY_PASSWORD: true, MYSQL_RANDOM_ROOT_PASSWORD: '1' },
    { ENABLE_AUTH: '0', requirePassword: 'OFF', env: [{ name: 'ALLOW_EMPTY_PASSWORD', value: 'no' }] },
    { levels: { auth: 'debug', credentials: 'warn' }, session: 'info', RUST_LOG: 'app_token=debug,hyper=warn' },
    { password: '«yes»', DB_PASSWORD: '«debug»', ALLOW_EMPTY_PASSWORD: '«hunter2»', USE_PIN: '«1234»' },
    { SECURE_COOKIE: 'on', MASK_SECRETS: 'yes', firstName: '«Trace»', token: '«1»' },
    'RUST_LOG=app_auth=info {"auth":"debug"} first_name=«Trace»',
    'RUST_LOG=info,app::credentials=trace,app_session=debug,warn',
    'logging.level.org.acme.password=DEBUG MARIADB_ALLOW_EMPTY_ROOT_PASSWORD=1 USE_PASSWORD=YES',
    'password=«debug» auth=«info123» token=«info,1x»',
  ],
  'messages about a field': [
    { errors: { firstName: 'First name is required', lastName: 'lastName should not be empty', dob: 'Required' } },
    { errors: { password: 'Password must contain an uppercase letter and an emoji', phone: "can't be blank" } },
    { password: ['Password is too short (minimum is 8 characters)', 'String must contain at least 8 character(s)'] },
    { email: 'Please enter a valid email address.', confirmPassword: 'Passwords do not match' },
    { firstName: 'firstName must be a string', cvv: 'CVV must be 3 digits', dob: ['must not be null'] },
    { apiKey: '"apiKey" is not allowed to be empty', cardNumber: 'Card number is invalid' },
    { errors: { password: '«correct horse battery staple»', firstName: '«Ada is not a valid name»' } },
    { errors: { password: '«Password hunter2 is too short»', pwd: '«Invalid password swordfish»' } },
    { password: '«my password is very long»', passphrase: '«this is the one»', secret: '«must have more cowbell»' },
    { password: '«required»', pin: '«PIN 4711 is invalid»', cvv: '«cvv 123 is invalid»', surname: '«Long Short»' },
    { errors: { password: '«Password must not be swordfish»' } },
    {
      passphrase: '«this passphrase is too long»',
      password: '«password is incorrect»',
      secret: '«The secret is not valid»',
    },
    { errors: { passphrase: 'this passphrase is too long', password: 'password is incorrect' } },
    { errors: { password: { message: 'Password is required', type: 'required', ref: { name: 'password' } } } },
    { errors: { password: [{ message: 'Password is too short', type: 'minLength' }] } },
    '{"errors":{"firstName":"First name is required","password":["Password is too short"]}}',
    'User validation failed: firstName: First name is required, lastName: «King Lovelace»',
  ],
  'rows of numbers': [
    'z500 5768 5445 5318 5438 5800',
    'anomaly +20 21 22 23 24 25 26, +31 28 9 22 19 17 15 12, +45 -21 -33 -12 -15',
    'heights +5768 5445 5318 5438 5800, +351 312 345 378 402 398',
    'cape 1510 3877 4111 1111 1111 1111 2950',
    'payment «4111 1111 1111 1111» 4999 EUR, order 1234 «4111 1111 1111 1111» 5000',
    '«4242 4242 4242 4242» 4999',
    '5555 5555 5555 4444 5800 5810',
    '«4111 1111 1111 1111» «5555 5555 5555 4444» «4242 4242 4242 4242»',
    'balance -5 «+33 6 12 34 56 78»',
    'from «+33 6 12 34 56 78 20» 12 2026, «+351 212 345 678» 402 398',
    '«4111 1111 1111 1111» 1227 123',
    'Dec 20 2026 «4111 1111 1111 1111» 200 15',
    '12:00:01.1234 «4111 1111 1111 1111» 2026-12-20',
    'card 7731 «4111 1111 1111 1111» 5000',
    '«4111 1111 1111 1111» «5555 5555 5555 4444»',
    'call «+33 6 12 34 56 78» or «+45 20 12 34 56» or «+420 601 123 456» 200',
    '12:00:01 +0000 «+44 20 7946 0958» 200 15',
  ],
  'addresses and telephone numbers': [
    '+198.51.100.106  192.0.2.193    2 u   26   64    7   30.911',
    '+47.222.123.45   .GPS.  1 u   26   64, but «+47.222.123.45»',
    '+203.0.113.250:123 +198-51-100-106.st',
    '«+1.202.555.0100», «+33.6.12.34.56.78», «+34.612.123.123»',
  ],
  schedulers: [
    'Partition=debug AllocNode:Sid=login03:98931',
    'AllocNode:Sid=(null):0 AccountingStoragePass=(null)',
    'depend = afterok:69301.main@main.cluster:69302.pbs1@pbs2.example.org,beforeany:7@main.cluster',
    'Job 69301.main.example.org@main.example.org and 7[2].main@main.cluster',
    '    session_id = 7054',
    'depend=after:7@main.cluster session=7054 end=1700000000',
    'changed before:«12345@qq.com» after:«12345.ada@example.org»',
    'PHPSESSID=«4821934» sid=«abc:4821934» GET /a?session_id=«4821934»',
    { session: '«482193»', JSESSIONID: '«4821934»', sessionId: '«4821934»' },
    'zombie ecf_pid_passwd:fob:init:100',
    { session_id: 118473, 'AllocNode:Sid': 'login03:98931' },
    `session_id: «12.Zq81x7» and session_id = «70541234987» sid=«${RANDOM}:1» Mail_Users = «1234.ada@example.org» after:«ada@example.org»`,
  ],
  "ecFlow's variables": [
    "  edit ECF_PASS '«xKq.abcd»'",
    'edit ECF_PASS «abcdefgh»\nedit ARCHIVE_PASS "«two words»"\nedit API_TOKEN \'«abc»\'',
    'ecflow_client --alter change variable ECF_PASS «abcdefgh» /suite',
    "edit ECF_PASS '%ECF_PASS%'\nedit RPM_PASSWORD ''\nedit NEXT_PASS '3'\nedit ECF_PASS 'FREE'\nedit WIKI_SPACE_KEY 'MET'",
    'Please edit API_KEY first, or set API_KEY in the environment',
  ],
  salts: [
    { HASHIDS_SALT: `«${RANDOM}»`, NONCE_SALT: `«${PRINTABLE}»`, salt: `«${RANDOM}»`, password_salt: '«abc»' },
    { env: [{ name: 'SIG_SALT', value: `«${RANDOM}»` }], args: ['--hash-salt', `«${RANDOM}»`] },
    `NP_AUTH_SALT=«${RANDOM}» define('NONCE_SALT', '«${PRINTABLE}»');\nedit SIG_SALT '«${RANDOM}»'`,
    { salt: [35.1, 35.2], sea_salt: 'aermr01_pl_00z', USE_SALT: 'yes', SALT_ROUNDS: 12, APP_SALT: '$APP_SALT' },
    'sea salt aerosol: 1.2e-09, salt=35.1, salt: coarse',
  ],
  "a person's name": [
    { sub: '42', name: '«Ada King»', given_name: '«Ada»' },
    { name: '«ada»', displayName: '«Ada K.»', lastName: '«King»' },
    { name: '«Ada King»', email: '«ada@example.org»', address },
    { name: '«Ada King»', email: null, address: '«12 High Street, Bonn»' },
    { Name: '«Ada King»', GivenName: '«Ada»' },
    { Name: '«Ada King»', Email: '«ada@example.org»', Address: { City: 'Bonn' } },
    { 'user.name': '«Ada King»', 'user.given_name': '«Ada»', 'team.name': 'Ops', name: 'login' },
    { 'payer.name': '«Ada King»', 'payer.email': '«ada@example.org»', 'payer.address.city': 'Bonn' },
    { Name: 'web-1', Value: 'on', Hostname: 'web-1' },
    { name: 'barograph', version: '1.0.0', author: { email: '«ada@example.org»' } },
    { name: 'eccodes', full_name: 'ecmwf/eccodes' },
    { name: 'relay-1', email: '«ops@example.org»', address: '10.0.0.1:25' },
    { name: 'Bonn', address },
  ],
  'a value before its path': [
    ...['"«a\\" b»"', '«918273645»', '«9182.73»', '«["a", "b"]»', '«{ a: "b" }»'].flatMap((value) => [
      `Variable "$input" got invalid value ${value} at "input.password"; String cannot represent a non string value: ${value}`,
      `Variable "$pin" got invalid value ${value}; Int cannot represent non-integer value: ${value}`,
    ]),
    'Variable "$input" got invalid value "«abc»" at "input.users[0].token"; Value "«abc»" does not exist in "K" enum.',
    'Variable "$input" got invalid value «918273» at "input.secrets[1]"; String cannot represent a non string value: «918273»',
    'got invalid value "«abc»" at "input.pin"; Int cannot represent non-integer value: "«abc»"',
    'Invalid value «4711» for field "card.number"',
    `Expected 'a', received '«abc»' at "db.apiKey"`,
    'Variable "$input" got invalid value "xl" at "input.size"; Int cannot represent non-integer value: "xl"',
    'Variable "$input" got invalid value 1200 at "input.token.ttl"',
    'got invalid value true at "input.password"',
  ],
};

const mapStrings = (value, change) =>
  JSON.parse(JSON.stringify(value), (_, item) => (typeof item === 'string' ? change(item) : item));

describe.each(Object.entries(KINDS))('%s', (_, samples) => {
  test.each(samples.map((sample) => [sample]))('%j', (sample) => {
    const [item, expected] = [mapStrings(sample, withSecret), mapStrings(sample, withMarker)];
    expect(attributesOf({ item })).toEqual({ item: expected });
    expect(attributesOf({ item: expected })).toEqual({ item: expected });
  });
});

test.each([
  ['z500', 5000, 5999, 5],
  ['z600', 3900, 4600, 5],
  ['z700', 2500, 3300, 5],
  ['t2m', 2400, 3150, 5],
  ['visibility', 2100, 9999, 12],
])('rows of %s come through whole', (field, min, max, minLength) => {
  const { text } = createRedactor();
  const rows = fc.array(fc.noBias(fc.integer({ min, max })), { minLength, maxLength: minLength + 7 });
  const lines = fc.sample(rows, { seed: 7, numRuns: 2000 }).map((row) => `${field} ${row.join(' ')}`);
  expect(lines.filter((line) => text(line) !== line)).toEqual([]);
});

test("a field's error that may hold its value is hidden whole", () => {
  const errors = { password: { message: 'Password is too short', input: 'abc' }, pwd: { message: 'Not swordfish' } };
  expect(attributesOf({ errors })).toEqual({ errors: { password: '[REDACTED]', pwd: '[REDACTED]' } });
});

function lineFor(body) {
  const { logger, lines } = capture();
  logger.error(body, 'connection refused');
  return lines[0];
}

test.each([
  'Failed to create user session',
  'Failed to create user session for %s, id=7',
  'Could not alter role token (retrying)',
  'Unable to delete from session store',
  'Failed to insert into token cache (full)',
  'Could not update user email set by the client',
  'Select a phone number: which one?',
  'Failed to select password from vault, retrying',
  'Failed to call refreshToken() for the session',
])('%j is no statement, so its argument stays', (body) => {
  expect(lineFor(body)).toContain('connection refused');
});

test.each([
  'create user ada with password $1',
  'ALTER ROLE %I WITH PASSWORD %L',
  'create user {} with password {}',
  'create user ada password = #{pw}',
  'insert into users (password) values %L',
  'delete from sessions where token in {0}',
  'CREATE USER ada PASSWORD <pw>',
  'alter user ? identified by ? password expire',
  'insert into users (password) values (?)',
  'insert into users (name, password, creat',
  'insert into users (password) select :password',
  'update users u set u.password=%s',
  'delete from sessions where token in (?)',
  'select id from users u join keys k on k.api_key = @key',
  'select set_password($1, $2)',
  'call set_password(?)',
  'exec login @name, @password',
  "select 1 from users where api_token like 'a%'",
])('%j is a statement, so its argument goes', (body) => {
  expect(lineFor(body)).not.toContain('connection refused');
});

test("a person's name follows the person-name rule, and a strict proxy is no person", () => {
  const person = { name: 'Ada King', surname: 'King' };
  expect(attributesOf(person, { redact: { disable: ['person-name'] } })).toEqual(person);
  expect(attributesOf(person, { redact: { allow: ['name'], explain: true } })).toEqual({
    name: 'Ada King',
    surname: '[REDACTED:person-name]',
  });
  const strict = new Proxy(
    { name: 'app' },
    { get: (target, key) => (key === 'given_name' ? JSON.parse('{') : target[key]) },
  );
  expect(attributesOf({ strict })).toEqual({ strict: { name: 'app' } });
});
