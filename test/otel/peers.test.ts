import { execFile, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import * as api from '@opentelemetry/api';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { root, scratchFolder } from '../support/programs.js';
import { emptyProject, linkedProject, run } from '../support/projects.js';
import { startReceiver } from './receiver.js';

/** An application that has the package, and of its peers only these. */
function projectWith(...peers) {
  const project = emptyProject(scratchFolder());
  const modules = join(project, 'node_modules');
  for (const path of ['dist', 'package.json']) {
    cpSync(join(root, path), join(modules, 'barograph', path), { recursive: true });
  }
  mkdirSync(join(modules, '@opentelemetry'));
  for (const peer of peers) {
    symlinkSync(join(root, 'node_modules/@opentelemetry', peer), join(modules, '@opentelemetry', peer));
  }
  return project;
}

function write(project, name, source) {
  writeFileSync(join(project, name), source);
  return join(project, name);
}

/** Bundles a program into a folder that has no node_modules above it. */
function bundle(entry, format) {
  const outfile = join(scratchFolder(), format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
  // The OpenTelemetry SDK has CommonJS inside, which needs this in any ES bundle.
  const shim = "import { createRequire as made } from 'node:module'; const require = made(import.meta.url);";
  const banner = { js: format === 'esm' ? shim : '' };
  buildSync({ entryPoints: [entry], outfile, bundle: true, platform: 'node', format, banner, logLevel: 'error' });
  return outfile;
}

function typeCheck(project, source, ...options) {
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const files = ['types.mts', 'types.cts'].map((name) => write(project, name, source));
  return run(project, process.execPath, tsc, '--noEmit', '--strict', '--module', 'nodenext', ...options, ...files);
}

test.each(['as it is', 'bundled'])('a missing peer gives the install command for the line in use, %s', (how) => {
  const program = write(
    projectWith('api'),
    'main.js',
    `import { noopLogger } from 'barograph';
    import { captureOtelLogs, otelBridge, otlpSink } from 'barograph/otel';
    otelBridge(noopLogger);
    for (const use of [
      () => otlpSink({ exporter: { export() {}, shutdown() {} } }),
      () => captureOtelLogs(noopLogger),
    ]) try { use(); } catch (error) { console.log(error.message.split('; run: ')[1]); }`,
  );
  const { stdout } = spawnSync(process.execPath, [how === 'bundled' ? bundle(program, 'cjs') : program]);
  const commands = [
    ['resources@2', 'api@1.9'],
    ['sdk-logs@0.223', 'resources@2', 'api@1.9'],
  ].map((names) => `npm install ${names.map((name) => `@opentelemetry/${name}`).join(' ')}\n`);
  expect(String(stdout)).toBe('logs' in api ? commands.join('').replace(/@[\d.]+/g, '') : commands.join(''));
});

test.each(['import', 'require'])('without the API, the entry loads by %s, and what needs the API names it', (how) => {
  const program = write(
    projectWith(),
    'main.js',
    `import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    const { otelSink } = await ${how}('barograph/otel');
    try { otelSink({ loggerProvider: { getLogger() {} } }); } catch (error) { console.log(error.message); }`,
  );
  expect(run(root, process.execPath, program)).toBe(
    'barograph/otel needs @opentelemetry/api 1.4 or later, and found none; run: npm install @opentelemetry/api@1.9\n',
  );
});

describe.each(['as it is', 'bundled'])('with no other package, a program %s', (how) => {
  async function exportWith(protocol) {
    const receiver = await startReceiver();
    const program = write(
      projectWith(),
      'main.js',
      `import { createLogging } from 'barograph';
      import { otlpSink } from 'barograph/otel';
      const sinks = [otlpSink({ url: '${receiver.url}' })];
      const onError = (error) => console.log(error.message);
      createLogging({ service: { name: 'mover', version: '1.4.0' }, sinks, onError }).logger.info('Alone');`,
    );
    const env = { OTEL_EXPORTER_OTLP_PROTOCOL: protocol };
    const { stdout } = await promisify(execFile)(
      process.execPath,
      [how === 'bundled' ? bundle(program, 'cjs') : program],
      { env },
    );
    return [stdout, receiver.bodies()];
  }

  test.each(['http/protobuf', 'http/json'])('exports over %s', async (protocol) => {
    expect(await exportWith(protocol)).toEqual(['', ['Alone']]);
  });

  test('that is told to use gRPC gets one error, with the install command', async () => {
    const command = /^[^\n]*; run: npm install @opentelemetry\/exporter-logs-otlp-grpc@0.223 [^\n]*\n$/;
    expect(await exportWith('grpc')).toEqual([expect.stringMatching(command), []]);
  });
});

test('captureOtelLogs reaches the early loggers of a second copy of api-logs, until its release', () => {
  const project = projectWith('api', 'api-logs', 'sdk-logs');
  const library = join(project, 'node_modules/library');
  const name = 'node_modules/@opentelemetry/api-logs';
  cpSync(join(root, name), join(library, name), { recursive: true, dereference: true });
  write(library, 'index.js', "exports.logs = require('@opentelemetry/api-logs').logs;");
  const program = write(
    project,
    'main.js',
    `import { createLogging } from 'barograph';
    import { captureOtelLogs } from 'barograph/otel';
    import { logs } from 'library';
    const { logger } = createLogging({ sinks: [{ write: ({ body }) => console.log(body) }] });
    for (const body of ['First', 'Second']) {
      const early = logs.getLogger('pg');
      const release = captureOtelLogs(logger);
      early.emit({ body });
      release();
      early.emit({ body: 'Released' });
    }`,
  );
  expect(run(project, process.execPath, program)).toBe('First\nSecond\n');
});

test.each(['esm', 'cjs'])('a program bundled as %s exports a bridged record through a spool', async (format) => {
  const receiver = await startReceiver();
  const program = write(
    linkedProject(scratchFolder()),
    'main.js',
    `import { logs } from '@opentelemetry/api-logs';
    import { createLogging } from 'barograph';
    import { captureOtelLogs, otlpSink } from 'barograph/otel';
    import * as api from '@opentelemetry/api';
    const early = (Reflect.get(api, 'logs') ?? logs).getLogger('early');
    const sinks = [otlpSink({ url: '${receiver.url}', spool: { directory: 'spool' } })];
    captureOtelLogs(createLogging({ service: { name: 'mover', version: '1.4.0' }, sinks }).logger);
    logs.getLogger('pg').emit({ body: 'Bundled' });
    setTimeout(() => early.emit({ body: 'Taken early' }));`,
  );
  await promisify(execFile)(process.execPath, [bundle(program, format)], { cwd: scratchFolder() });
  expect(receiver.records).toMatchObject([{ body: 'Bundled', scope: 'pg' }, { body: 'Taken early' }]);
});

test('the public types compile without the optional peers', () => {
  const source = `
    import { otlpSink } from 'barograph/otel';
    otlpSink({ exporter: { export: (records, done) => done({ code: records[0]?.severityNumber ?? 0 }), async shutdown() {} } });
    // @ts-expect-error
    otlpSink({ protocol: 'grpc' });`;
  expect(typeCheck(projectWith(), source)).toBe('');
});

test("the public types fit the SDK's", () => {
  const source = `
    import { logs } from '@opentelemetry/api-logs';
    import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-grpc';
    import { LoggerProvider } from '@opentelemetry/sdk-logs';
    import { createLogging } from 'barograph';
    import { otelBridge, otelSink, otlpSink } from 'barograph/otel';
    const loggerProvider = new LoggerProvider({ processors: [otelBridge(createLogging().logger)] });
    createLogging({ sinks: [otlpSink({ exporter: new OTLPLogExporter() }), otelSink({ loggerProvider })] });
    otelSink({ loggerProvider: logs.getLoggerProvider() });`;
  expect(typeCheck(linkedProject(scratchFolder()), source, '--skipLibCheck')).toBe('');
});
