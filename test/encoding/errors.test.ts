import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { attributesOf, capture } from '../support/capture.js';

const atError = (attributes, options) => attributesOf(attributes, options, 'error');

test.each([
  ['the second argument', (error) => error],
  ['under error', (error) => ({ error })],
  ['under err', (err) => ({ err })],
])('an error as %s becomes the exception attributes', (_, pass) => {
  const error = new RangeError('Too far');
  expect(atError(pass(error))).toEqual({
    'error.type': 'RangeError',
    'exception.type': 'RangeError',
    'exception.message': 'Too far',
    'exception.stacktrace': error.stack,
  });
});

test.each([
  ['its code', Object.assign(new Error(), { code: 'ENOENT' }), 'ENOENT', 'Error'],
  ['its numeric code', Object.assign(new Error(), { code: 14 }), '14', 'Error'],
  ['its class', new (class DecodeError extends TypeError {})(), 'DecodeError', 'DecodeError'],
  ['its own name', Object.assign(new Error(), { name: 'Timeout' }), 'Timeout', 'Timeout'],
  ["a DOMException's name", new DOMException('', 'AbortError'), 'AbortError', 'AbortError'],
  ['its class in another realm', runInNewContext('new TypeError()'), 'TypeError', 'TypeError'],
])('error.type is %s', (_, error, errorType, exceptionType) => {
  expect(attributesOf(error)).toMatchObject({ 'error.type': errorType, 'exception.type': exceptionType });
});

test("the caller's own error.type wins, before or after the error", () => {
  const error = new Error('no');
  for (const attributes of [
    { 'error.type': 'timeout', error },
    { error, 'error.type': 'timeout' },
  ]) {
    const { logger, lines } = capture();
    logger.info('Event', attributes);
    expect(lines[0].match(/"error\.type":"\w+"/g)).toEqual(['"error.type":"timeout"']);
  }
});

test('causes and the members of an AggregateError are listed, and their stacks follow the first', () => {
  const io = Object.assign(new Error('Read failed'), { code: 'EIO' });
  const all = new AggregateError([new TypeError('First', { cause: io }), 'second'], 'All failed');
  const attributes = atError(new Error('Request failed', { cause: all }));
  expect(attributes['exception.causes']).toEqual([
    { type: 'AggregateError', message: 'All failed' },
    { type: 'TypeError', message: 'First' },
    { type: 'Error', message: 'Read failed', code: 'EIO' },
    { type: 'string', message: 'second' },
  ]);
  expect(attributes['exception.stacktrace']).toContain(`\nCaused by: ${io.stack}`);
});

test('causes that loop end, and a cause that is no Error is kept', () => {
  const first = new Error('First');
  first.cause = new Error('Second', { cause: first });
  expect(atError(first)['exception.causes']).toEqual([{ type: 'Error', message: 'Second' }]);
  expect(atError(new Error('x', { cause: { status: 503 } }))['exception.causes']).toEqual([
    { type: 'object', message: '', fields: { status: 503 } },
  ]);
});

test('an endless chain of causes is cut and marked', () => {
  const endless = () => Object.defineProperty(new Error('Again'), 'cause', { get: endless });
  const causes = attributesOf(endless(), { limits: { items: 5 } })['exception.causes'];
  expect(causes).toHaveLength(6);
  expect(causes.at(-1)).toMatch(/^\[truncated/);
});

test('a stack is written at ERROR and above, once, and always at FATAL', () => {
  const { logger, records } = capture();
  const error = new Error('no');
  for (const level of ['warn', 'error', 'error', 'warn', 'fatal']) logger[level]('Failed', error);
  expect(
    records.map(({ attributes }) => [attributes['exception.stacktrace'], attributes['exception.repeated']]),
  ).toEqual([
    [undefined, undefined],
    [error.stack, undefined],
    [undefined, true],
    [undefined, undefined],
    [error.stack, undefined],
  ]);
});

test('a wrapper does not repeat the stack of a cause that was written before', () => {
  const { logger, records } = capture();
  const cause = new Error('Inner');
  const wrapper = new Error('Outer', { cause });
  logger.error('Failed', cause);
  logger.error('Failed', wrapper);
  expect(records[1].attributes['exception.stacktrace']).toBe(
    `${wrapper.stack}\nCaused by: Error (stack written earlier)`,
  );
});

test("an error's fields are kept, and its message, stack and fields are redacted", () => {
  const error = Object.assign(new Error('Login failed: password=abc123'), { status: 401, config: { token: 'abc123' } });
  error.self = error;
  const attributes = atError(error);
  expect(attributes['exception.fields']).toEqual({ status: 401, config: { token: '[REDACTED]' }, self: '[circular]' });
  expect(JSON.stringify(attributes)).not.toContain('abc123');
});

test('an Error anywhere else is written in place, and what is no Error stays under its key', () => {
  const inner = Object.assign(new TypeError('Inner'), { code: 'E1' });
  expect(attributesOf({ error: 'timeout', results: [inner] })).toEqual({
    error: 'timeout',
    results: [{ type: 'TypeError', code: 'E1', message: 'Inner' }],
  });
  expect(attributesOf({ error: new Error('First'), err: new Error('Second') })).toMatchObject({
    'exception.message': 'First',
    err: { type: 'Error', message: 'Second' },
  });
});

test("a child's error gets its stack from the record's severity, and gives way to the call's", () => {
  const { logger, records } = capture();
  const error = new Error('Bound');
  const child = logger.child({ error });
  child.info('Event');
  child.error('Event');
  child.info('Event', new Error('Own'));
  expect(
    records.map(({ attributes }) => [attributes['exception.message'], attributes['exception.stacktrace']]),
  ).toEqual([
    ['Bound', undefined],
    ['Bound', error.stack],
    ['Own', undefined],
  ]);
});

test('a thrown string is an exception', () => {
  expect(atError('boom')).toEqual({ 'error.type': 'string', 'exception.type': 'string', 'exception.message': 'boom' });
});

test('a huge message does not cost the stack its frames', () => {
  expect(atError(new Error('word '.repeat(20_000)))['exception.stacktrace']).toMatch(/^Error: \[truncated\]\n +at /);
});

test('an error whose properties throw is still written', () => {
  const error = new Error('no');
  for (const key of ['stack', 'name', 'code', 'cause'])
    Object.defineProperty(error, key, {
      get: () => {
        throw new Error('x');
      },
    });
  expect(atError({ error, after: 1 })).toMatchObject({ 'exception.message': 'no', after: 1 });
});

test('errors from one place each get their own message, and a secret in the frames is always hidden', () => {
  const { logger, records } = capture();
  const frames = ['fetch (https://example.org/a.js?step=abc123)', 'fetch (https://example.org/a.js?token=abc12)'];
  const stacks = ['one', 'two', 'password=abc12', 'é'].flatMap((message) =>
    frames.map((frame) => `Error: ${message}\n    at ${frame}`),
  );
  for (const stack of stacks) logger.error('Failed', Object.assign(new Error(), { stack }));
  expect(records.map(({ attributes }) => attributes['exception.stacktrace'])).toEqual(
    stacks.map((stack) => stack.replace(/(password|token)=abc12/g, '$1=[REDACTED]')),
  );
});

test('a code that is no name stays a field', () => {
  expect(attributesOf(Object.assign(new Error('no'), { code: { major: 4 } }))).toMatchObject({
    'error.type': 'Error',
    'exception.fields': { code: { major: 4 } },
  });
});

test.each(['secret: |', 'password: >-'])('the value of "%s" is hidden though it starts as a frame does', (name) => {
  const { logger, records } = capture();
  for (let count = 0; count < 3; count++) {
    logger.info(name);
    logger.info('Read', { config: `${name}\n    at dawn we ride` });
  }
  const configs = records.flatMap(({ attributes }) => attributes.config ?? []);
  expect(configs).toEqual(Array(3).fill(`${name}\n    [REDACTED]`));
});
