import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { defaultResource, resourceFromAttributes } from '@opentelemetry/resources';
import { expect, test } from 'vitest';
import { capture } from '../support/capture.js';
import { parseLines, root, scratchFolder } from '../support/programs.js';

const resourceOf = (options, variables) => capture(options, variables).resource;

test('the resource has the service, the host and the process, and no environment unless one is known', () => {
  expect(Object.entries(resourceOf())).toEqual([
    ['service.name', 'mover'],
    ['service.version', '1.4.0'],
    ['host.name', hostname()],
    ['process.pid', process.pid],
  ]);
});

test('the OpenTelemetry variables fill what the options leave out', () => {
  const variables = {
    OTEL_SERVICE_NAME: ' "named" ',
    OTEL_RESOURCE_ATTRIBUTES:
      'service.name=listed, service.version=2,deployment.environment.name=staging,team=a%2Cb,junk,rate=5%',
    NODE_ENV: 'production',
  };
  expect(resourceOf({ service: undefined }, variables)).toMatchObject({
    'service.name': 'named',
    'service.version': '2',
    'deployment.environment': 'staging',
    team: 'a,b',
    rate: '5%',
  });
  expect(resourceOf({ environment: 'prod' }, variables)).toMatchObject({
    'service.name': 'mover',
    'deployment.environment': 'prod',
  });
  expect(resourceOf({}, { NODE_ENV: 'production' })['deployment.environment']).toBe('production');
});

test("an OpenTelemetry Resource is taken, but not the SDK's placeholder for a name", () => {
  const resource = defaultResource().merge(resourceFromAttributes({ 'service.version': '3', zone: 'b' }));
  expect(resourceOf({ service: undefined, resource }, { OTEL_SERVICE_NAME: 'named' })).toMatchObject({
    'service.name': 'named',
    'service.version': '3',
    'telemetry.sdk.language': 'nodejs',
    zone: 'b',
  });
});

test('the resource is redacted', () => {
  expect(resourceOf({ resource: { 'db.password': 'abc' } })['db.password']).toBe('[REDACTED]');
});

test('Kubernetes names come from the variables, and the host name counts only inside a pod', () => {
  const pod = { KUBERNETES_SERVICE_HOST: 'kubernetes', HOSTNAME: 'mover-7f8b', POD_NAMESPACE: 'data' };
  expect(resourceOf({}, pod)).toMatchObject({ 'k8s.pod.name': 'mover-7f8b', 'k8s.namespace.name': 'data' });
  expect(resourceOf({}, { K8S_POD_NAME: 'a', K8S_NAMESPACE_NAME: 'b' })).toMatchObject({
    'k8s.pod.name': 'a',
    'k8s.namespace.name': 'b',
  });
  expect(resourceOf({}, { HOSTNAME: 'laptop' })).not.toHaveProperty(['k8s.pod.name']);
});

test.each(['0.0.0.0', '::', '[::1]', '127.0.0.1', '10.1.4.7', '0', 'localhost', 'www.example.org'])(
  "HOSTNAME=%s is an address to listen on, so the pod's name is the host's",
  (HOSTNAME) => {
    expect(resourceOf({}, { KUBERNETES_SERVICE_HOST: 'kubernetes', HOSTNAME })['k8s.pod.name']).toBe(hostname());
  },
);

const PROGRAM = `require(${JSON.stringify(join(root, 'dist/index.cjs'))}).createLogging().logger.info('Started')`;
const manifest = (name, version, rest) => JSON.stringify({ name, version, ...rest });

/** Runs `script` among these files. Gives the service as `name version`, and the warnings before the first record. */
function start(script, files, { cwd = '/', variables = () => ({}), before = '' } = {}) {
  const folder = scratchFolder();
  for (const [path, text] of Object.entries({ ...files, [script]: `${before}; ${PROGRAM}` })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  const options = { cwd: resolve(folder, cwd), env: { ...process.env, ...variables(folder) }, encoding: 'utf8' };
  const records = parseLines(execFileSync(process.execPath, [join(folder, script)], options));
  const { resource } = records.pop();
  return { service: `${resource['service.name']} ${resource['service.version']}`, warnings: records };
}

const APP = { 'package.json': `\ufeff${manifest('app', '2.0.0')}` };
const RUNNER = { 'node_modules/runner/package.json': manifest('runner', '9.0.0') };
const WORKSPACE = {
  'package.json': manifest('workspace', '0.0.1'),
  'apps/web/package.json': manifest('web', '3.0.0'),
  'apps/web/src/page.js': '',
};
const LAMBDA = { AWS_LAMBDA_FUNCTION_NAME: 'resize', AWS_LAMBDA_FUNCTION_VERSION: '$LATEST' };

test("the service defaults to the application's package.json, wherever the program is started from", () => {
  const files = { ...APP, 'dist/package.json': '{"type":"commonjs"}' };
  expect(start('dist/main.cjs', files)).toEqual({ service: 'app 2.0.0', warnings: [] });
  expect(start('main.cjs', WORKSPACE, { cwd: 'apps/web' }).service).toBe('workspace 0.0.1');
});

test.each([
  ['node_modules/runner/bin.cjs', 'apps/web', 'web 3.0.0'],
  ['node_modules/runner/bin.cjs', 'apps/web/src', 'web 3.0.0'],
  ['node_modules/.pnpm/next@16.0.0/node_modules/next/dist/bin/next', 'apps/web', 'web 3.0.0'],
  ['node_modules/runner/bin.cjs', '.', 'workspace 0.0.1'],
  ['node_modules/runner/bin.cjs', '/', 'workspace 0.0.1'],
])('under the tool %s, started in %s, the service is %s', (script, cwd, service) => {
  expect(start(script, { ...WORKSPACE, ...RUNNER }, { cwd })).toEqual({ service, warnings: [] });
});

test('a global command names the service only if it logs for itself, or nothing else does', () => {
  const script = 'node_modules/runner/bin.cjs';
  const web = { 'web/package.json': manifest('web', '3.0.0') };
  const logs = {
    'node_modules/runner/package.json': manifest('runner', '9.0.0', { dependencies: { barograph: '*' } }),
  };
  expect(start(script, { ...web, ...RUNNER }, { cwd: 'web' }).service).toBe('web 3.0.0');
  expect(start(script, { ...web, ...logs }, { cwd: 'web' }).service).toBe('runner 9.0.0');
  expect(start(script, RUNNER).service).toBe('runner 9.0.0');
  expect(start(script, RUNNER, { variables: () => LAMBDA }).service).toBe('resize $LATEST');
});

test.each([
  ['node_modules/pm2/lib/ProcessContainer.js', 'web 3.0.0'],
  ['node_modules/pm2/lib/ProcessContainerFork.js', 'web 3.0.0'],
  ['child.cjs', 'workspace 0.0.1'],
])("with PM2's pm_exec_path set, the service of %s is %s", (script, service) => {
  const variables = (folder) => ({ pm_exec_path: join(folder, 'apps/web/src/page.js') });
  expect(start(script, WORKSPACE, { cwd: '.', variables }).service).toBe(service);
});

test.each([
  [LAMBDA, {}, 'resize $LATEST'],
  [{ K_SERVICE: 'tiles', K_REVISION: 'tiles-00042-abc' }, {}, 'tiles tiles-00042-abc'],
  [{ CLOUD_RUN_WORKER_POOL: 'pool', CLOUD_RUN_REVISION: 'pool-00001-abc' }, {}, 'pool pool-00001-abc'],
  [{ CLOUD_RUN_JOB: 'nightly', OTEL_RESOURCE_ATTRIBUTES: 'service.version=4' }, {}, 'nightly 4'],
  [{ ...LAMBDA, OTEL_SERVICE_NAME: 'named' }, {}, 'named $LATEST'],
  [LAMBDA, APP, 'app 2.0.0'],
  [LAMBDA, { 'package.json': manifest('app') }, 'app $LATEST'],
])("a platform's variables %j fill what the files %j leave out", (variables, files, service) => {
  expect(start('main.cjs', files, { variables: () => variables })).toEqual({ service, warnings: [] });
});

test.each([
  [
    {},
    {},
    'unknown_service unknown',
    /^service\.name and service\.version are unknown;.*OTEL_SERVICE_NAME and OTEL_RES/,
  ],
  [
    { 'package.json': manifest(' ', 1) },
    {},
    'unknown_service unknown',
    /^service\.name and service\.version are unknown/,
  ],
  [{ 'package.json': manifest('app') }, {}, 'app unknown', /^service\.version is unknown; pass service: { version }/],
  [{}, { OTEL_RESOURCE_ATTRIBUTES: 'service.version=4' }, 'unknown_service 4', /^service\.name is unknown;.*a name$/],
])('with %j and %j the service is %s, and one warning says what to set', (files, variables, service, advice) => {
  expect(start('main.cjs', files, { variables: () => variables })).toMatchObject({
    service,
    warnings: [{ severityText: 'WARN', body: expect.stringMatching(advice) }],
  });
});

test('a working directory that has been deleted does not stop the start', () => {
  const before = "require('node:fs').rmSync(require('node:path').join(__dirname, 'gone'), { recursive: true })";
  expect(start('main.cjs', { 'gone/file': '' }, { cwd: 'gone', before }).service).toBe('unknown_service unknown');
});

test('folders that the permission model forbids do not stop the start', () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
  const variables = (folder) => ({
    NODE_OPTIONS: `${flag} --no-warnings --allow-fs-read=${folder}/* --allow-fs-read=${join(root, 'dist')}/*`,
  });
  expect(start('main.cjs', {}, { variables }).service).toBe('unknown_service unknown');
});
