// Statements in the docs that the tests of their own subject do not cover.
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { fetchRequestLogging } from '../../src/http/index.js';
import { fileSink, withContext } from '../../src/index.js';
import { routeTemplate, statusClass } from '../../src/metrics/index.js';
import { endOf, startExporting } from '../otel/exporting.js';
import { makeCertificate } from '../sinks/syslog-server.js';
import { attributesOf, capture } from '../support/capture.js';
import { root, runProgram, scratchFolder } from '../support/programs.js';
import { PAGES } from './pages.js';

test("the README's table has the major versions and the dependencies of the loggers", () => {
  const read = (path) => JSON.parse(readFileSync(join(root, path), 'utf8'));
  const packages = [
    ...['.', 'node_modules/pino', 'node_modules/winston'].map((folder) => read(`${folder}/package.json`)),
    read('test/bench/packages/package-lock.json').packages['node_modules/@logtape/logtape'],
  ];
  const [, pino, winston, logtape] = packages.map(({ version }) => Number.parseInt(version, 10));
  const counts = packages.map(({ dependencies = {} }) => Object.keys(dependencies).length);
  expect(PAGES[0].text).toContain(`| pino ${pino} | winston ${winston} | LogTape ${logtape} |`);
  expect(PAGES[0].text).toContain(`| Direct dependencies | ${counts.join(' | ')} |`);
});

test('the README and the manual have at most 21,000 words', () => {
  const words = PAGES.filter(({ path }) => path !== 'CHANGELOG.md').flatMap(({ text }) => text.match(/\S+/g));
  expect(words.length).toBeLessThanOrEqual(21_000);
});

test('the events and attributes of its own that the docs name are in the source', () => {
  const files = readdirSync(join(root, 'src'), { recursive: true }).filter((path) => path.endsWith('.ts'));
  const source = files.map((path) => readFileSync(join(root, 'src', path), 'utf8')).join('\n');
  const names = PAGES.flatMap(
    ({ text }) => text.match(/(?<=`)(?:logging|metrics|process)\.[a-z]+\.[a-z_]+(?=`)/g) ?? [],
  );
  expect(names).toContain('logging.service.unknown');
  expect(names.filter((name) => name !== 'process.stdout.write' && !source.includes(name))).toEqual([]);
});

test.each(['SLURM_JOB_ID', 'PBS_JOBID'])(
  'a record has its trace, its request and the job of %s together',
  async (name) => {
    const { logger, records } = capture({}, { [name]: '4711' });
    const traceId = '7f3fbbf5b8f24f32a59ec8ef9b264f93';
    const headers = { traceparent: `00-${traceId}-f9c3a29d03ef154f-01`, 'x-request-id': 'req-1' };
    const handler = fetchRequestLogging(logger, () => {
      logger.info('Read');
      withContext({ 'job.id': 'own' }, () => logger.info('Read'));
      return new Response();
    });
    await handler(new Request('http://127.0.0.1/', { headers }));
    expect(records.slice(0, 2)).toMatchObject([
      { traceId, attributes: { 'request.id': 'req-1', 'job.id': '4711' } },
      { attributes: { 'job.id': 'own' } },
    ]);
  },
);

test('user names and IP addresses are written by default', () => {
  const attributes = { username: 'ada', ip: '192.0.2.7', note: 'Login for user ada from 2001:db8::7' };
  expect(attributesOf(attributes)).toEqual(attributes);
});

test("a lower layer's WARN leaves the stack to the boundary, and its ERROR does not", () => {
  const { logger, records } = capture();
  for (const level of ['warn', 'error']) {
    const error = new Error('Device is not ready');
    logger[level]('Read failed', error);
    logger.error('Job failed', error);
  }
  expect(records.map(({ attributes }) => 'exception.stacktrace' in attributes)).toEqual([false, true, true, false]);
});

test('a policy with only scope rules keeps the start-up level', () => {
  const { logger, setLevel } = capture({ level: 'warn' });
  setLevel('trace');
  setLevel('grib=debug');
  expect([logger.enabled('info'), logger.enabled('warn'), logger.scope('GRIB').enabled('debug')]).toEqual([
    false,
    true,
    true,
  ]);
});

test('LOG_FORMAT has no effect when sinks are given', () => {
  const program = `import { createLogging, stdoutSink } from 'barograph';
    createLogging({ sinks: [stdoutSink()] }).logger.info('Started');`;
  expect(JSON.parse(runProgram(program, { env: { LOG_FORMAT: 'pretty' } }).stdout).body).toBe('Started');
});

test('LOG_FORMAT overrides the format json', () => {
  const program = `import { createLogging } from 'barograph';
    createLogging({ format: 'json' }).logger.info('Started');`;
  expect(runProgram(program, { env: { LOG_FORMAT: 'pretty' } }).stdout).toMatch(/^[\d:.]+ INFO +Started$/m);
});

test('a sink with the Bliss formatter has no level of its own, and at 12 shows only successes and worse', () => {
  const program = `import { blissFormatter, createDiagnostics, createLogging, stderrSink, stdoutSink } from 'barograph';
    const formatter = blissFormatter();
    const { logger } = createLogging({ sinks: [stdoutSink({ formatter }), stderrSink({ formatter, level: 12 })] });
    logger.info('Started');
    createDiagnostics(logger, 'BLISS').done('Built');`;
  const { stdout, stderr } = runProgram(program, { env: { NODE_ENV: 'production' } });
  expect(stdout).toContain('Started');
  expect(stderr).toBe('[BLISS::DONE] Built\n\n');
});

test('sinks of one kind are named file, file-2 and so on', async () => {
  const folder = scratchFolder();
  const { stats, close } = capture({ sinks: ['a', 'b', 'c'].map((name) => fileSink({ path: join(folder, name) })) });
  await close();
  expect(stats().sinks.map(({ name }) => name)).toEqual(['file', 'file-2', 'file-3']);
});

test('a key is cut at 1 KiB', () => {
  const [key] = Object.keys(attributesOf({ ['step '.repeat(1000)]: 1 }));
  expect(key).toMatch(/^step .*\[truncated\]$/);
  expect(key.length).toSatisfy((length) => length > 1000 && length <= 1024);
});

test('the throttle tells events apart by their first 200 characters', () => {
  const { logger, stats, close } = capture({ throttle: { first: 1, intervalMs: 60_000 } });
  onTestFinished(close);
  for (const length of [199, 200]) for (const end of 'ab') logger.info('.'.repeat(length) + end);
  expect(stats().throttled).toBe(1);
});

test('statusClass and routeTemplate give what the metrics page shows', () => {
  expect([statusClass(404), routeTemplate('/items/123456?full=1')]).toEqual(['4xx', '/items/{id}']);
});

test("the certificate variables apply to the OTLP sink's requests", async () => {
  const { key, cert, keyFile, certFile } = makeCertificate();
  const bodies = [];
  const server = createServer({ key, cert, ca: cert, requestCert: true }, async (request, response) => {
    bodies.push(await text(request));
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const env = {
    OTEL_EXPORTER_OTLP_CERTIFICATE: certFile,
    OTEL_EXPORTER_OTLP_CLIENT_CERTIFICATE: certFile,
    OTEL_EXPORTER_OTLP_CLIENT_KEY: keyFile,
  };
  await endOf(startExporting({ url: `https://127.0.0.1:${server.address().port}` }, "logger.info('Started')", { env }));
  expect(bodies).toEqual([expect.stringContaining('Started')]);
});

test('deeply nested contexts keep the first and the last of their names, about 1,000 in all', () => {
  const { logger, records } = capture({ limits: { items: 5000 } });
  const nest = (depth) => {
    const names = Array.from({ length: 10 }, (_, index) => [`step${depth * 10 + index}`, 1]);
    withContext(Object.fromEntries(names), () => (depth < 299 ? nest(depth + 1) : logger.info('Read')));
  };
  nest(0);
  expect(records[0].attributes).toMatchObject({ step0: 1, step2999: 1 });
  expect(Object.keys(records[0].attributes).length).toSatisfy((count) => count >= 1000 && count < 1200);
});

// `mostMiB` is above what a full cache holds, and below what `count` calls would add to one with no bound.
test.each([
  ['keys', 20_000, 4, "logger.info('Read', { ['step' + n]: 1 })"],
  [
    'stack frames',
    3000,
    2,
    "logger.error('Failed', Object.assign(new Error(), { stack: 'Error' + ('\\n    at f (a.js:' + n + ')').repeat(50) }))",
  ],
  ['names in text', 15_000, 4, "logger.info('Read with a_long_name_of_setting_' + n + '_key=abc')"],
  ['children and contexts', 20_000, 2, "withContext({ n }, () => logger.child({ m: n }).info('Read'))"],
  ["Nest's contexts", 10_000, 2, "nest.log('Read', 'Service' + n)"],
  ['output while the console is captured', 4000, 8, "console.log(n + ' was read'.repeat(400))"],
])('memory does not grow with ever-new %s', (_, count, mostMiB, call) => {
  const program = `import { writeSync } from 'node:fs';
    import { captureConsole, createLogging, jsonFormatter, withContext } from 'barograph';
    import { nestLogger } from 'barograph/adapters';
    const format = jsonFormatter();
    const { logger, stats } = createLogging({ sinks: [{ write: (record) => void format(record) }] });
    const nest = nestLogger(logger);
    if (${call.startsWith('console')}) captureConsole(logger);
    let n = 0;
    const heapAfter = (end) => { for (; n < end; n++) ${call}; gc(); return process.memoryUsage().heapUsed; };
    const before = heapAfter(${count});
    writeSync(1, JSON.stringify([heapAfter(${2 * count}) - before, stats().sinks[0].delivered]));`;
  const { stdout, stderr } = runProgram(program, { env: { NODE_OPTIONS: '--expose-gc' } });
  expect(stderr).toBe('');
  const [growth, delivered] = JSON.parse(stdout);
  expect(delivered).toBe(2 * count);
  expect(growth).toBeLessThan(mostMiB * 2 ** 20);
});
