import { expect, test } from 'vitest';
import { recordChecker } from '../../src/contract/record-checker.js';
import { Scrubber } from '../../src/contract/scrubber.js';
import { example, SECRET, TOKEN } from './example.js';

const scrubber = new Scrubber();

function findings(records, deployments = ['any']) {
  const check = recordChecker(scrubber, deployments);
  return records.flatMap((record) => {
    const line = JSON.stringify(record);
    return check(JSON.parse(line), Buffer.byteLength(line));
  });
}
const broken = (...records) => findings(records).map(({ rule }) => rule.id);
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

test.each([
  {},
  { timestamp: '2026-02-11T12:20:43.123456789Z' },
  { timestamp: '2026-02-11T12:20:43.1+00:00' },
  { timestamp: '2016-12-31T23:59:60Z' },
  { timestamp: '2028-02-29t00:00:00z' },
  { severityNumber: 12 },
  { severityText: 'INFO2', severityNumber: 10 },
  { traceId: undefined, spanId: undefined },
  { traceId: null, spanId: '' },
  { spanId: undefined },
  { attributes: undefined },
  { body: 'x '.repeat(30_000) },
  { body: 'Invalid password for admin; token=REDACTED password=xxxxx' },
  { attributes: { 'event.name': 'polytope_server.started' } },
  {
    attributes: { password: '***', token: '<redacted>', secret: '', cookie: null, authorization: 'Bearer [Filtered]' },
  },
  { attributes: { credentials: { password: 'REDACTED', stored: true } } },
  { attributes: { sha256: 1, p99: 1, t2m: 1, level_850: 1, le_10000: 1, iso_27001: 1, statuses: { 200: 3, 404: 1 } } },
  { resource: { 'service.name': 'a', 'service.version': 3, 'deployment.environment.name': 'prod' } },
])('sound record %# raises no alarm', (fields) => {
  expect(broken(example(fields))).toEqual([]);
});

test.each([
  ...['timestamp', 'severityText', 'severityNumber', 'body'].map((key) => ['required-fields', { [key]: undefined }]),
  ['required-fields', { body: ' ' }],
  ['placeholders', { body: '(no message)' }],
  ['service-fields', { resource: { 'service.name': 'a', 'deployment.environment': 'prod' } }],
  ['environment', { resource: { 'service.name': 'a', 'service.version': '1' } }],
  ['field-types', { body: { text: 'x' } }],
  ['field-types', { attributes: [] }],
  ...[
    '2026-02-11T13:20:43+01:00',
    '2026-02-11T12:20:43',
    '2026-02-30T12:20:43Z',
    '2026-02-11T24:00:00Z',
    1770812443,
  ].map((timestamp) => ['utc-timestamp', { timestamp }]),
  ...[13, 0, 25, 9.5, '9'].map((severityNumber) => ['severity', { severityNumber }]),
  ...['info', 'NOTICE', 'INFO3'].map((severityText) => ['severity', { severityText }]),
  ...['0'.repeat(32), 'abc', 'F'.repeat(32), undefined].map((traceId) => ['trace-ids', { traceId }]),
  ['trace-ids', { spanId: 12 }],
  ...['done', 'Data.Done', 'data..done', 'data.to-do', '', 7].map((name) => [
    'event-name',
    { attributes: { 'event.name': name } },
  ]),
  ...['user_42', 'file.123456.size', 'd9fd0f7a-3d8e-4c17-9d8b-9b57f43dc40e', 'runs.2026-02-11', '10.0.0.1'].map(
    (key) => ['dynamic-field-names', { attributes: { nested: [{ [key]: 1 }] } }],
  ),
  ['oversize-payload', { attributes: { dump: 'é'.repeat(17_000) } }],
  ['oversize-payload', { body: 'x '.repeat(140_000) }],
])('%s is the one rule that faulty record %# breaks', (id, fields) => {
  expect(broken(example(fields))).toEqual([id]);
});

test.each([
  { body: `Login failed password=${SECRET}` },
  { attributes: { db: [{ password: SECRET }] } },
  { attributes: { password: `${SECRET} hidden` } },
  { attributes: { secrets: { [`${SECRET}_123456`]: 1 } } },
  { attributes: { [TOKEN]: 1 } },
  { attributes: { 'event.name': TOKEN } },
  { attributes: { argv: ['--password', SECRET] } },
  { resource: `password=${SECRET}` },
  { timestamp: TOKEN, severityText: TOKEN, traceId: TOKEN },
  { apiKey: SECRET },
])('the secret in record %# is found and not shown', (fields) => {
  const found = findings([example(fields)]);
  expect(found.map(({ rule }) => rule.id)).toContain('secrets');
  expect(JSON.stringify(found)).not.toMatch(new RegExp(`${SECRET}|${TOKEN.slice(4, 16)}`));
});

test('a profile adds its infrastructure fields', () => {
  const details = (record, profile) => findings([record], [profile]).map(({ detail }) => detail);
  expect(details(example(), 'k8s')).toEqual([]);
  expect(details(example(), 'hpc')).toEqual(['no host.name']);
  expect(details(example({}, {}, { 'k8s.pod.name': undefined }), 'k8s')).toEqual(['no k8s.pod.name']);
});

test('names are dynamic when record after record brings a new one, but not when one record has many', () => {
  expect(broken(...many(30, (index) => example({}, { [`shard${index}`]: 1 })))).toContain('dynamic-field-names');
  const lettered = (index) => String(index).replace(/\d/g, (digit) => 'ghjklmnqrv'[digit]);
  expect(broken(...many(1100, (index) => example({}, { [lettered(index)]: 1 })))).toContain('dynamic-field-names');
  const wide = example({}, Object.fromEntries(many(50, (index) => [`member${index}`, 1])));
  expect(broken(wide, wide)).toEqual([]);
});

test('a stack is repeated only within one failure', () => {
  const stack = { 'exception.stacktrace': 'Error: gone\n    at read (io.js:1:1)' };
  const untraced = (fields, attributes) =>
    example({ traceId: undefined, spanId: undefined, ...fields }, { ...stack, 'request.id': undefined, ...attributes });
  expect(broken(example({}, stack), example({ body: 'Request failed' }, stack))).toEqual(['repeated-stack-trace']);
  expect(broken(untraced(), untraced({ body: 'Job failed' }))).toEqual(['repeated-stack-trace']);
  expect(broken(example({}, stack), example({ traceId: 'a'.repeat(32) }, stack))).toEqual([]);
  expect(broken(untraced({}, { file: 'a' }), untraced({}, { file: 'b' }))).toEqual([]);
  expect(broken(untraced(), untraced({ timestamp: '2026-02-11T13:00:00Z' }))).toEqual([]);
  expect(broken(example({}, stack), example({ severityText: 'FATAL', severityNumber: 21 }, stack))).toEqual([]);
});
