import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { example } from '../contract/example.js';
import { parseLines, scratchFolder } from '../support/programs.js';
import { barograph, jsonLines, startBarograph } from './run.js';

const at = (milliseconds, body, service = 'mover') => ({
  ...example({ timestamp: new Date(Date.UTC(2026, 1, 11) + milliseconds).toISOString(), body }),
  traceId: undefined,
  spanId: undefined,
  resource: { 'service.name': service },
  attributes: {},
});

function files(contents) {
  const folder = scratchFolder();
  return Object.entries(contents).map(([name, text]) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  });
}

test('--merge interleaves formats and zones by time, with other text after its own record', () => {
  const paths = files({
    'a.log': `${jsonLines(at(1000, 'first'))}loose\n${jsonLines(at(3000, 'third'))}`,
    'bb.log': '2026-02-11T01:00:02+01:00 WARN second\n2026-02-11T00:00:03Z INFO fourth\n',
  });
  expect(barograph(['view', '--merge', '--compact', ...paths])).toEqual({
    status: 0,
    stderr: '',
    stdout: `a.log  | 2026-02-11T00:00:01.000Z INFO  first
a.log  | loose
bb.log | 2026-02-11T00:00:02Z WARN  second
a.log  | 2026-02-11T00:00:03.000Z INFO  third
bb.log | 2026-02-11T00:00:03Z INFO  fourth
`,
  });
});

test('labels are as wide as the longest file name from the first line on', () => {
  const paths = files({ a: jsonLines(at(0, 'x')), longer: jsonLines(at(1, 'x')) });
  expect(barograph(['view', '--compact', ...paths]).stdout.match(/^.*\|/gm)).toEqual(['a      |', 'longer |']);
});

test('inputs of many chunks merge in order, with nothing lost', () => {
  const every = (step) => jsonLines(...Array.from({ length: 2000 }, (_, index) => at(index * step, 'x')));
  const paths = files({ a: every(2), b: every(3), c: every(7), empty: '' });
  const times = parseLines(barograph(['view', '--merge', '--json', ...paths]).stdout).map(({ timestamp }) => timestamp);
  expect(times).toHaveLength(6000);
  expect(times).toEqual(times.toSorted());
});

test('a record that was held for an error is not noted as out of order', () => {
  const noted = (attributes) => {
    const paths = files({ a: jsonLines(at(2000, 'first'), { ...at(1000, 'held'), attributes }, at(3000, 'failed')) });
    return barograph(['view', '--merge', ...paths]).stderr;
  };
  expect(noted({})).toContain('earlier than one already shown');
  expect(noted({ 'logging.held': true })).toBe('');
});

test('a pipe that stays open does not hold up the merge, and a record that comes late is noted', async () => {
  const { child, output } = startBarograph([
    'view',
    '--merge',
    '--compact',
    '-',
    ...files({ a: jsonLines(at(5000, 'filed')) }),
  ]);
  await vi.waitFor(() => expect(output.stdout).toContain('filed'), { timeout: 30_000 });
  child.stdin.write(jsonLines(at(0, 'late')));
  await vi.waitFor(() => expect(output.stdout + output.stderr).toMatch(/late\n.*earlier than one already shown/), {
    timeout: 30_000,
  });
});

test('services and pods in one input each have a label, and one source has none', () => {
  const labels = (input, ...flags) => barograph(['view', ...flags], input).stdout.match(/^.*?(?= +\| )/gm);
  const [one, other] = [jsonLines(at(0, 'x')), jsonLines(at(0, 'x', 'a\x1bb'))];
  expect(labels(one + other, '--compact')).toEqual(['mover', 'a\\u001bb']);
  expect(labels(`[pod/m-1/app] ${one}[pod/m-2/app] ${one}`, '--pretty')).toEqual(['pod/m-1/app', 'pod/m-2/app']);
  expect(labels(one + other)).toHaveLength(6);
  expect(labels(one + one)).toBeNull();
});

test('--json writes the matching records and no other text', () => {
  const { stdout, stderr } = barograph(
    ['view', '--json', '--attr', 'service.name=b'],
    `text\n${jsonLines(at(0, 'x'), at(1, 'y', 'b'))}`,
  );
  expect(parseLines(stdout)).toEqual([at(1, 'y', 'b')]);
  expect(stderr).toContain(':1: the line is in no known format');
});

test('--pretty shows local time, with the date', () => {
  const { stdout } = barograph(['view', '--pretty'], jsonLines(at(0, 'Moved')), { TZ: 'Asia/Tokyo' });
  expect(stdout).toBe('2026-02-11 09:00:00.000 INFO  Moved\n');
});

test.each([
  ['status>=500', '500 503'],
  ['status > 500', '503'],
  ['status<500', '99'],
  ['status<=500', '99 500'],
  ['status!=500', '99 503 none'],
  ['status==99', '99'],
])('--attr %s shows %s', (condition, expected) => {
  const input = jsonLines(
    ...[99, 500, '503', 'none', undefined].map((status) => example({ body: `${status}` }, { status })),
  );
  const { stdout } = barograph(['view', '--json', '--attr', condition], input);
  expect(
    parseLines(stdout)
      .map(({ body }) => body)
      .join(' '),
  ).toBe(expected);
});

test.each(['view', 'convert'])(
  '%s does not keep a text record waiting for a stack trace on a quiet pipe',
  async (command) => {
    const { child, output } = startBarograph([command]);
    child.stdin.write('2026-02-11T00:00:00Z ERROR Failed\n');
    await vi.waitFor(() => expect(output.stdout).toContain('Failed'), { timeout: 30_000 });
  },
);
