import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parseLines } from '../support/programs.js';
import { run, tool } from '../support/projects.js';
import { startServers } from './libraries/servers.js';
import { USES } from './library-loggers/uses.js';
import { install, recipeFiles, sectionOf, writeFiles } from './recipe-setup.js';

const folder = mkdtempSync(join(tmpdir(), 'barograph-library-loggers-'));
const project = join(folder, 'project');
const BOUND = 'blue-heron';
let servers = { ports: {}, async stop() {} };

/** Nothing is fetched or reported. Prisma's command would download engines that its JavaScript client does not use. */
const offline = () => ({
  CHECKPOINT_DISABLE: '1',
  PRISMA_ENGINES_MIRROR: `http://127.0.0.1:${servers.ports.closed}`,
  PRISMA_SCHEMA_ENGINE_BINARY: '/bin/false',
  PRISMA_QUERY_ENGINE_LIBRARY: '/bin/false',
  PRISMA_GENERATE_SKIP_AUTOINSTALL: '1',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: join(folder, 'none'),
  AWS_SHARED_CREDENTIALS_FILE: join(folder, 'none'),
  APOLLO_TELEMETRY_DISABLED: '1',
});

async function node(...args) {
  const env = { PATH: process.env.PATH, HOME: folder, ...offline() };
  return (await promisify(execFile)(process.execPath, args, { cwd: project, env, timeout: 120_000 })).stdout;
}

const program = (body) => `
  import { once } from 'node:events';
  import { createServer, type RequestListener } from 'node:http';
  import { createLogging } from 'barograph';
  import { pinoLogger } from 'barograph/adapters';
  const log = createLogging({ level: 'debug' }).logger.scope('library');
  const ports = ${JSON.stringify(servers.ports)};
  const bound = '${BOUND}';
  async function serve(handler: RequestListener) {
    const server = createServer(handler);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return 'http://127.0.0.1:' + (server.address() as { port: number }).port;
  }
  ${body}
  setImmediate(() => process.exit());`;

const rows = [
  ...sectionOf('libraries.md', 'Which logger to give a library').matchAll(/^\| (.+?) \| .+ \| `(.+)` \|$/gm),
];
const fileOf = (name) => name.replaceAll(' ', '-');

beforeAll(async () => {
  install('library-loggers', project);
  servers = await startServers(folder);
  await node('node_modules/prisma/build/index.js', 'generate', '--no-hints');
  for (const [, name, line] of rows) writeFiles(project, { [`${fileOf(name)}.ts`]: program(USES[name].program(line)) });
  const options = '--strict --skipLibCheck --module nodenext --target es2023 --types node';
  run(project, tool('tsc'), ...options.split(' '), ...readdirSync(project).filter((name) => name.endsWith('.ts')));
}, 900_000);

afterAll(async () => {
  await servers.stop();
  rmSync(folder, { recursive: true, force: true });
});

test.each(Object.keys(USES))(
  "the manual's line for %s compiles, and gives short and readable records",
  async (name) => {
    const stdout = await node(`${fileOf(name)}.js`);
    const records = parseLines(stdout);
    for (const { body, ...rest } of USES[name].records)
      expect(
        records.find((record) => body.test(record.body) && record.severityText === rest.severityText),
        stdout,
      ).toMatchObject(rest);
    for (const { body, severityText, attributes } of records) {
      expect(body).not.toMatch(/%[sdjo]|\(no message\)|\[object/);
      if (severityText === 'DEBUG' || severityText === 'INFO')
        expect(JSON.stringify(attributes).length).toBeLessThan(300);
    }
    expect(stdout).not.toContain(BOUND);
  },
);

test("a request's id and trace follow a BullMQ job into another process, and its call into a third", async () => {
  const connection = JSON.stringify({ host: '127.0.0.1', port: servers.ports.redis, password: 'right' });
  const start = `
    import { spawn } from 'node:child_process';
    import { once } from 'node:events';
    import { createServer } from 'node:http';
    import { createLogging } from 'barograph';
    import { requestLogging } from 'barograph/http';
    import { fetchInContext } from './calls.js';
    import { startJobs } from './jobs.js';
    const { logger } = createLogging();
    const logRequest = requestLogging(logger, { skip: () => true });
    async function serve(handle) {
      const server = createServer((request, response) => logRequest(request, response, () => handle().then(() => response.end())));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      return 'http://127.0.0.1:' + server.address().port;
    }`;
  const ids = { traceId: '7f3fbbf5b8f24f32a59ec8ef9b264f93' };
  writeFiles(project, {
    ...recipeFiles('Crossing a process', 'context.md'),
    'front.js': `${start}
      const jobs = startJobs(${connection});
      const headers = { 'x-request-id': 'r-1', traceparent: '00-${ids.traceId}-f9c3a29d03ef154f-01' };
      await fetch(await serve(() => jobs.add('a.grib')), { headers });
      await jobs.add('b.grib');
      process.exit();`,
    'worker.js': `${start}
      const handle = (file) => {
        logger.info('Decoding', { file });
        return fetchInContext(process.argv[2]);
      };
      let done = 0;
      startJobs(${connection}, handle).work().on('completed', () => ++done === 2 && process.exit());`,
    'store.js': `${start}
      const url = await serve(async () => logger.info('Storing'));
      spawn(process.execPath, ['worker.js', url], { stdio: 'inherit' }).on('exit', process.exit);`,
  });
  await node('front.js');
  const records = parseLines(await node('store.js')).filter(({ severityText }) => severityText === 'INFO');
  expect(records).toMatchObject([
    { ...ids, body: 'Decoding', attributes: { 'request.id': 'r-1', 'job.id': '1', file: 'a.grib' } },
    { ...ids, body: 'Storing', attributes: { 'request.id': 'r-1' } },
    { body: 'Decoding' },
    { body: 'Storing', attributes: { 'request.id': expect.not.stringMatching('r-1') } },
  ]);
  expect(records[2].attributes).toEqual({ 'job.id': '2', file: 'b.grib' });
  expect(records[2].traceId).toBeUndefined();
});

test('winstonTransport passes abstract-winston-transport', async () => {
  writeFiles(project, {
    'transport.cjs': `
      const { winstonTransport } = require('barograph/adapters');
      const { logger } = require('barograph/testing').createTestLogging();
      require('abstract-winston-transport')({ name: 'Barograph', Transport: winstonTransport, construct: logger });`,
  });
  const { stats } = JSON.parse(await node('node_modules/mocha/bin/mocha.js', '--reporter=json', 'transport.cjs'));
  expect(stats).toMatchObject({ passes: 4, failures: 0 });
});
