// The recipes that test/docs/code.test.ts cannot run, but for Nest's and Next.js's, which have files of their own.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { LONG_WAIT } from '../http/harness.js';
import { parseLines, scratchFolder } from '../support/programs.js';
import { linkedProject } from '../support/projects.js';
import { installPm2 } from './pm2-setup.js';
import { addBarograph, install, recipeFiles, sectionOf, writeFiles } from './recipe-setup.js';

const codeIn = (page, heading) => /^```[jt]s\n([\s\S]*?)^```$/m.exec(sectionOf(page, heading))[1];
const node = (cwd, args, env = {}) =>
  spawnSync(process.execPath, args, { cwd, env: { ...process.env, ...env }, encoding: 'utf8' });

test("the Lambda recipe gives each invocation's records its id and a level, under the function's name", () => {
  const cwd = scratchFolder();
  addBarograph(cwd);
  const runtime = `
    import { handler } from './index.mjs';
    await Promise.all([handler({ Records: [1] }, { awsRequestId: 'a' }), handler({}, { awsRequestId: 'b' })]);
    process.kill(process.pid, 'SIGKILL');`;
  writeFiles(cwd, { ...recipeFiles('Lambda'), 'runtime.mjs': runtime });
  const { stdout } = node(cwd, ['runtime.mjs'], {
    AWS_LAMBDA_FUNCTION_NAME: 'resize',
    AWS_LAMBDA_FUNCTION_VERSION: '7',
  });
  const resource = { 'service.name': 'resize', 'service.version': '7' };
  expect(parseLines(stdout)).toMatchObject([
    { level: 'INFO', body: 'Batch received', resource, attributes: { 'faas.invocation_id': 'a', count: 1 } },
    {
      level: 'ERROR',
      body: 'Invocation failed',
      resource,
      attributes: { 'faas.invocation_id': 'b', 'error.type': 'TypeError' },
    },
  ]);
});

const pm2In = installPm2();

/** Starts the recipe's configuration under a PM2 daemon of its own. */
function underPm2(mainIn) {
  const folder = scratchFolder();
  const cwd = linkedProject(folder);
  const pm2 = pm2In(cwd, join(folder, 'pm2'));
  writeFiles(cwd, { ...recipeFiles('PM2'), ...(mainIn && { 'main.js': mainIn(folder) }) });
  pm2('start', 'ecosystem.config.cjs');
  const read = (path) => (existsSync(join(folder, path)) ? readFileSync(join(folder, path), 'utf8') : '');
  return { pm2, read, records: () => parseLines(read('pm2/logs/api-out.log').replace(/[^\n]*$/, '')) };
}

test("the PM2 recipe logs each instance's start and stop, once", async () => {
  const { pm2, records } = underPm2();
  await vi.waitUntil(() => records().length >= 2, LONG_WAIT);
  pm2('stop', 'api');
  expect(
    records()
      .map(({ body, resource }) => `${resource['service.instance.id']} ${body}`)
      .sort(),
  ).toEqual(['api-0 Started', 'api-0 Stopping', 'api-1 Started', 'api-1 Stopping']);
});

test("under PM2, the metrics page's program gives each instance a file with series of its own, after a restart too", async () => {
  const { pm2, read, records } = underPm2((folder) =>
    codeIn('metrics.md', 'Text files, and PM2')
      .replace('/var/lib/prometheus/node-exporter', folder)
      .replace('15_000', '50'),
  );
  const series = (name) => read(`${name}.prom`).match(/^[^#\n]\S*/gm) ?? [];
  const startOf = (name) => /^process_start_time_seconds.*/m.exec(read(`${name}.prom`))?.[0];
  await vi.waitUntil(() => startOf('api-0') && startOf('api-1'), LONG_WAIT);
  const before = startOf('api-1');
  await new Promise((resolve) => setTimeout(resolve, 1000));
  pm2('restart', 'api');
  await vi.waitUntil(() => startOf('api-1') !== before, LONG_WAIT);
  for (const name of ['api-0', 'api-1'])
    expect(series(name).filter((line) => !line.includes(`process_name="${name}"`))).toEqual([]);
  expect([read('api-2.prom'), records()]).toEqual(['', []]);
});

test('the Jest recipe passes', () => {
  const project = scratchFolder();
  install('runtimes', project);
  writeFiles(project, recipeFiles('Jest'));
  const config = JSON.stringify({ testRegex: 'charge.test.cjs', cacheDirectory: 'cache', watchman: false });
  const { status, stderr } = node(project, ['node_modules/jest/bin/jest.js', '--config', config], { NO_COLOR: '1' });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/Tests: +1 passed/)]);
});

test.each(['', 'process.exit(0);'])('the pino transport of the recipe gets every record before the end: %s', (end) => {
  const more = `for (let n = 0; n < 2000; n++) logger.info('Step'); ${end}`;
  const cwd = linkedProject(scratchFolder());
  writeFiles(cwd, { 'main.js': codeIn('recipes.md', 'A pino transport') + more });
  expect(node(cwd, ['main.js']).stdout.match(/^INFO \(example\): Step$/gm)).toHaveLength(2000);
});
