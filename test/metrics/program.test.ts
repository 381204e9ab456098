import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { root, scratchFolder } from '../support/programs.js';
import { emptyProject, linkedProject, run, tool } from '../support/projects.js';
import { addBarograph, expectToWork } from './clients.js';

const IMPORTS = `import { createLogging } from 'barograph'; import { createMetrics } from 'barograph/metrics';`;
const REQUIRES = `const { createLogging } = require('barograph'); const { createMetrics } = require('barograph/metrics');`;
const PROGRAM = `
  const metrics = createMetrics(createLogging());
  metrics.operation('move', () => {});
  metrics.text().then(console.log);`;
const COUNTED = 'service_requests_total{service="example",operation="move",status="2xx"} 1';

function runIn(project, file, source) {
  if (source) writeFileSync(join(project, file), source);
  return run(project, 'env', '-u', 'NODE_ENV', process.execPath, file);
}

it('a program that uses metrics ends by itself, as ESM, as CommonJS and as a bundle', () => {
  const project = linkedProject(scratchFolder());
  expect(runIn(project, 'main.mjs', IMPORTS + PROGRAM)).toContain(COUNTED);
  expect(runIn(project, 'main.cjs', REQUIRES + PROGRAM)).toContain(COUNTED);
  const bare = emptyProject(scratchFolder());
  const outfile = join(bare, 'bundle.cjs');
  buildSync({ entryPoints: [join(project, 'main.mjs')], bundle: true, platform: 'node', outfile });
  expect(runIn(bare, 'bundle.cjs')).toContain(COUNTED);
});

it.each(['prom-client-13', 'prom-client'])('metrics work with the oldest and the newest client: %s', (client) => {
  const project = emptyProject(scratchFolder());
  symlinkSync(join(root, 'node_modules', client), join(project, 'node_modules/prom-client'));
  expectToWork(project, 'prom-client');
});

it('without prom-client, createMetrics gives the install command', () => {
  const project = addBarograph(emptyProject(scratchFolder()));
  expect(() => runIn(project, 'main.mjs', IMPORTS + PROGRAM)).toThrow('run: npm install prom-client');
});

it('labels are typed from the definition', () => {
  const project = linkedProject(scratchFolder());
  const source = `${IMPORTS}
    import { Registry, type OpenMetricsContentType } from 'prom-client';
    import { createServer } from 'node:http';
    import express from 'express';
    import Fastify from 'fastify';
    const metrics = createMetrics(createLogging(), { registry: new Registry<OpenMetricsContentType>() });
    const moves = metrics.counter({ name: 'moves_total', help: 'Moves.', labels: ['site', 'status'] });
    moves.inc({ site: 'a', status: 200 }, 2);
    // @ts-expect-error
    moves.inc({ site: 'a' });
    // @ts-expect-error
    moves.inc({ site: 'a', status: 200, user: 'ada' });
    // @ts-expect-error
    moves.inc();
    const depth = metrics.gauge({ name: 'depth', help: 'Depth.' });
    depth.set(1);
    // @ts-expect-error
    depth.set({ site: 'a' }, 1);
    // @ts-expect-error
    metrics.summary({ name: 'wait_seconds', help: 'Wait.' });
    export const queued = metrics.gauge({ name: 'queued', help: 'Queued.', labels: ['site'], collect: () => queued.reset() });
    metrics.gauge({ name: 'a', help: 'A.', labels: ['site'], async collect(gauge) { this.reset(); gauge.remove({ site: 'a' }); } });
    metrics.gauge({ name: 'b', help: 'B.', collect: async () => 5 }).remove();
    // @ts-expect-error
    queued.remove({ user: 'ada' });
    const own: import('barograph/metrics').Gauge<never> = { set() {}, inc() {}, dec() {} };
    export const fake: import('barograph/metrics').Metrics = { ...metrics, gauge: () => ({ set() {}, inc() {}, dec() {} }) };
    export const shared = createMetrics(createLogging());
    export const results: [number, Promise<string>] = [metrics.job('a', () => 1), metrics.operation('b', async () => '')];
    createServer(metrics.handler);
    express().get('/metrics', metrics.handler);
    Fastify().get('/metrics', metrics.handler);`;
  writeFileSync(join(project, 'main.ts'), source);
  const options = '--noEmit --declaration --strict --skipLibCheck --module nodenext --target es2022 --types node'.split(
    ' ',
  );
  expect(run(project, tool('tsc'), ...options, 'main.ts')).toBe('');
});
