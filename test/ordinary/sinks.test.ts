// Each ordinary program, without Barograph and with it on each kind of sink.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { Transform } from 'node:stream';
import { finished } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { fileSink, streamSink, syslogSink, withContext } from '../../src/index.js';
import { otlpSink } from '../../src/otel/index.js';
import { allRecordsIn, loggingTo, numbersIn, program, range, readAll, recordsIn, until } from '../sinks/support.js';
import { syslogServer } from '../sinks/syslog-server.js';
import { parseLines, scratchFolder, startProgram } from '../support/programs.js';
import { PROGRAMS } from './programs.js';

/** The application's own context, which a sink of its own may read. */
const tenants = new AsyncLocalStorage();
const tenantOf = (n) => `tenant-${n % 7}`;
const lineOf = (record) => `${JSON.stringify(record)}\n`;
const newPath = (name = 'app.log') => join(scratchFolder(), name);
const unusedStream = { writableNeedDrain: false };

function onFile(options) {
  const folder = scratchFolder();
  return { sink: fileSink({ path: join(folder, 'app.log'), ...options }), read: () => allRecordsIn(folder) };
}

/** A sink over a file stream, or over a transform in front of one. */
function onStream(makeSink, transform = undefined, path = newPath()) {
  const file = createWriteStream(path);
  transform?.pipe(file);
  const stream = transform ?? file;
  const read = async () => {
    stream.end();
    await finished(file);
    return recordsIn(path);
  };
  return { sink: makeSink(stream), stream, read };
}

/** A custom sink, which notes the application's context in which it gets each record. */
function custom(then) {
  const records = [];
  const write = (record) => then(records.push({ ...record, calledFor: tenants.getStore() }));
  return { sink: { write }, read: () => records };
}

const toLines = (make) =>
  new Transform({ writableObjectMode: true, transform: (value, _, done) => done(null, make(value)) });

const SINKS = {
  file: () => onFile({}),
  'buffered, rotated file': () => onFile({ buffered: true, rotate: { maxBytes: 2_000_000 } }),
  'file with a formatter': () => onFile({ formatter: (record) => JSON.stringify(record) }),
  'file stream': () => onStream((stream) => streamSink({ stream })),
  'gzip stream': () => onStream((stream) => streamSink({ stream }), createGzip(), newPath('app.log.gz')),
  'stream in object mode': () => onStream((stream) => streamSink({ stream }), toLines(String)),
  'object stream as the sink': () => onStream((stream) => stream, toLines(lineOf)),
  'custom, over a stream': () => onStream((stream) => ({ write: (record) => stream.write(lineOf(record)) })),
  'custom and async, over a stream': () =>
    onStream((stream) => ({ write: async (record) => stream.write(lineOf(record)) })),
  'custom, round a stream sink': () =>
    onStream((stream) => {
      const inner = streamSink({ stream });
      return { write: (record) => void inner.write(record), flush: inner.flush };
    }),
  custom: () => custom(() => {}),
  'custom, asynchronous': () => custom(() => new Promise(setImmediate)),
  async syslog() {
    const server = await syslogServer('tcp');
    const read = (count) => until(() => server.messages.length >= count).then(server.records);
    return { sink: syslogSink({ port: server.port, protocol: 'tcp' }), read };
  },
  OTLP() {
    const records = [];
    const exporter = { export: (batch, done) => done(records.push(...batch) && { code: 0 }), async shutdown() {} };
    return { sink: otlpSink({ exporter }), read: () => records };
  },
};

describe.each(Object.entries(PROGRAMS))('%s', (name, { run, count }) => {
  const alone = () => run({ log() {}, stream: unusedStream }, count);

  test.each(Object.keys(SINKS))('is the same with a sink, and loses nothing: %s', async (kind) => {
    const { sink, stream = unusedStream, read } = await SINKS[kind]();
    const { logger, close, errors, account } = loggingTo([sink]);
    const log = (n) =>
      tenants.run(tenantOf(n), () => withContext({ tenant: tenantOf(n) }, () => logger.info('Step', { n })));
    expect(await run({ log, stream }, count)).toEqual(await alone());
    await close();
    expect([errors, account().droppedByReason]).toEqual([[], {}]);
    const records = await read(count);
    expect(numbersIn(records).join()).toBe(range(0, count).join());
    const isInOwnContext = ({ attributes: { n, tenant }, ...record }) =>
      tenant === tenantOf(n) && (!('calledFor' in record) || record.calledFor === tenant);
    expect(records.filter((record) => !isInOwnContext(record))).toEqual([]);
  });

  test.each(['stdoutSink()', 'stdoutSink({ formatter: (record) => JSON.stringify(record) })'])(
    'has every record out when it is killed at its end: %s',
    async (sink) => {
      const body = `
        const { run, count } = (await import('./test/ordinary/programs.js')).PROGRAMS[${JSON.stringify(name)}];
        const result = await run({ log: (n) => logger.info('Step', { n }), stream: {} }, count);
        fs.writeSync(2, JSON.stringify(result));
        process.kill(process.pid, 'SIGKILL');`;
      const child = startProgram(program(sink, body));
      const [stdout, stderr] = await Promise.all([readAll(child.stdout), readAll(child.stderr), once(child, 'exit')]);
      expect(JSON.parse(stderr)).toEqual(await alone());
      expect(numbersIn(parseLines(stdout)).join()).toBe(range(0, count).join());
    },
  );
});
