import { spawnSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { parseLines, scratchFolder } from '../support/programs.js';
import { linkedProject, run } from '../support/projects.js';
import { buildRelease } from './released-build.js';

const { resolve } = createRequire(import.meta.url);

test.each(['4ac92e9', 'e862c75'])(
  'a copy of %s shares its context, its requests and its sinks with this one',
  (commit) => {
    const project = linkedProject(scratchFolder());
    symlinkSync(buildRelease(project, commit), join(project, 'node_modules/released'));
    const program = `
    import { once } from 'node:events';
    import { createServer } from 'node:http';
    const copies = [await import('released'), await import('barograph')];
    const loggers = copies.map((copy, index) => copy.createLogging({ sinks: [copies[1 - index].stdoutSink()] }).logger);
    const log = (body) => loggers.forEach((logger) => logger.info(body));
    const nest = (depth) => depth === 60 ? log('Nested') : copies[depth % 2].withContext({ ['by' + depth % 2]: depth }, () => nest(depth + 1));
    copies[1].withTrace('00-${'a'.repeat(32)}-${'b'.repeat(16)}-01', () => nest(0));
    for (const name of ['released/http', 'barograph/http']) {
      const logRequest = (await import(name)).requestLogging(copies[0].noopLogger);
      const server = createServer((request, response) => logRequest(request, response, () => response.end(log('Request'))));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      await fetch('http://127.0.0.1:' + server.address().port, { headers: { 'x-request-id': 'r1' } });
      server.close();
    }`;
    writeFileSync(join(project, 'main.js'), program);
    const nested = { body: 'Nested', traceId: 'a'.repeat(32), attributes: { by0: 58, by1: 59 } };
    const request = { body: 'Request', attributes: { 'request.id': 'r1' } };
    expect(parseLines(run(project, process.execPath, 'main.js'))).toMatchObject([
      nested,
      nested,
      ...Array(4).fill(request),
    ]);
  },
);

test('a built-in sink of e862c75 is flushed and closed, and has its losses reported, here and the reverse', () => {
  const project = linkedProject(scratchFolder());
  symlinkSync(buildRelease(project, 'e862c75'), join(project, 'node_modules/released'));
  const program = `
    import { readFileSync } from 'node:fs';
    import { Writable } from 'node:stream';
    for (const [core, other] of [['released', 'barograph'], ['barograph', 'released']]) {
      const { fileSink, streamSink } = await import(other);
      const ended = new Writable().end();
      const stalled = { write: () => new Promise(() => {}) };
      const sinks = [fileSink({ path: core + '.log', buffered: true }), streamSink({ stream: ended }), streamSink({ stream: stalled })];
      const logging = (await import(core)).createLogging({ service: { name: 'mover', version: '1' }, sinks, onError() {} });
      logging.logger.info('Sent');
      const flushed = logging.flush();
      const isWritten = readFileSync(core + '.log', 'utf8').includes('"Sent"');
      await flushed;
      await logging.close();
      const { emitted, dropped } = logging.stats().sinks[1];
      console.log(JSON.stringify({ isWritten, isCounted: dropped > 0 && dropped === emitted }));
    }`;
  writeFileSync(join(project, 'main.js'), program);
  const { stdout, stderr } = spawnSync(process.execPath, ['main.js'], { cwd: project, encoding: 'utf8' });
  expect(parseLines(stdout)).toEqual(Array(2).fill({ isWritten: true, isCounted: true }));
  expect(stderr).toBe('barograph: the stream sink dropped records: closed\n'.repeat(2));
});

test.each(['4ac92e9', 'e862c75'])('the bridge and a logger work together if one of them is of %s', (commit) => {
  const project = linkedProject(scratchFolder());
  symlinkSync(buildRelease(project, commit), join(project, 'node_modules/released'));
  const program = `
    import { LoggerProvider } from '${pathToFileURL(resolve('@opentelemetry/sdk-logs'))}';
    const secret = ['zebra', 'crossing', 9].join('-');
    const word = ['plum', 'tree', 7].join('-');
    for (const [core, otel] of [['released', 'barograph/otel'], ['barograph', 'released/otel']]) {
      const write = ({ attributes }) => JSON.stringify(attributes).includes(word) && console.log('{"attributes":"leaked"}');
      const logging = (await import(core)).createLogging({ sinks: [{ write }] });
      const print = { onEmit: ({ body, attributes }) => console.log(JSON.stringify({ body, attributes })) };
      const provider = new LoggerProvider({ processors: [(await import(otel)).otelBridge(logging.logger), print] });
      const attributes = {
        password: word,
        argv: ['--token', word, 'plain "é"'],
        variable: { name: 'DB_PASSWORD', value: word },
        other: { name: 'region', value: 'north' },
        query: { sql: 'select 1 from towns where id = $1', params: [3] },
        webKey: { kty: 'oct', k: word },
      };
      provider.getLogger('library').emit({ body: 'Saw ' + secret, attributes });
      logging.addSecret?.(secret);
      provider.getLogger('library').emit({ body: 'Saw ' + secret, attributes });
    }`;
  writeFileSync(join(project, 'main.js'), program);
  const records = parseLines(run(project, process.execPath, 'main.js'));
  expect(records.map((record) => record.attributes)).toEqual(
    Array(4).fill({
      password: '[REDACTED]',
      argv: ['--token', '[REDACTED]', 'plain "é"'],
      variable: { name: 'DB_PASSWORD', value: '[REDACTED]' },
      other: { name: 'region', value: 'north' },
      query: { sql: 'select 1 from towns where id = $1', params: [3] },
      webKey: { kty: 'oct', k: '[REDACTED]' },
    }),
  );
  // The first release has no known values.
  const later = commit === '4ac92e9' ? 'Saw zebra-crossing-9' : 'Saw [REDACTED]';
  expect(records.map((record) => record.body)).toEqual(['Saw zebra-crossing-9', later, 'Saw zebra-crossing-9', later]);
});

test.each(['4ac92e9', 'e862c75'])('metrics redact their labels by the logging of %s, and the reverse', (commit) => {
  const project = linkedProject(scratchFolder());
  symlinkSync(buildRelease(project, commit), join(project, 'node_modules/released'));
  symlinkSync(dirname(resolve('prom-client/package.json')), join(project, 'node_modules/prom-client'));
  const program = `
    for (const [core, entry] of [['released', 'barograph/metrics'], ['barograph', 'released/metrics']]) {
      const logging = (await import(core)).createLogging({ sinks: [{ write() {} }], redact: { keys: ['ward'] } });
      const metrics = (await import(entry)).createMetrics(logging, { processMetrics: false });
      metrics.counter({ name: 'visits_total', help: 'Visits.', labels: ['site', 'ward'] }).inc({ site: 'north', ward: 'seven' });
      console.log((await metrics.text()).match(/site=.*/)[0]);
    }`;
  writeFileSync(join(project, 'main.js'), program);
  expect(run(project, process.execPath, 'main.js').trim().split('\n')).toEqual(
    Array(2).fill('site="north",ward="[REDACTED]"} 1'),
  );
});

test.each(['4ac92e9', 'e862c75'])(
  'a gauge that %s defined first can be collected, removed from and reset',
  (commit) => {
    const project = linkedProject(scratchFolder());
    symlinkSync(buildRelease(project, commit), join(project, 'node_modules/released'));
    symlinkSync(dirname(resolve('prom-client/package.json')), join(project, 'node_modules/prom-client'));
    const program = `
    import { Registry } from 'prom-client';
    const registry = new Registry();
    const [theirs, ours] = await Promise.all(['released', 'barograph'].map(async (name) => {
      const logging = (await import(name)).createLogging({ sinks: [{ write() {} }] });
      return (await import(name + '/metrics')).createMetrics(logging, { registry, processMetrics: false });
    }));
    const show = async () => console.log(JSON.stringify((await registry.metrics()).match(/queue=.*/g)));
    const definition = { name: 'depth', help: 'Depth.', labels: ['queue'], maxSeries: 2 };
    const older = theirs.gauge(definition);
    older.set({ queue: 'a' }, 1);
    older.set({ queue: 'b' }, 2);
    const newer = ours.gauge(definition);
    newer.remove({ queue: 'a' });
    older.inc({ queue: 'c' });
    await show();
    newer.reset();
    await show();
    ours.gauge({ ...definition, collect: async (gauge) => gauge.set({ queue: 'd' }, await 4) });
    await show();`;
    writeFileSync(join(project, 'main.js'), program);
    expect(parseLines(run(project, process.execPath, 'main.js'))).toEqual([
      ['queue="b"} 2', 'queue="c"} 1'],
      null,
      ['queue="d"} 4'],
    ]);
  },
);
