import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RECORD_RULES } from '../../src/contract/record-rules.js';
import { root } from '../support/programs.js';
import { BIN, barograph, SAMPLES, sample } from './run.js';

const page = readFileSync(join(root, 'docs/cli.md'), 'utf8');

test.each([['help'], ['view'], ['check'], ['convert']])(
  '--help for %s has examples, and flags that the docs have',
  (command) => {
    const { status, stdout } = barograph([command, '--help']);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^Usage: barograph[\s\S]*\nExamples:\n/);
    for (const flag of stdout.match(/--[a-z-]+/g)) expect(page).toContain(`\`${flag}`);
  },
);

test.each([
  [[], 'there is no command'],
  [['show'], '"show" is unknown; use view, check or convert'],
  [['view', '--levle', 'warn'], '--levle is unknown; use --compact, --pretty'],
  [['view', '--level'], '--level needs a value'],
  [['view', '--level', 'loud'], '--level "loud" is unknown; use trace'],
  [['view', '--since', 'yesterday'], 'is no time; write it as'],
  [['view', '--since', '2026-02-11T12:00'], 'end it with Z or an offset'],
  [['view', '--since', '1h', '--until', '2h'], '--since is after --until'],
  [['view', '--encoding', 'morse'], '--encoding "morse" is unknown'],
  [['view', 'mover.log', 'absent.log'], 'cannot read absent.log: there is no such file'],
  [['view', '--attr', 'status=>500'], '--attr has an unknown operator'],
  [['view', '--attr', 'path~=data'], '--attr has an unknown operator'],
  [['view', '--attr', 'status>=high'], '--attr needs a number after >='],
  [['view', '--json', '--pretty'], 'use one'],
  [['view', '--date-order', 'us'], 'use dmy, mdy or ymd'],
  [['convert', '--pattern', '(?<time>'], '--pattern is no regular expression (Unterminated group)'],
  [['convert', '--pattern', '(.*)'], '--pattern has no named group'],
  [['convert', '--resource', 'host.name'], '--resource needs a key and a value'],
  [['check', '.'], 'it is a folder'],
  [['check', '--profile', 'vm'], 'use k8s or hpc'],
  [['check', '--strict=no'], '--strict takes no value'],
  [['convert', '--timezone', 'Mars/Olympus'], '"Mars/Olympus" is unknown'],
  [['convert'], 'compressed with zstd; pipe it through zstdcat'],
])('%j is a wrong call', (args, message) => {
  const zstd = Buffer.from('28b52ffd00', 'hex');
  expect(barograph(args, zstd)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

const noise = Buffer.concat(Array.from({ length: 40 }, (_, seed) => createHash('sha512').update(`${seed}`).digest()));
const tar = Buffer.concat([Buffer.from('a.log'.padEnd(257, '\0')), Buffer.from('ustar\0'.padEnd(255, '\0'))]);

test.each([
  ['a tar archive; pipe it through tar', tar],
  ['a tar archive', gzipSync(tar)],
  ['binary GRIB', 'GRIB\0\0\0\x02 and the rest'],
  ['journalctl -o json', 'LPKSHHRH\0\0'],
  ['a binary file', noise],
  ['a binary file', new Uint8Array(Int16Array.from({ length: 200 }, (_, index) => index + 1).buffer)],
])('input is refused as %s', (cause, input) => {
  expect(barograph(['convert'], input)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(cause) });
});

test('after a line that is too long the rest is still read, and the exit code tells', () => {
  expect(barograph(['convert'], `${'x'.repeat(17 << 20)}\n${sample('mover.log')}`)).toEqual({
    status: 1,
    stdout: sample('mover.log'),
    stderr: expect.stringMatching(/^barograph: \(stdin\):1: the line is over 16 MiB/),
  });
});

test.runIf(existsSync('/dev/full'))('a full disk is an error', () => {
  const options = { cwd: SAMPLES, encoding: 'utf8', stdio: ['ignore', openSync('/dev/full', 'w'), 'pipe'] };
  const { status, stderr } = spawnSync(process.execPath, [BIN, 'convert', 'mover.log'], options);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^barograph: .*no space left.*\n$/)]);
});

test.each([
  [true, '\r\x1b[KReading big.log 50%\r\x1b[K'],
  [false, ''],
])('with stderr a terminal: %s, long work shows progress and erases it', async (isTTY, expected) => {
  const write = vi.fn();
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  vi.spyOn(process, 'stderr', 'get').mockReturnValue({ isTTY, write, on() {} });
  onTestFinished(() => vi.restoreAllMocks());
  vi.resetModules();
  const terminal = await import('../../src/cli/terminal.js');
  terminal.showProgress('big.log', 0.1);
  now.mockReturnValue(600);
  terminal.showProgress('big.log', 0.5);
  terminal.endProgress();
  expect(write.mock.calls.join('')).toBe(expected);
});

const sessions = [...page.matchAll(/^```console\n([\s\S]*?)^```$/gm)].flatMap(([, block]) =>
  block.split(/^\$ /m).slice(1),
);

test.each(sessions.map((session) => session.split(/\n(.*)/s, 2)))(
  'the docs show what `%s` prints',
  (command, output) => {
    const [program, ...args] = command.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'|'$/g, ''));
    const { stdout, stderr } = program === 'cat' ? { stdout: sample(args[0]), stderr: '' } : barograph(args);
    expect((stderr + stdout).trimEnd()).toBe(output.trimEnd());
  },
);

test('the docs list every record rule, at its level and section', () => {
  for (const { id, level, section } of RECORD_RULES)
    expect(page).toMatch(new RegExp(`\`${id}\` +\\| ${level} +\\| ${section} `));
});
