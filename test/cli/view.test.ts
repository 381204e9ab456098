import { once } from 'node:events';
import { expect, test, vi } from 'vitest';
import { blissFormatter } from '../../src/index.js';
import { example, SECRET, TOKEN } from '../contract/example.js';
import { parseLines } from '../support/programs.js';
import { barograph, jsonLines, sample, startBarograph } from './run.js';

const SOON = { timeout: 30_000 };

test("records come out as the library's formatter has them, in colour on request", () => {
  for (const color of [false, true]) {
    const expected = parseLines(sample('mover.log')).map((record) => `${blissFormatter({ color })(record)}\n`);
    expect(barograph(['view', 'mover.log'], '', { FORCE_COLOR: color ? '1' : '' }).stdout).toBe(expected.join(''));
  }
});

test('Bliss text comes out as it went in', () => {
  expect(barograph(['view', 'build.txt']).stdout).toBe(sample('build.txt'));
});

test.each([
  [['--level', 'WARNING'], 'retried failed'],
  [['--event', 'data.*.failed', '--event', 'service.start.completed'], 'started failed'],
  [['--event', 'data.transfer'], ''],
  [['--trace-id', '7F3FBB', '--level', '14'], 'failed'],
  [['--attr', 'retry.attempt=2', '--attr', 'host.name=node-7'], 'retried'],
  [['--attr', 'error.type'], 'failed'],
  [['--since', '2026-02-11T13:20:43+01:00', '--until', '2026-02-11T12:20:47.349999Z'], 'retried'],
  [['--until', '2026-02-11 07:20:43', '--timezone', '-05:00'], 'started retried'],
  [['--since', '2026-02-12'], ''],
])('%j shows: %s', (flags, expected) => {
  const { stdout, status } = barograph(['view', '--compact', ...flags, 'mover.log']);
  expect(status).toBe(0);
  expect([...stdout.matchAll(/^\S+ \w+ +\w+ (\w+)/gm)].map(([, word]) => word).join(' ')).toBe(expected);
});

test('--since takes an age', () => {
  const at = (minutes) => example({ timestamp: new Date(Date.now() - minutes * 60_000), body: `aged ${minutes}` });
  expect(barograph(['view', '--since', '15m'], jsonLines(at(20), at(1))).stdout.match(/aged \d+/g)).toEqual(['aged 1']);
});

test('other lines pass through every filter, harmless to the terminal, unless only records are wanted', () => {
  const input = 'a\x1b]0;title\x07\x1b[2Jb\rc\n{"data": 12345678901234567890}\n';
  expect(barograph(['view', '--level', 'fatal'], `\n${input}`).stdout).toBe(
    'a\\u001b]0;title\\u0007\\u001b[2Jb\\rc\n{"data": 12345678901234567890}\n',
  );
  expect(barograph(['view', '--records-only'], input).stdout).toBe('');
});

test('a compact record is one line, whatever is in it', () => {
  const { stdout } = barograph(
    ['view', '--compact'],
    jsonLines(example({ body: 'a\nb\x1b[2J' }, { 'k\n': '\x9b\u2028' })),
  );
  expect(stdout).toMatch(/^[ -~]+\n$/);
});

test.each(['view', 'view --compact', 'convert', 'check', 'check --json'])('%s shows no secret', (call) => {
  const keyLine = 'MIIEvQIBADANBgkqhkiG9w0BAQEFAASC'.repeat(2);
  const keyMark = (word) => `-----${word} ${['PRIVATE', 'KEY'].join(' ')}-----`;
  const input = [
    `Login failed password=\x1b[1m${SECRET}\x1b[0m`,
    jsonLines(
      example({ body: TOKEN, timestamp: TOKEN, traceId: TOKEN }, { [TOKEN]: 1 }, { apiKey: SECRET }),
      { level: TOKEN, message: { password: SECRET }, err: { message: `token=${SECRET}` } },
      { credentials: { first: SECRET } },
    ),
    `{"level":30,"msg":"twice","password":"${SECRET}","password":null}`,
    `<13>1 - ${TOKEN} app - - [auth@1 password="${SECRET}"] token=${SECRET}`,
    `4RT006 [RUNTIME::ERROR]\n${TOKEN}\npassword: ${SECRET}\n`,
    [keyMark('BEGIN'), keyLine, keyLine, 'Zq9x', keyMark('END')].join('\n'),
    `{\n  "password":\n    "${SECRET}`,
  ].join('\n');
  const { stdout, stderr } = barograph(call.split(' '), input);
  expect(stdout).toMatch(/REDACTED|secrets/);
  expect(stdout + stderr).not.toMatch(new RegExp(`${SECRET}|${TOKEN.slice(4)}|MIIE|Zq9x`));
});

test('records show while the pipe is still open, a Bliss log with no blank line after it too', async () => {
  const { child, output } = startBarograph(['view']);
  child.stdin.write(jsonLines(example()));
  await vi.waitFor(() => expect(output.stdout).toContain('Operation completed'), SOON);
  child.stdin.write('4RT006 [RUNTIME::ERROR]\nInvalid bytecode\nIt is malformed.\n');
  await vi.waitFor(() => expect(output.stdout).toContain('It is malformed.'), SOON);
});

test.each(['view', 'convert'])('%s ends quietly when its reader goes, though its input stays open', async (command) => {
  const { child, output } = startBarograph([command]);
  child.stdout.destroy();
  child.stdin.write(sample('mover.log'));
  expect(await once(child, 'close')).toEqual([0, null]);
  expect(output.stderr).toBe('');
});

test("pino's `name` is shown, as it may be the call's own field", () => {
  const line = '{"level":30,"time":1770812443000,"pid":1,"name":"report.pdf","msg":"Uploaded"}';
  expect(barograph(['view', '--compact'], line).stdout).toContain('name=report.pdf');
});

test.each([[[]], [['--pretty']], [['--compact']], [['--json']]])('--hide leaves attributes out of %j', (format) => {
  const attributes = {
    res: { status: 200, headers: { etag: 'tag-1' } },
    pair: { name: 'password', value: SECRET },
    'request.id': '3b241101-e2bb-4255-8caf-4136c566a962',
  };
  const filters = ['--attr', 'res.headers.etag=tag-1', '--attr', 'request.id=3b241101'];
  const flags = [...format, '--hide', 'res.headers', '--hide', 'pair.name,other', ...filters];
  const { stdout } = barograph(['view', ...flags], `${JSON.stringify(example({ attributes }))}\n`);
  expect(stdout).toMatch(/status\W+200/);
  for (const hidden of ['tag-1', 'password', SECRET]) expect(stdout).not.toContain(hidden);
});
