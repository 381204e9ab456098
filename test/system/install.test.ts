import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startGrpcReceiver } from '../otel/grpc-receiver.js';
import { startReceiver } from '../otel/receiver.js';
import { parseLines, root, scratchFolder } from '../support/programs.js';
import { emptyProject, pack } from '../support/projects.js';

const folder = mkdtempSync(join(tmpdir(), 'barograph-install-'));
let tarball: string;
beforeAll(() => {
  tarball = pack(root, folder);
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const execute = promisify(execFile);
const QUIET = ['--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline'];
const install = (cwd, ...packages) => execute('npm', ['install', ...QUIET, ...packages], { cwd });
const CAPTURE = 'captureOtelLogs(noopLogger)';
const PROTO_EXPORTER =
  "{ exporter: new (await import('@opentelemetry/exporter-logs-otlp-proto')).OTLPLogExporter({ url }) }";
const otel = (...names) => names.map((name) => `@opentelemetry/${name}`);

/** An application that had these packages before it installed Barograph, which npm must do without a warning. */
async function projectWith(packages, ...flags) {
  const project = emptyProject(scratchFolder());
  if (packages.length > 0) await install(project, ...flags, ...packages);
  expect((await install(project, ...flags, tarball)).stderr).not.toMatch(/ERESOLVE|barograph/);
  return project;
}

/** What a program prints. It has the entries' exports as globals, and prints the message of what it throws. */
async function outputOf(cwd, source) {
  const program = `Object.assign(globalThis, await import('barograph'), await import('barograph/otel'));
    try { ${source} } catch (error) { console.log(error.message) }`;
  return (await execute(process.execPath, ['--input-type=module', '--eval', program], { cwd })).stdout.trim();
}

async function expectToLog(project) {
  const output = await outputOf(project, "createLogging().logger.info('Started')");
  expect(parseLines(output)).toMatchObject([{ body: 'Started' }]);
}

/** `options` is source text, in which `url` is the receiver's. */
async function expectToExport(project, options = '{ url }') {
  const receiver = await startReceiver();
  const source = `const url = '${receiver.url}/v1/logs';
    const { logger, close } = createLogging({ sinks: [otlpSink(${options})] });
    logger.info('Exported');
    await close();`;
  expect(await outputOf(project, source)).toBe('');
  expect(receiver.records).toMatchObject([{ body: 'Exported', resource: { 'service.name': 'example' } }]);
}

async function expectToCapture(project) {
  const source = `const early = (await import('@opentelemetry/api-logs')).logs.getLogger('pg');
    captureOtelLogs(createLogging().logger);
    early.emit({ body: 'Captured' });`;
  expect(parseLines(await outputOf(project, source))).toMatchObject([{ body: 'Captured' }]);
}

/** Runs the command that an error gives. */
const obey = (project, message) => install(project, ...message.split('; run: npm install ')[1].split(' '));

test('alone, it installs no other package, and exports over HTTP', async () => {
  const project = await projectWith([]);
  expect(readdirSync(join(project, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual(['barograph']);
  await expectToLog(project);
  await expectToExport(project);
});

test('told to use gRPC, it gives the command that makes it do so', async () => {
  const { url, requests } = await startGrpcReceiver((answer) => answer(null, {}));
  const source = `process.env.OTEL_EXPORTER_OTLP_PROTOCOL = 'grpc';
    const sinks = [otlpSink({ url: '${url}', headers: { 'x-site': 'bonn' } })];
    const { logger, close } = createLogging({ sinks, onError: ({ message }) => console.log(message) });
    logger.info('Exported');
    await close();`;
  const project = await projectWith([]);
  await obey(project, await outputOf(project, source));
  expect(await outputOf(project, source)).toBe('');
  expect(requests).toMatchObject([{ metadata: { 'x-site': 'bonn' }, records: [{ body: 'Exported' }] }]);
});

test.each([
  [[...otel('api@1.8'), 'prom-client@14']],
  [[...otel('api@1.0.0'), 'prom-client@11']],
  [['@sentry/node@8']],
  [otel('sdk-node@0.41')],
  [otel('api@1.10', 'sdk-logs@3', 'exporter-logs-otlp-proto@0.302')],
])('it installs, logs and exports beside %j', async (packages) => {
  const project = await projectWith(packages);
  await expectToLog(project);
  await expectToExport(project);
});

test('beside sdk-node 0.222, it exports and captures with what that installed', async () => {
  const project = await projectWith(otel('sdk-node@0.222'));
  await expectToExport(project, PROTO_EXPORTER);
  await expectToCapture(project);
});

test('beside Sentry 9 it logs, and the command in its error makes it capture', async () => {
  const project = await projectWith(['@sentry/node@9']);
  await expectToLog(project);
  await obey(project, await outputOf(project, CAPTURE));
  await expectToCapture(project);
});

test('it works with the oldest resources, logs API and logs SDK', async () => {
  const oldest = otel(
    'api@1.4.0',
    'api-logs@0.54.0',
    'resources@1.0.0',
    'sdk-logs@0.203.0',
    'exporter-logs-otlp-proto@0.204.0',
  );
  // resources 1.0 asks for api 1.0.
  const project = await projectWith(oldest, '--legacy-peer-deps');
  await expectToExport(project, PROTO_EXPORTER);
  await expectToCapture(project);
});

test('packages that are too old are named with both versions, and an exporter that is passed in still works', async () => {
  const project = await projectWith(otel('exporter-logs-otlp-proto@0.203.0', 'sdk-logs@0.202.0'));
  const message = await outputOf(project, CAPTURE);
  expect(message).toContain('sdk-logs 0.203 or later, and found 0.202.0; run: npm install');
  await expectToExport(project, PROTO_EXPORTER);
});

test.each([
  [otel('api@1.3.0'), 'api 1.4 or later, and found 1.3.0'],
  [otel('api@1.9', 'api-logs@0.53.0'), 'api-logs 0.54 or later, and found 0.53.0'],
])('with a recent SDK and %j, the error names %s', async (packages, expected) => {
  const project = await projectWith([...otel('sdk-logs@0.223'), ...packages], '--legacy-peer-deps');
  expect(await outputOf(project, CAPTURE)).toContain(
    `barograph/otel needs @opentelemetry/${expected}; run: npm install`,
  );
});

test('an SDK that cannot load for lack of the API gives the error for the API', async () => {
  const project = await projectWith(otel('sdk-logs@0.223'));
  rmSync(join(project, 'node_modules/@opentelemetry/api'), { recursive: true });
  expect(await outputOf(project, CAPTURE)).toContain('needs @opentelemetry/api 1.4 or later, and found none');
});
