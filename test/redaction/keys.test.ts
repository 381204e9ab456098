import * as conventions from '@opentelemetry/semantic-conventions/incubating';
import { describe, expect, test } from 'vitest';
import { createRedactor } from '../../src/redaction/create-redactor.js';

const redactor = createRedactor();
const words = (list) => list.trim().split(/\s+/);
const isHidden = (verdict) => verdict === 'hide' || verdict === 'hide-scalar';

/** The verdict on the dotted name's parts as nested keys, where a parent that is hidden takes its children along. */
function nested(name) {
  const verdicts = name.split('.').map((key, index, parts) => redactor.key(key, parts.slice(0, index)));
  return verdicts.includes('hide') ? 'hide' : verdicts.at(-1);
}

const SENSITIVE = words(`password Password PASSWORD passWord passwd pwd pass MYSQL_PWD PGPASSWORD dbpassword db_pass
  dbpass userPassword password2 password_confirmation passwordHash passwordhash new-password password_for_replica
  DB_PASSWORD_PROD API_KEY_ACME passphrase secret secrets client_secret clientsecret SECRET_KEY_BASE credentials
  Authorization proxy-authorization authHeader auth token accessToken accesstoken access_tokens refresh_token id_token
  csrftoken _csrf X-XSRF-TOKEN GITHUB_TOKEN x-amz-security-token apiKey APIKey apikey api.key apiKeys x-api-key x-auth-key
  X-ECMWF-KEY x-ecmwf-key X-Acme-Key ACME_KEY CDSAPI_KEY privateKey private_key_pem client-key-data AWS_SECRET_ACCESS_KEY
  signingKey jwt bearer cookie Cookie set-cookie cookies cookies.sid http.request.header.authorization
  http.request.header.x-api-key session sessionId session_token JSESSIONID PHPSESSID connect.sid sid input.token old_pwd token.value token.access
  credentials.pass x-hub-signature-256 otp pin cvv cardNumber card.number iban email e-mail userEmail useremail
  emailAddress email.address user.email X-ECMWF-FROM-EMAIL phone phoneNumber phone_numbers mobile telephone fullName
  full_name user.full_name firstName lastname surname dob birthDate date_of_birth dateOfBirth birthday ssn passportNumber
  homeAddress`);

const ORDINARY = words(`author authority authored_by authenticated authorized auth.method auth.type auth_provider
  input_tokens max_tokens maxTokens tokens tokenCount token_type token.type token.expires_at token.usage.input tokenizer
  nextPageToken key keys s3.key S3_KEY cacheKey CACHE_KEY partitionKey idempotency-key X-Idempotency-Key publicKey
  PUBLIC_KEY keyId keyboard monkey hotkey sec-websocket-key passed passes bypass compass passenger first_pass
  password_policy passwordLength PASSWORD_FILE PASSWORD_MIN_LENGTH passwordChangedAt secretary secretName
  numSecrets cookieName session.id session.duration sessions sessionCount microphone phonetic automobile hotel
  emailVerified email_count email.subject name filename hostname user user.id user.name username userId address
  client.address ip repository.full_name spin mapping OLDPWD code status_code www-authenticate-scheme
  method_signature error.type exception.type exception.message exception.stacktrace exception.causes exception.fields
  code.target bliss.code bliss.target bliss.description event.name service.name host.name request.id job.id`);

test.each(SENSITIVE)('the key %s is hidden, dotted or nested', (name) => {
  expect(isHidden(redactor.key(name, []))).toBe(true);
  expect(isHidden(nested(name))).toBe(true);
  expect(isHidden(redactor.key(name, ['request', 'body']))).toBe(true);
});

test.each(ORDINARY)('the key %s stays, dotted or nested', (name) => {
  expect(redactor.key(name, [])).toBe('scan');
  expect(nested(name)).toBe('scan');
});

// In text, `token.access` is as likely a member in code as a path of keys.
test.each(SENSITIVE.filter((name) => name !== 'token.access'))('the name %s is hidden in text too', (name) => {
  expect(redactor.text(`${name}=Zq81x7`)).toBe(`${name}=[REDACTED]`);
});

test("of OpenTelemetry's attribute names, only the personal ones are hidden", () => {
  const names = Object.entries(conventions)
    .filter(([constant]) => constant.startsWith('ATTR_'))
    .map(([, name]) => (typeof name === 'function' ? name('example') : name));
  expect(names.length).toBeGreaterThan(900);
  const personal = ['user.email', 'user.full_name'];
  expect(names.filter((name) => redactor.key(name, []) !== 'scan')).toEqual(personal);
  expect(names.filter((name) => nested(name) !== 'scan')).toEqual(personal);
  expect(names.filter((name) => !redactor.text(`${name}=Zq81x7`).endsWith('Zq81x7'))).toEqual(personal);
});

test('a fact about a secret stays under a dotted key', () => {
  for (const name of ['password.length', 'secret.name', 'credentials.source'])
    expect(redactor.key(name, [])).toBe('scan');
});

test('a key that may hold a flag or a group of settings hides only scalars', () => {
  for (const name of ['hasPassword', 'withCredentials', 'auth', 'token', 'email', 'session']) {
    expect(redactor.key(name, [])).toBe('hide-scalar');
  }
  for (const name of ['password', 'credentials', 'cookies']) expect(redactor.key(name, [])).toBe('hide');
});

describe('in a list', () => {
  const hiddenItems = (items) => items.filter((_, index) => index > 0 && redactor.markerAfter(items, index - 1));

  test.each([
    [
      ['Host', 'a', 'Authorization', 'abc', 'Cookie', 'a=b', 'Accept', '*/*'],
      ['abc', 'a=b'],
    ],
    [['x-api-key', 'abc'], ['abc']],
    [['password', 1234], [1234]],
    [['node', 'app.js', '--password', 'secret', '--verbose'], ['secret']],
    [['config', 'password', 'hunter2'], ['hunter2']],
    [['mysql', '-u', 'root', '-phunter2', 'main'], ['-phunter2']],
    [['curl', '-u', 'bob:hunter2', 'https://example.org'], ['bob:hunter2']],
    [['docker', 'login', '-p', 'hunter2'], ['hunter2']],
  ])('%j hides %j', (items, hidden) => {
    expect(hiddenItems(items)).toEqual(hidden);
  });

  test.each([
    [['email', 'password', 'token', 'name']],
    [['email', 'sms']],
    [['Authorization', 'Content-Type']],
    [['password', 'createdAt']],
    [['Full Name', 'Phone Number']],
    [['password', 'username']],
    [['--password', '--verbose']],
    [['--token-file', 'a.txt']],
    [['ssh', '-p', '22']],
    [['mysql', '-p', 'main']],
    [['Invalid password', 'Try again later']],
    [['token', 3]],
  ])('%j stays', (items) => {
    expect(hiddenItems(items)).toEqual([]);
  });

  test('an item that throws when it is read names nothing', () => {
    const items = Object.defineProperty(['password', ''], 1, { get: () => JSON.parse('{') });
    expect(redactor.markerAfter(items, 0)).toBeUndefined();
  });
});

test('the name of a name-value object decides for its value', () => {
  expect(['DB_PASSWORD', 'Authorization', 'API key', '/prod/db/password'].filter(redactor.reasonFromName)).toHaveLength(
    4,
  );
  expect(['HOST', 'max_tokens', 'key', 'Reset my password now'].filter(redactor.reasonFromName)).toEqual([]);
});
