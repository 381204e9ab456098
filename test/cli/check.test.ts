import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { example, SECRET, TOKEN } from '../contract/example.js';
import { scratchFolder } from '../support/programs.js';
import { barograph, checked, jsonLines, sample } from './run.js';

const GOOD = jsonLines(example());

test("the guidelines' example passes as they print it, and with its keys in any order", () => {
  const reversed = Object.fromEntries(Object.entries(example()).reverse());
  const input = `${JSON.stringify(example(), null, 2)}\n${jsonLines(reversed)}`;
  expect(checked(input, '--strict', '--profile', 'k8s')).toMatchObject({
    status: 0,
    passed: true,
    records: 2,
    stderr: '',
  });
});

test('a broken SHOULD fails only under --strict', () => {
  const input = jsonLines(example({}, { 'event.name': 'Done' }));
  expect(checked(input)).toMatchObject({ status: 0, rules: ['event-name'] });
  expect(checked(input, '--strict')).toMatchObject({ status: 1, passed: false });
});

test('findings are grouped over all inputs, with the first place', () => {
  expect(checked('', 'mover.log', 'faulty.log', 'faulty.log').findings[0]).toMatchObject({
    rule: 'utc-timestamp',
    level: 'MUST',
    section: '§4.2',
    count: 4,
    file: 'faulty.log',
    line: 1,
  });
});

test('a duplicate key is named, and a secret that it displaced is found', () => {
  const { findings } = checked(GOOD.replace('"job.id"', `"password":"${SECRET}","password":null,"job.id"`));
  expect(findings.map(({ rule, detail }) => `${rule}: ${detail}`)).toEqual([
    'duplicate-keys: attributes > password',
    'secrets: in attributes > password',
  ]);
});

test.each([
  ['nothing', '', ['no-records']],
  ['free text alone', 'done request ok\n', ['structured-json', 'no-records']],
  ['free text between records', `${GOOD}done\n${GOOD}`, ['structured-json']],
  ['much free text first', `${'done\n'.repeat(41)}${GOOD}`, ['structured-json']],
  ['broken JSON first', `{"body":\n${GOOD}`, ['structured-json']],
  ['broken JSON that was ended', `${GOOD}{"body":\n`, ['structured-json']],
  ['a bare NaN', GOOD.replace('"job-42a7"', 'NaN'), ['structured-json']],
  [
    'a placeholder for the service',
    GOOD.replace(/("service.name":)"[^"]+"/, '$1"unknown_service:node"'),
    ['placeholders'],
  ],
  ['a placeholder for the version', GOOD.replace(/("service.version":)"[^"]+"/, '$1"unknown"'), ['placeholders']],
  ['a placeholder for the time', jsonLines(example({ timestamp: '1970-01-01T00:00:00Z' })), ['placeholders']],
  ['a message that convert did not find', jsonLines(example({}, { 'convert.body': 'missing' })), ['conversion']],
  ['a line that convert did not recognise', jsonLines(example({}, { 'convert.unrecognised': true })), ['conversion']],
  ['a time that convert could not settle', jsonLines(example({}, { 'convert.time': 'no_zone' })), ['conversion']],
  ['a level that convert did not know', jsonLines(example({}, { 'convert.level': 'unknown' })), ['conversion']],
  ['syslog', `${GOOD}<14>1 - - - - - - hi\n`, ['structured-json']],
  ['a secret in a banner', `password=${SECRET}\n${GOOD}`, ['secrets']],
  ['a cut gzip file', gzipSync(GOOD.repeat(500)).subarray(0, -4), ['readable-input']],
  ['a level that Bliss lacks', `${sample('build.txt')}4RT006 [RUNTIME::FATAL]\nTitle\nText\n`, ['bliss-header']],
  ['a short Bliss code', `${sample('build.txt')}4RT06 [RUNTIME::ERROR]\nTitle\nText\n`, ['bliss-header']],
  ["another target's Bliss code", '4RT006 [COMPILER::ERROR]\nTitle\nText\n', ['bliss-code']],
  ['a Bliss log with no description', '4RT006 [RUNTIME::ERROR]\nTitle\n', ['bliss-structure']],
  ['a secret in Bliss text', `[BLISS::DONE] Signed in with ${TOKEN}\n`, ['secrets']],
])('%s fails', (_, input, rules) => {
  expect(checked(input)).toMatchObject({ status: 1, rules });
});

test('a banner and a torn last line are noted, and do not fail', () => {
  const { status, records, stderr } = checked(`> mover@1.4.0 start\n\n${GOOD}${GOOD.slice(0, 70)}`, '--strict');
  expect([status, records]).toEqual([0, 1]);
  expect(stderr).toMatch(/:1: .*banner\n.*:4: the input stops/);
});

test("Bliss text may have a program's output in it, and a tool's own target", () => {
  const input = `${sample('build.txt')}hello\n{"a":1}\n 4IR001 [INTERPRETER::INFO]\nTitle\nText\n`;
  expect(checked(input, '--strict')).toMatchObject({
    status: 0,
    records: 3,
    stderr: expect.stringContaining('INTERPRETER'),
  });
});

test("a secret in a file's name or in a flag is not shown", () => {
  const path = join(scratchFolder(), `${TOKEN}.log`);
  writeFileSync(path, 'text\n');
  for (const args of [[path], [`${path}.gone`], ['--profile', TOKEN]]) {
    const { stdout, stderr } = barograph(['check', ...args]);
    expect(stdout + stderr).toContain('[REDACTED]');
    expect(stdout + stderr).not.toContain(TOKEN);
  }
});

const GOOD_METRICS = `service_requests_total{service="example-service",environment="prod",operation="create",status="2xx"} 12842
service_request_duration_seconds_bucket{service="example-service",environment="prod",operation="create",le="0.5"} 12011
service_request_duration_seconds_sum{service="example-service",environment="prod",operation="create"} 3184.22
service_request_duration_seconds_count{service="example-service",environment="prod",operation="create"} 12842
`;

test("the guidelines' good metrics pass, as does OpenMetrics text under HTTP headers", () => {
  expect(checked(GOOD_METRICS, '--metrics', '--strict')).toMatchObject({ status: 0, samples: 4 });
  const open = '# TYPE jobs counter\njobs_total 1 # {trace_id="a"} 1\njobs_created 1.7e9\n# TYPE idle counter\n# EOF\n';
  expect(checked(`HTTP/1.1 200 OK\r\n\r\n${GOOD_METRICS}${open}`, '--metrics', '--strict').findings).toEqual([]);
});

test.each([
  [
    'requests{request_id="d9fd0f7a-3d8e-4c17-9d8b-9b57f43dc40e"} 1',
    'metric-label-unbounded metric-counter-suffix metric-label-identifier',
  ],
  ['requestDurationMs{path="/api/v1/items/123456"} 187', 'metric-label-unbounded metric-name-case metric-base-unit'],
  ['# TYPE jobs counter\njobs 1', 'metric-counter-suffix'],
  ['# TYPE jobs_total counter\njobs_total -1', 'metric-counter-negative'],
  ['a_bytes_bucket{k="a",le="1"} 1\na_bytes_bucket{k="b",le="2"} 1', 'metric-buckets-stable'],
  ['# TYPE a_bytes histogram\na_bytes_bucket{le="1"} 1', 'metric-buckets-stable'],
  ['# TYPE a_bytes histogram\na_bytes_bucket{le="+Inf"} 1', 'metric-buckets'],
  ['a_bytes{quantile="0.5"} 1\na_bytes_count 1', 'metric-summary'],
  [Array.from({ length: 2100 }, (_, n) => `depth{queue="q${n}"} 1`).join('\n'), 'metric-cardinality'],
  ['up{a="1",a="2"} 1', 'metric-format'],
  ['up one', 'metric-format'],
  ['up{a="\\d"} 1', 'metric-format'],
  ['# TYPE up gauge\n# TYPE up gauge\nup 1', 'metric-format'],
  ['up 1\n# TYPE up gauge', 'metric-format'],
  ['up 1\r', 'metric-format'],
  ['up 1 # {trace_id="a"} 1', 'metric-format'],
  [`up{note="${TOKEN}"} 1`, 'secrets'],
])('faulty metrics %# break just their rules', (text, rules) => {
  const report = checked(`${GOOD_METRICS}${text}\n`, '--metrics', '--strict');
  expect([report.status, report.rules.join(' ')]).toEqual([1, rules]);
  expect(JSON.stringify(report)).not.toContain(TOKEN);
});

test('metrics with no last line feed, or with other text above them, fail', () => {
  for (const text of [GOOD_METRICS.trimEnd(), `Starting up\n${GOOD_METRICS}`, `\ufeff${GOOD_METRICS}`])
    expect(checked(text, '--metrics').rules).toEqual(['metric-format']);
});

test('metrics without the baseline, or without a sample, fail', () => {
  expect(checked('up 1\n', '--metrics').findings).toMatchObject([
    { detail: 'no throughput counter, no failure counter, no duration histogram' },
  ]);
  expect(checked('# HELP up Up\n', '--metrics').rules).toEqual(['no-records']);
});
