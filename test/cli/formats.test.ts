import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { markedParts } from '../../src/cli/records/item.js';
import { Reading } from '../../src/cli/records/reading.js';
import { Scrubber } from '../../src/contract/scrubber.js';
import { SECRET } from '../contract/example.js';
import { parseLines } from '../support/programs.js';
import { barograph, checked, SAMPLES, sample, startBarograph } from './run.js';

const scrubber = new Scrubber();
const TIME = '2026-02-11T06:00:01Z';
const LOCAL = '2026-02-11 06:00:01';
const SERVICE = ['--service-name', 'mover', '--service-version', '1.4.0', '--environment', 'prod'];

/** The records that `convert` makes of text, without the cost of a process. */
async function read(text, flags = { timezone: 'UTC' }) {
  const reading = new Reading(flags);
  const input = {
    name: 'input',
    size: 1,
    open: async function* () {
      yield Buffer.from(text);
    },
  };
  const records = [];
  for await (const batch of reading.batches([input], false))
    records.push(...batch.map((item) => JSON.parse(scrubber.line(markedParts(item)))));
  return records;
}

const marksOf = ({ attributes }) => Object.keys(attributes).filter((key) => key.startsWith('convert.'));

describe('what real loggers wrote', () => {
  const WITH_STACK = /^(?:python|loguru|structlog|jul|logback|log4j(?!s-json))/;
  test.each(readdirSync(join(SAMPLES, 'loggers')).filter((name) => name.endsWith('.log')))('%s', async (name) => {
    const records = await read(sample(`loggers/${name}`));
    expect(records.map(({ severityText, body }) => `${severityText} ${body}`)).toEqual([
      expect.stringMatching(/^INFO (?:mover: )?Moved 3 files$/),
      expect.stringMatching(/^WARN (?:copy.*: )?Transfer retried/),
      expect.stringMatching(/^ERROR (?:copy.*: )?Transfer failed/),
    ]);
    expect(records.flatMap(marksOf)).toEqual([]);
    for (const { timestamp, resource } of records) {
      expect(timestamp).toMatch(/^2026-12-19T22:/);
      expect(resource['service.name']).toBeUndefined();
    }
    if (!WITH_STACK.test(name)) return;
    expect(records[2].attributes).toMatchObject({
      'exception.type': expect.stringMatching(/^(?:OSError|java.io.IOException|Error)$/),
      'exception.message': 'no space',
      'exception.stacktrace': expect.stringMatching(/ File "|\sat /),
    });
  });
});

test.each([
  ['ERR:[06:00:01 11.2.2026] Disk full', { 'ecflow.type': 'ERR' }],
  ['mars - ERROR  - 20260211.060001 - Disk full', { 'code.target': 'mars' }],
  [`003 ${LOCAL} (E) Disk full`, { 'eckit.task': '003' }],
  ['[2026-02-11T06:00:01] error: Disk full', {}],
  ['[2026-02-11T06:00:01] [17.batch] error: Disk full', { 'slurm.step': '17.batch' }],
  [`${LOCAL} ERROR Disk full`, {}],
  [`${TIME} error: Disk full`, {}],
  [`${TIME} [error]: Disk full`, {}],
  [`${TIME} [mover] error: Disk full`, { 'code.target': 'mover' }],
  [`${LOCAL} - ERROR - Disk full`, {}],
  [`${LOCAL} - ERROR - mover - Disk full`, { 'code.target': 'mover' }],
  [`${LOCAL} - config - ERROR - Disk full`, { 'code.target': 'config' }],
  [`${LOCAL} - trace - ERROR - Disk full`, { 'code.target': 'trace' }],
  [`${LOCAL}:info:ERROR:Disk full`, { 'code.target': 'info' }],
  [`${LOCAL} | debug | ERROR    | Disk full`, { 'code.target': 'debug' }],
  ['[Wed Feb 11 06:00:01 2026] [:error] [pid 7] Disk full', { 'log.header': 'pid 7' }],
  ['E20260211 06:00:01.000000 0x7f12 io.cc:4] Disk full', { 'thread.name': '0x7f12', caller: 'io.cc:4' }],
  ['E, [2026-02-11T06:00:01.000000 #7] ERROR -- mover: Disk full', { 'code.target': 'mover' }],
  ['[Nest] 7  - 2026-02-11 06:00:01   ERROR [Mover] Disk full', { 'code.target': 'Mover' }],
  [`{"@level":"error","@message":"Disk full","@module":"io","@timestamp":"${TIME}"}`, { 'code.target': 'io' }],
  [`ts=${TIME} level=error err="Disk full"`, { err: 'Disk full' }],
  [`${LOCAL} - uvicorn.error - ERROR - Disk full`, { 'code.target': 'uvicorn.error' }],
  [`${LOCAL} - Mover - MainThread - ERROR - Disk full`, { 'code.target': 'Mover', 'thread.name': 'MainThread' }],
  [`${LOCAL} mover.io     ERROR    Disk full`, { 'code.target': 'mover.io' }],
  [`${LOCAL} | ERROR | mover | Disk full`, { 'code.target': 'mover' }],
  [`${LOCAL} - météo - #7 - ERROR - Disk full`, { 'code.target': 'météo', 'log.header': '#7' }],
  [`${LOCAL}-mover-ERROR-Disk full`, { 'code.target': 'mover' }],
  [`${LOCAL} :: ERROR :: Disk full`, {}],
  [`${LOCAL} [E] Disk full`, {}],
  [`${LOCAL} [main] ERROR Mover - Disk full`, { 'code.target': 'Mover', 'thread.name': 'main' }],
  ['[2026-02-11T06:00:01.000] [ERROR] Mover - Disk full', { 'code.target': 'Mover' }],
  [`<27>${TIME} n1 Disk full`, { 'syslog.facility': 3 }],
  [`{"levelname":"ERROR","created":1770789601,"msg":"Disk %s","args":["full"]}`, { msg: 'Disk %s', args: ['full'] }],
  [`{"timestamp":"${TIME}","level":"ERROR","message":"Disk full","target":"io"}`, { 'code.target': 'io' }],
  [`${LOCAL}|ERROR|Disk full`, {}],
  [`${LOCAL}:ERROR:mover:Disk full`, { 'code.target': 'mover' }],
  [`${LOCAL}:mover:ERROR:Disk full`, { 'code.target': 'mover' }],
  [`${LOCAL}\tERROR\tDisk full`, {}],
  [`${LOCAL} <Error> Disk full`, {}],
  [`[${LOCAL}][ERROR][mover] Disk full`, { 'code.target': 'mover' }],
  [`[${LOCAL}] {io.py:41} ERROR - Disk full`, { 'code.target': 'io.py:41' }],
  [`[${LOCAL}] app.ERROR: Disk full`, { 'code.target': 'app' }],
  [`[${LOCAL}: ERROR/MainProcess] Disk full`, { 'log.header': 'MainProcess' }],
  [`[${TIME} ERROR mover::io] Disk full`, { 'code.target': 'mover::io' }],
  [`${LOCAL} ERROR 311 --- [   main] c.e.Mover   : Disk full`, { 'code.target': 'c.e.Mover', 'thread.name': 'main' }],
  [
    `${LOCAL} [pool-1-thread-2] ERROR c.e.Mover - Disk full`,
    { 'code.target': 'c.e.Mover', 'thread.name': 'pool-1-thread-2' },
  ],
  [`ERROR [${LOCAL}] c.e.Mover: Disk full`, { 'code.target': 'c.e.Mover' }],
  ['11-Feb-2026 06:00:01 SEVERE [main] Disk full', { level: 'SEVERE', 'thread.name': 'main' }],
  ['2026/02/11 07:00:01 +0100 [ERR] Disk full', { level: 'ERR' }],
  ['[Wed Feb 11 06:00:01 2026] [core:error] [pid 7] Disk full', { 'code.target': 'core', 'log.header': 'pid 7' }],
  [
    `ts=${TIME} lvl=error msg="Disk full" n=2 v=1.10 q="a \\"b\\"" e= dry`,
    { n: 2, v: '1.10', q: 'a "b"', e: '', dry: true },
  ],
  [
    `password=${SECRET} time=${TIME} level=error token="${SECRET}" msg="Disk full"`,
    { password: '[REDACTED]', token: '[REDACTED]' },
  ],
  [`error: Disk full {"n":2,"timestamp":"${TIME}"}`, { n: 2 }],
  [`<27>${TIME} n1 mover[311]: Disk full`, { 'syslog.facility': 3 }],
  [`2026-02-11T07:00:01+01:00 n1 mover[311]: level=error msg="Disk full"`, {}],
  [`2026-02-11T07:00:01+01:00 n1 mover[311]:  {"level":50,"msg":"Disk full"}`, {}],
  [`<14>1 ${TIME} n1 mover 311 - - 2026-02-11 07:00:01+01:00 ERROR Disk full`, { 'syslog.facility': 1 }],
  [`{"__REALTIME_TIMESTAMP":"1770789601000000","PRIORITY":"3","MESSAGE":[${[...Buffer.from('Disk full')]}]}`, {}],
  [
    `{"__REALTIME_TIMESTAMP":"1770789601000000","PRIORITY":"6","MESSAGE":"ERROR:root:Disk full"}`,
    { PRIORITY: undefined, 'code.target': 'root' },
  ],
  [`mover-1  | ${LOCAL} ERROR Disk full`, {}],
  [`${TIME} stderr F ERROR Disk full`, {}],
])('%s is an error at its time', async (line, attributes) => {
  const [record, ...others] = await read(line);
  expect([record.timestamp.replace(/\.0+/, ''), record.severityText, record.body, others]).toEqual([
    TIME,
    'ERROR',
    'Disk full',
    [],
  ]);
  expect(record.attributes).toEqual(attributes);
});

test.each([
  [`${LOCAL} INFO ERROR count is 0`, 'INFO', 'ERROR count is 0'],
  [`${LOCAL} WARN data.grib: no such file`, 'WARN', 'data.grib: no such file'],
  [`${LOCAL} - WARNING - Failed - will retry`, 'WARN', 'Failed - will retry'],
  [`${TIME} info: ERROR: not one`, 'INFO', 'ERROR: not one'],
  [`[${LOCAL}: INFO/MainProcess][add(7)] Done`, 'INFO', '[add(7)] Done'],
  ['[Wed Feb 11 06:00:01 2026] [rewrite:trace3] [pid 7] Applied', 'TRACE', 'Applied'],
  ['2026-02-11 06:00 WARN Late', 'WARN', 'Late'],
  [`${TIME} http: GET /`, 'DEBUG', 'GET /'],
  ['MSG:[06:00:01 11.2.2026] ', 'INFO', 'MSG:[06:00:01 11.2.2026]'],
  [`${LOCAL} INFO -5 degrees`, 'INFO', '-5 degrees'],
  [`${LOCAL} INFO [1/5] Building`, 'INFO', '[1/5] Building'],
  ['[2026-02-11T06:00:01.000] sched: Allocate JobId=7 NodeList=n1', 'INFO', 'sched: Allocate JobId=7 NodeList=n1'],
  ['[2026-02-11T06:00:01.000] debug5: polling', 'DEBUG', 'polling'],
  [
    'slurmstepd: error: *** JOB 7 CANCELLED AT 2026-02-11T06:00:01 ***',
    'ERROR',
    '*** JOB 7 CANCELLED AT 2026-02-11T06:00:01 ***',
  ],
  ['2026-02-11T06:00:01+00:00 n1 slurmd[7]: error: no space', 'ERROR', 'error: no space'],
])('%s keeps its whole message', async (line, severityText, body) => {
  const [record] = await read(line);
  expect([record.severityText, record.body, marksOf(record)]).toEqual([severityText, body, []]);
});

test.each([
  'Connection error occurred',
  'Error opening the file',
  'Ignoring ERROR from the server',
  'Connection refused: will retry',
  'HTTP request failed',
  'Échec après ERROR du serveur',
  'http: TLS handshake error',
  '[AUDIT] Signed in',
  'the last job ended with ERROR again',
])('"%s" after a time has no level, so the line is marked, whole and dated', async (text) => {
  const line = `2026-02-11T06:00:01+00:00 ${text}`;
  expect(await read(line)).toMatchObject([
    { timestamp: TIME, body: line, attributes: { 'convert.unrecognised': true } },
  ]);
});

test("ecFlow's and Slurm's own logs are read in full", async () => {
  for (const name of ['ecflow.log', 'slurmctld.log']) {
    const lines = sample(name).trimEnd().split('\n');
    const records = await read(sample(name));
    expect(records.flatMap(marksOf)).toEqual([]);
    expect(records.map(({ severityText }) => severityText === 'ERROR')).toEqual(
      lines.map((line) => /^ERR|\] error:/.test(line)),
    );
  }
});

describe('a time that names no single date', () => {
  const times = async (text, flags) =>
    (await read(text, { timezone: 'UTC', ...flags })).map(
      ({ timestamp, attributes }) => attributes['convert.time'] ?? timestamp,
    );

  test('is marked, with its text, until --date-order settles it', async () => {
    const text = '11/02/2026 06:00:01 INFO a\n25/02/2026 06:00:01 INFO b';
    expect(await times(text, { time: TIME })).toEqual(['date_order', '2026-02-25T06:00:01Z']);
    expect((await read(text))[0].attributes['convert.written_time']).toBe('11/02/2026 06:00:01');
    expect((await times(text, { 'date-order': 'dmy' }))[0]).toBe(TIME);
    expect((await times(text, { 'date-order': 'mdy' }))[0]).toBe('2026-11-02T06:00:01Z');
  });

  test('takes its year from --time, and goes on over New Year', async () => {
    const text = '<14>Dec 31 23:59:59 n1 a: x\nE0101 00:00:01.5 7 a.go:1] y\nDec 31 23:59:58 n1 a: late';
    expect(await times(text)).toEqual(['no_year', 'no_year', 'no_year']);
    expect(await times(text, { time: '2025-12-01' })).toEqual([
      '2025-12-31T23:59:59Z',
      '2026-01-01T00:00:01.5Z',
      '2025-12-31T23:59:58Z',
    ]);
  });

  test('takes its day from --time as that was written, and goes on over midnight', async () => {
    const text = '23:59:59 [main] INFO a\n00:00:01 [main] INFO b';
    expect(await times(text)).toEqual(['no_date', 'no_date']);
    expect(await times(text, { time: '2026-02-11', timezone: '+01:00' })).toEqual([
      '2026-02-11T22:59:59Z',
      '2026-02-11T23:00:01Z',
    ]);
  });

  test("gives way to the container runtime's", async () => {
    const [record] = await read(`${TIME} 2026-02-11 07:00:01 INFO a`, {});
    expect([record.timestamp, record.attributes]).toEqual([TIME, { 'convert.time': 'container' }]);
  });
});

describe('a stack trace', () => {
  const NODE = 'TypeError: gone\n    at send (mover.js:41:9)';
  const stacks = async (text) =>
    (await read(text)).map(({ body, attributes }) => [body, attributes['exception.stacktrace']]);

  test.each([
    NODE,
    'error: relation "runs" does not exist\n    at parse (parser.js:1:1)',
    'AssertionError [ERR_ASSERTION]: differ:\n1 !== 2\n    at a (a.js:1:1) {\n  code: 1\n}',
    'Exception in thread "main" a.b.Gone: x\n\tat a.B.c(B.java:1)\nCaused by: a.b.Inner: two\nlines\n\t... 1 more',
    'Traceback (most recent call last):\n  File "m.py", line 1, in <module>\n    f(level=1)\nKeyboardInterrupt',
  ])('joins the record above it, and leaves the next line alone: %j', async (stack) => {
    expect(await stacks(`${LOCAL} ERROR Failed\n${stack}\nDone`)).toEqual([
      ['Failed', stack],
      ['Done', undefined],
    ]);
  });

  test("joins its own container's record, and the records stay in order", async () => {
    const [heading, frame] = NODE.split('\n');
    const text = `a-1 | ${LOCAL} ERROR Failed\nb-1 | ${LOCAL} INFO Fine\na-1 | ${heading}\nb-1 | ${LOCAL} INFO More\na-1 | ${frame}`;
    expect(await stacks(text)).toEqual([
      ['Failed', NODE],
      ['Fine', undefined],
      ['More', undefined],
    ]);
  });

  test.each([30, 50])('joins a JSON record at level %i', async (level) => {
    expect(await stacks(`{"level":${level},"time":1770789601000,"msg":"Before"}\n${NODE}`)).toEqual([['Before', NODE]]);
  });

  test('is an error of its own if no record is above it', async () => {
    expect(await read(NODE)).toMatchObject([{ severityText: 'ERROR', body: 'TypeError: gone' }]);
  });

  test('still passes the filters of view when they hide the JSON record that it joined', () => {
    const input = `{"level":30,"time":1770789601000,"msg":"Before"}\n${NODE}\n`;
    expect(barograph(['view', '--level', 'error'], input).stdout).toBe(`${NODE}\n`);
    expect(barograph(['view', '--level', 'error', '--records-only'], input).stdout).toBe('');
  });

  test.each([
    ['throw new TypeError("gone")', 'TypeError'],
    ['Promise.reject(new RangeError("gone"))', 'RangeError'],
    ['const e = new (require("events"))(); e.emit("error", Object.assign(new Error("gone"), { code: 1 }))', 'Error'],
  ])("takes in all of Node's report of %s", async (program, type) => {
    const { stderr } = spawnSync(process.execPath, ['-e', program], { encoding: 'utf8' });
    expect(await read(`${LOCAL} INFO Started\n${stderr}`)).toMatchObject([
      { body: 'Started', attributes: { 'exception.type': type, 'exception.message': 'gone' } },
    ]);
  });

  test('names the last error of a Python chain whose messages have several lines', async () => {
    const raised = (line) => `Traceback (most recent call last):\n> File "m.py", line 1, in f\n${line}`;
    const chain = 'The above exception was the direct cause of the following exception:';
    const stack = `${raised('a.Inner: one\ntwo')}\n\n${chain}\n\n${raised('b.Outer: three\n[SQL: SELECT 1]')}`;
    expect(await read(`${LOCAL} ERROR Failed\n${stack}\nDone`)).toMatchObject([
      { attributes: { 'exception.type': 'b.Outer', 'exception.stacktrace': stack } },
      { body: 'Done' },
    ]);
  });

  describe.each([
    ['a syslog file', (text, pid) => `Feb 11 06:00:01 n1 mover[${pid}]: ${text}`],
    ['RFC 5424', (text, pid) => `<14>1 ${TIME} n1 mover ${pid} - - ${text}`],
    ['the journal', (text, pid) => JSON.stringify({ PRIORITY: '6', _PID: `${pid}`, MESSAGE: text })],
  ])('that %s has a line at a time', (_, wrap) => {
    const PYTHON = 'Traceback (most recent call last):\n  File "m.py", line 1, in f\nOSError: no space';
    const from = (pid, text) => text.split('\n').map((line) => wrap(line, pid));

    test.each(['Failed', 'Upload: failed'])('joins the record "%s" of its process', async (body) => {
      expect(await stacks(from(7, `Started\n${body}\n${PYTHON}\nDone`).join('\n'))).toEqual([
        ['Started', undefined],
        [body, PYTHON],
        ['Done', undefined],
      ]);
    });

    test("does not join another process's record", async () => {
      expect(await stacks([...from(8, 'Fine'), ...from(7, NODE)].join('\n'))).toEqual([
        ['Fine', undefined],
        ['TypeError: gone', NODE],
      ]);
    });
  });

  test('is not awaited for long from a quiet container while another one writes', async () => {
    const { child, output } = startBarograph(['view', '--compact']);
    const write = (name) => child.stdin.write(`${name}-1 | {"level":30,"time":1770789601000,"msg":"From ${name}"}\n`);
    write('quiet');
    let written = 0;
    for (; !output.stdout.includes('From quiet') && written < 250; written++) await setTimeout(50, write('busy'));
    expect(written).toBeLessThan(250);
  }, 20_000);

  test("is not made of an error's name that has no frames", async () => {
    expect(await stacks(`${LOCAL} INFO a\nError: b\nc`)).toEqual([
      ['a', undefined],
      ['Error: b', undefined],
      ['c', undefined],
    ]);
  });
});

test('no secret gets out by being split from its name, or by standing behind a header', async () => {
  const keyLine = 'MIIEvQIBADANBgkqhkiG9w0BAQEFAASC'.repeat(2);
  const key = [`-----BEGIN ${['PRIVATE', 'KEY'].join(' ')}-----`, keyLine].map(
    (line) => `MSG:[06:00:01 11.2.2026] ${line}`,
  );
  const text = [
    `${LOCAL} INFO [main] db.password: ${SECRET}`,
    `Traceback (most recent call last):\npassword: ${SECRET}`,
    ...key,
  ];
  expect(JSON.stringify(await read(text.join('\n')))).not.toMatch(new RegExp(`${SECRET}|MIIE`));
});

test('--pattern comes first, makes attributes of other groups, and keeps what it does not reach', async () => {
  const pattern = String.raw`^(?P<host>\w+) \| (?<time>\S+ \S+) (?<level>\w+) (?<body>\w+)`;
  const lines = [`n1 | ${LOCAL} SEVERE Full`, `n2 | ${LOCAL} LOUD Two words`, `${LOCAL} WARN Built in`];
  expect(
    (await read(lines.join('\n'), { pattern, timezone: 'UTC' })).map(({ severityText, body, attributes }) => [
      severityText,
      body,
      attributes,
    ]),
  ).toEqual([
    ['ERROR', 'Full', { host: 'n1', level: 'SEVERE' }],
    ['INFO', 'Two', { host: 'n2', level: 'LOUD', 'log.record.original': lines[1], 'convert.level': 'unknown' }],
    ['WARN', 'Built in', {}],
  ]);
});

test('a failed migration is counted and fails the check, and a sound one passes for HPC', () => {
  const good = 'mars - ERROR  - 20260211.060004 - Expected 12, got 10.\n';
  const failed = barograph(
    ['convert', ...SERVICE, '--timezone', 'UTC'],
    `${good}what\n{"level":"loud","message":"x"}\n`,
  );
  expect(failed.stderr).toMatch(
    /: 1 line not recognised, 2 not dated, 1 with a level in doubt, of 3 records written\n$/,
  );
  expect(checked(failed.stdout)).toMatchObject({ status: 1, rules: ['conversion'] });

  const nameless = barograph(['convert', '--timezone', 'UTC'], good).stdout;
  expect(checked(nameless).rules).toContain('placeholders');
  const sound = barograph(['convert', ...SERVICE, '--resource', 'host.name=n1', '--resource', 'a=b=c'], nameless);
  expect(parseLines(sound.stdout)[0].resource).toMatchObject({ 'service.name': 'mover', 'host.name': 'n1', a: 'b=c' });
  expect([sound.stderr, checked(sound.stdout, '--strict', '--profile', 'hpc').status]).toEqual(['', 0]);
});

test('no input crashes a reader or loses a line', async () => {
  const starts = [
    ...[
      '',
      '',
      LOCAL,
      TIME,
      `[${LOCAL}]`,
      '11/02/26 06:00:01',
      'Feb 29 06:00:01 n1 a:',
      '<27>Feb 11 06:00:01 a:',
      '9999-12-31 23:59:59',
    ],
    ...[
      'ERR:[06:00:01 31.2.2026]',
      'mars - INFO - 20260211.060001 -',
      `003 ${LOCAL} (E)`,
      '[2026-02-11T06:00:01]',
      'srun: error:',
    ],
    ...[
      'level=info msg=',
      'ERROR:root:',
      'Traceback (most recent call last):\n',
      '  File "a", line 1',
      '    at ',
      'Error: ',
      'Caused by: ',
    ],
    ...['Feb 11, 2026 6:00:01 AM a b\n', 'SEVERE: ', '<14>1 - - - - - - ', '{"level":"info","msg":"', 'info: '],
  ];
  const noise = fc.string({
    unit: fc.constantFrom(...' \t[](){}<>|:-=",\\', ' INFO ', 'error', 'a.b', '"}', ' - '),
    maxLength: 5,
  });
  const line = fc.tuple(fc.constantFrom(...starts), noise, noise);
  await fc.assert(
    fc.asyncProperty(fc.array(line, { maxLength: 8 }), async (lines) => {
      const text = lines.map(([start, before, after], index) => `${start}${before}w${index}w${after}`).join('\n');
      const output = JSON.stringify(await read(text));
      for (const index of lines.keys()) expect(output).toContain(`w${index}w`);
    }),
    { seed: 14, numRuns: 1500 },
  );
});

test("no value under a logger's key crashes a reader or loses the record", async () => {
  const keys = 'level time timestamp msg message err exception record text fields log log.level loggerName thrown data';
  const more = 'MESSAGE PRIORITY short_message level_name asctime @message @fields resourceLogs severityText instant';
  const key = fc.constantFrom(
    ...`${keys} ${more} scopeLogs logRecords body levelStr seconds cause stack toString`.split(' '),
  );
  const scalar = fc.oneof(fc.constantFrom('info', TIME, LOCAL, '', null, true), fc.double(), fc.integer());
  const { object } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, scalar, tie('object'), fc.array(tie('value'), { maxLength: 2 })),
    object: fc.dictionary(key, tie('value'), { maxKeys: 6 }),
  }));
  await fc.assert(
    fc.asyncProperty(object, async (fields) => {
      const records = await read(JSON.stringify({ ...fields, own: 'kept' }));
      expect(JSON.stringify(records)).toContain('kept');
      expect(Date.parse(records[0].timestamp)).not.toBeNaN();
    }),
    { seed: 14, numRuns: 1500 },
  );
});

test('a log that was copied from a web page, with no-break spaces, reads as the original does', () => {
  const lines = `MSG:[22:43:19 19.12.2026] Server is HALTED\n2026-02-11 06:00:01 ERROR Login with password ${SECRET} failed\n`;
  const { stdout } = barograph(['convert', '--timezone', 'UTC'], lines.replaceAll(' ', '\xa0'));
  expect(stdout).toBe(barograph(['convert', '--timezone', 'UTC'], lines).stdout);
  expect(parseLines(stdout).map(({ severityText }) => severityText)).toEqual(['INFO', 'ERROR']);
});
