import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startReceiver } from '../otel/receiver.js';
import { parseLines, root, scratchFolder } from '../support/programs.js';

const TRACE_ID = '7f3fbbf5b8f24f32a59ec8ef9b264f93';

test('a job that fails in an outage leaves its file, metrics and spool, and the next job sends its records', async () => {
  const receiver = await startReceiver();
  const folder = scratchFolder();
  async function runJob(id, ...fields) {
    const env = {
      ...process.env,
      NODE_ENV: 'production',
      SLURM_JOB_ID: id,
      TRACEPARENT: `00-${TRACE_ID}-f9c3a29d03ef154f-01`,
      OUTPUT_DIRECTORY: folder,
      OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
    };
    const job = spawn(process.execPath, ['examples/batch-job/main.js', ...fields], { cwd: root, env, stdio: 'ignore' });
    const [status] = await once(job, 'exit');
    const read = (name) => readFileSync(join(folder, name), 'utf8');
    return { status, records: parseLines(read(`regrid-${id}-0.jsonl`)), metrics: read('regrid-0.prom') };
  }

  receiver.down();
  const failed = await runJob('41', 't2m', 'snow');
  expect(failed).toMatchObject({
    status: 1,
    records: [
      { traceId: TRACE_ID, attributes: { 'job.id': '41', field: 't2m', points: 360 } },
      { severityText: 'DEBUG', attributes: { field: 'snow', 'logging.held': true } },
      { severityText: 'ERROR', attributes: { field: 'snow', 'exception.stacktrace': expect.any(String) } },
      { severityText: 'ERROR', attributes: { 'job.id': '41', 'exception.type': 'RangeError' } },
    ],
  });
  expect(failed.metrics).toMatch(/^job_\w+_total\{.*outcome="failure".*\} 1$/m);
  expect(failed.metrics).toMatch(/^barograph_log_spool_bytes\{.*\} [1-9]/m);

  await receiver.up();
  const next = await runJob('42', 'msl');
  expect([next.status, next.records.at(-1).body]).toEqual([0, 'Job completed']);
  expect(next.metrics).toMatch(/^barograph_log_spool_bytes\{.*\} 0$/m);
  expect(receiver.records).toMatchObject(
    [...failed.records, ...next.records].map(({ timestamp, attributes }) => ({
      time: Date.parse(timestamp),
      attributes,
    })),
  );
});

test('without prom-client, the job says on stderr what to install', () => {
  const cwd = scratchFolder();
  for (const path of ['dist', 'package.json', 'examples/batch-job']) {
    cpSync(join(root, path), join(cwd, path), { recursive: true });
  }
  const env = { ...process.env, NODE_PATH: '' };
  const { status, stderr } = spawnSync(process.execPath, ['examples/batch-job/main.js'], {
    cwd,
    env,
    encoding: 'utf8',
  });
  expect(status).toBe(1);
  expect(parseLines(stderr)).toMatchObject([
    { severityText: 'FATAL', attributes: { 'exception.message': expect.stringContaining('npm install prom-client') } },
  ]);
});

test('each task of a job or an array leaves a metrics file with series of its own', async () => {
  const folder = scratchFolder();
  const tasks = [{ SLURM_PROCID: '0' }, { SLURM_PROCID: '1' }, { SLURM_ARRAY_TASK_ID: '0', SLURM_PROCID: '1' }];
  await Promise.all(
    tasks.map((task) => {
      const env = { ...process.env, ...task, SLURM_JOB_ID: '41', OUTPUT_DIRECTORY: folder };
      return once(spawn(process.execPath, ['examples/batch-job/main.js', 't2m'], { cwd: root, env }), 'exit');
    }),
  );
  const files = readdirSync(folder).filter((name) => name.endsWith('.prom'));
  expect(files.sort()).toEqual(['regrid-0-1.prom', 'regrid-0.prom', 'regrid-1.prom']);
  const series = files.flatMap((name) => readFileSync(join(folder, name), 'utf8').match(/^[^#\n]\S*/gm));
  expect(new Set(series).size).toBe(series.length);
});
