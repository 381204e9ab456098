import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ownName } from '../../src/otel/spool/owner.js';
import { scratchFolder } from '../support/programs.js';
import { endOf, exporting, gapsIn, numbers, startExporting } from './exporting.js';
import { eventually, hang, startReceiver } from './receiver.js';

const HEADER = '{"format":"barograph-spool","version":1}\n';
const LONG_AGO = new Date(Date.now() - 3_600_000);

async function setUp({ answer, maxBytes } = {}) {
  const receiver = await startReceiver(answer);
  const directory = join(scratchFolder(), 'spool');
  fs.mkdirSync(directory);
  const paths = () => fs.readdirSync(directory).map((name) => join(directory, name));
  return { receiver, directory, paths, options: { url: receiver.url, spool: { directory, maxBytes } } };
}

const line = (body) =>
  `{"timestamp":"2026-02-11T12:20:43.000Z","severityText":"INFO","severityNumber":9,"body":"${body}","resource":{},"attributes":{}}\n`;

function plant(directory, text, owner = 'free', created = 1) {
  const path = join(directory, `${String(created).padStart(15, '0')}-abc.${HEADER.length}.${owner}.spool`);
  fs.writeFileSync(path, text);
  return path;
}

test('a record is on disk, redacted, when the call returns, and gone once it is delivered', async () => {
  const { options, paths } = await setUp();
  const { logger, flush, account } = exporting(options);
  logger.info('Kept', { password: 'hunter2' });
  const text = fs.readFileSync(paths()[0], 'utf8');
  expect(JSON.parse(text.replace(HEADER, ''))).toMatchObject({ body: 'Kept', attributes: { password: '[REDACTED]' } });
  expect(fs.statSync(paths()[0]).mode & 0o007).toBe(0);
  expect(account()).toMatchObject({ queued: 1, spoolBytes: text.length - HEADER.length });
  await flush();
  expect([account(), paths()]).toMatchObject([{ delivered: 1, spoolBytes: 0 }, []]);
});

test('the committed sample of version 1 is backfilled from its offset, with its own times and resource', async () => {
  const { receiver, options, directory, paths } = await setUp();
  fs.cpSync(new URL('samples/spool-v1', import.meta.url), directory, { recursive: true });
  for (const path of paths()) fs.utimesSync(path, LONG_AGO, LONG_AGO);
  const { logger, close, account } = exporting(options);
  logger.info('New');
  await close();
  expect(receiver.bodies()).toEqual(['First', 'Second', 'New', 'Dropped 1 log record']);
  expect(receiver.records[0]).toMatchObject({
    time: Date.parse('2026-02-11T12:20:42.250Z'),
    traceId: '7f3fbbf5b8f24f32a59ec8ef9b264f93',
    scope: 'mover',
    resource: { 'service.name': 'earlier' },
    attributes: { sizes: [1, { unit: 'é' }] },
  });
  expect(account()).toMatchObject({ emitted: 5, delivered: 4, droppedByReason: { spool_corrupt: 1 } });
  expect(paths()).toEqual([]);
});

test('a file cut at any byte costs only its last record', async () => {
  const { directory, paths } = await setUp();
  const text = HEADER + line('a') + line('b');
  for (let length = 0; length <= text.length; length++) plant(directory, text.slice(0, length), 'free', length);
  const bodies = [];
  const take = (records, done) => {
    bodies.push(...records.map(({ body }) => body).filter((body) => body.length === 1));
    done({ code: 0 });
  };
  await exporting({ exporter: { export: take, shutdown() {} }, spool: { directory } }).close();
  // From the byte that completes the first record, through the second, to its two complete forms.
  expect(bodies.join('')).toBe(`${'a'.repeat(line('b').length)}abab`);
  expect(paths()).toEqual([]);
});

test('damaged lines cost only themselves', async () => {
  const { receiver, options, directory } = await setUp();
  plant(directory, `${HEADER}${line('a')}\0\0\0\nnull\n{"body":"x"}\n${'x'.repeat(600_000)}\n${line('b')}`);
  const { close, account } = exporting(options);
  await close();
  expect(receiver.bodies().filter((body) => !body.startsWith('Dropped'))).toEqual(['a', 'b']);
  expect(account().droppedByReason).toEqual({ spool_corrupt: 4 });
});

test('a byte that is not UTF-8 arrives as U+FFFD, since a receiver would refuse its batch', async () => {
  const { receiver, options, directory } = await setUp();
  plant(directory, Buffer.from(HEADER + line('caf\xe9') + line('b'), 'latin1'));
  await exporting(options).close();
  expect(receiver.bodies()).toEqual(['caf\ufffd', 'b']);
});

test('a file of an unknown version is reported, left as it is and takes no room; other files are ignored', async () => {
  const { receiver, options, directory, paths } = await setUp({ maxBytes: 1000 });
  const text = HEADER.replace('1', '2') + line('Future').repeat(20);
  const future = plant(directory, text);
  fs.writeFileSync(join(directory, 'notes.txt'), 'mine');
  const { logger, close, errors } = exporting(options);
  logger.info('Present');
  await close();
  expect(receiver.bodies()).toEqual(['Present']);
  expect(paths().map((path) => fs.readFileSync(path, 'utf8'))).toEqual([text, 'mine']);
  expect(errors.map(String)).toEqual([expect.stringContaining(`"${future}" alone: it is not in version 1`)]);
});

const [space, pid, start] = ownName().split('-');

test.each([
  ['a running process', ownName(), LONG_AGO, false],
  ['an earlier process with a pid that is in use again', `${space}-${pid}-${Number(start) + 1}`, new Date(), true],
  ['a process elsewhere with a pid that is free here', '000000000000-4194303-5', undefined, false],
  ['a process elsewhere, touched before the clock stepped back', `000000000000-${pid}-${start}`, new Date(4e12), true],
  ['a process elsewhere whose lease has run out', `000000000000-${pid}-${start}`, LONG_AGO, true],
])('whether a file of %s is taken over', async (_, owner, touched, isTaken) => {
  const { receiver, options, directory } = await setUp();
  const path = plant(directory, HEADER + line('Theirs'), owner);
  if (touched) fs.utimesSync(path, touched, touched);
  await exporting(options).close();
  expect([receiver.bodies(), fs.existsSync(path)]).toEqual(isTaken ? [['Theirs'], false] : [[], true]);
});

test('an owner whose file is taken from it loses nothing, and the file is found with no restart', async () => {
  const { receiver, options, paths } = await setUp();
  const { logger, account } = exporting(options);
  logger.info('Before');
  const [path] = paths();
  fs.renameSync(path, path.replace(ownName(), 'free'));
  logger.info('After');
  await eventually(() => expect(new Set(receiver.bodies())).toEqual(new Set(['Before', 'After'])));
  expect(account().dropped).toBe(0);
});

test('a directory that is removed is made again, and what it held is counted', async () => {
  const { receiver, options, directory } = await setUp();
  const { logger, close } = exporting(options);
  logger.info('Removed');
  fs.rmSync(directory, { recursive: true });
  logger.info('Kept');
  await close();
  expect([receiver.bodies()[0], gapsIn(receiver.records)]).toEqual(['Kept', [['spool_missing', 1]]]);
});

test('while the disk fails, records are exported from memory', async () => {
  const { receiver, options, directory } = await setUp();
  const { logger, close, errors } = exporting(options);
  fs.rmdirSync(directory);
  fs.writeFileSync(directory, 'in the way');
  for (const index of numbers(3)) logger.info(index);
  await close();
  expect([receiver.bodies(), errors]).toMatchObject([numbers(3), [{ code: 'EEXIST' }]]);
});

test('a full spool keeps the oldest records within maxBytes, and reports the rest as a gap', async () => {
  const { receiver, options, paths } = await setUp({ maxBytes: 20_000 });
  const { logger, close, account } = exporting(options);
  for (const index of numbers(500)) logger.info(index);
  const { queued, dropped } = account();
  const bytes = paths().reduce((sum, path) => sum + fs.statSync(path).size, 0);
  expect([bytes > 19_000, bytes <= 20_000, queued + dropped]).toEqual([true, true, 500]);
  await close();
  expect(receiver.bodies()).toEqual([...numbers(queued), `Dropped ${dropped} log records`]);
  expect(gapsIn(receiver.records)).toEqual([['spool_full', dropped]]);
});

test('a batch that is refused leaves the spool', async () => {
  const { receiver, options, paths } = await setUp({ answer: (_, index) => index || { status: 400 } });
  const { logger, close } = exporting(options);
  for (const index of numbers(513)) logger.info(index);
  await close();
  expect([receiver.bodies(), paths()]).toEqual([['Dropped 512 log records', '512'], []]);
});

test("a refused batch's gap spans its records' times, though another spool was read meanwhile", async () => {
  const other = await setUp();
  const busy = exporting(other.options);
  const answer = async (_, index) => {
    busy.logger.info('Elsewhere');
    await busy.flush();
    return index || { status: 400 };
  };
  const { receiver, options } = await setUp({ answer });
  let time = 1000;
  const { logger, close } = exporting(options, { clock: () => time });
  for (; time < 1003; time++) logger.info('Refused');
  await close();
  expect(receiver.records[0].attributes).toMatchObject({
    'logging.dropped.first_time': new Date(1000).toISOString(),
    'logging.dropped.last_time': new Date(1002).toISOString(),
  });
});

test.each([
  ['process.exit()', "process.on('exit', () => logger.info('1')); process.exit()"],
  ['SIGKILL', "logger.info('1'); process.kill(process.pid, 'SIGKILL')"],
  ['close', "logger.info('1'); await logging.close()"],
  ['its own end', "logger.info('1')"],
])('what a process leaves by %s in an outage, the next one sends', async (_, ending) => {
  const { receiver, options } = await setUp({ answer: () => ({ status: 503, headers: { 'retry-after': '60' } }) });
  const { records } = await endOf(startExporting(options, `logger.info('0'); ${ending}`));
  receiver.answer = () => {};
  await endOf(startExporting(options, ''));
  expect(records.map(({ body }) => body)).toEqual(numbers(2));
  expect(receiver.records).toMatchObject(
    records.map(({ body, timestamp, resource }) => ({ body, resource, time: Date.parse(timestamp) })),
  );
});

test('processes that share a directory, as writers and as heirs, deliver each record once', async () => {
  const { receiver, options, paths } = await setUp({ answer: hang, maxBytes: 8_000_000 });
  const run = (source) => endOf(startExporting(options, source, { local: false }));
  const write = (name, ending) => run(`for (let i = 0; i < 3000; i++) logger.info('${name}' + i); ${ending}`);
  const kill = "process.kill(process.pid, 'SIGKILL')";
  await Promise.all([write('a', kill), write('b', kill)]);
  receiver.answer = () => {};
  await Promise.all([write('c', ''), write('d', '')]);
  const expected = [...'abcd'].flatMap((name) => numbers(3000).map((index) => name + index));
  expect(receiver.bodies().sort()).toEqual(expected.sort());
  expect(paths()).toEqual([]);
});

test('what a terminated worker left is taken over while its process lives, and not before', async () => {
  const { receiver, options } = await setUp();
  const worker = `
    import { parentPort } from 'node:worker_threads';
    import { createLogging } from 'barograph';
    import { otlpSink } from 'barograph/otel';
    const exporter = { export() {}, async shutdown() {} };
    createLogging({ sinks: [otlpSink({ exporter, spool: ${JSON.stringify(options.spool)} })] }).logger.info('Left');
    parentPort.on('message', () => {}).postMessage('logged');`;
  const source = `
    import { once } from 'node:events';
    import { Worker } from 'node:worker_threads';
    const worker = new Worker(${JSON.stringify(worker)}, { eval: true });
    await once(worker, 'message');
    const adopted = async () => {
      const heir = createLogging({ sinks: [otlpSink(${JSON.stringify(options)})] });
      await heir.close();
      return heir.stats().sinks[0].delivered;
    };
    const before = await adopted();
    await worker.terminate();
    console.log(JSON.stringify([before, await adopted()]));`;
  const { records } = await endOf(startExporting({ url: receiver.url }, source, { local: false }));
  expect([records, receiver.bodies()]).toEqual([[[0, 1]], ['Left']]);
});

test("the spool works under Node's permission model", async () => {
  const { receiver, options, directory } = await setUp();
  const flags = process.allowedNodeEnvironmentFlags;
  const model = `${flags.has('--permission') ? '--permission' : '--experimental-permission'} ${flags.has('--allow-net') ? '--allow-net' : ''}`;
  const env = { NODE_OPTIONS: `${model} --no-warnings --allow-fs-read=* --allow-fs-write=${directory}` };
  const { stderr } = await endOf(startExporting(options, "logger.info('Allowed');", { env }));
  expect([stderr, receiver.bodies()]).toEqual(['', ['Allowed']]);
});
