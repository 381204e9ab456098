import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { numbersIn, range, until } from '../sinks/support.js';
import { parseLines, scratchFolder } from '../support/programs.js';
import { linkedProject } from '../support/projects.js';
import { installPm2 } from './pm2-setup.js';

const pm2In = installPm2();

/** Starts an application under a PM2 daemon of its own. */
function underPm2(flags, body, options = '') {
  const folder = scratchFolder();
  const cwd = linkedProject(folder);
  const pm2 = pm2In(cwd, join(folder, 'pm2'));
  const start = `
    import { createLogging } from 'barograph';
    const { logger, flush } = createLogging({ ${options} });
    const log = (from, to) => { for (let n = from; n < to; n++) logger.info('Größe', { n }); };`;
  writeFileSync(join(cwd, 'main.js'), start + body);
  writeFileSync(join(cwd, 'worker.js'), `${start} log(0, 3);`);
  pm2('start', 'main.js', '--no-autorestart', '-o', 'out.log', '-e', 'err.log', '--merge-logs', ...flags);
  const read = (name) => (existsSync(join(cwd, name)) ? readFileSync(join(cwd, name), 'utf8') : '');
  return {
    records: () => parseLines(read('out.log').replace(/[^\n]*$/, '')),
    stderr: () => read('err.log'),
    state: () => JSON.parse(pm2('jlist'))[0].pm2_env,
  };
}

describe.each([
  ['cluster', ['-i', '1']],
  ['fork', []],
])("in PM2's %s mode, the application's log", (_mode, flags) => {
  test("has the records, a worker thread's too, with no configuration", async () => {
    const body =
      "import { Worker } from 'node:worker_threads'; log(3, 6); new Worker('./worker.js'); setInterval(() => {}, 1000);";
    const { records } = underPm2(flags, body);
    await until(() => records().length >= 6);
    expect(numbersIn(records()).sort()).toEqual(range(0, 6));
  });

  test('has each record once after process.exit()', async () => {
    const { records, state } = underPm2(flags, 'log(0, 5); await flush(); log(5, 300); process.exit(3);');
    await until(() => state().status === 'stopped');
    expect(numbersIn(records())).toEqual(range(0, 300));
  });

  test('has a crash, redacted, and the process ends; it outlives a rejection, as it does without us', async () => {
    const body = `
      const fail = () => new Error('password=' + 'abc123');
      setInterval(() => {}, 1000); Promise.reject(fail()); setTimeout(() => { throw fail(); }, 50);`;
    const { records, stderr, state } = underPm2(flags, body, 'captureCrashes: true');
    await until(() => state().status === 'stopped');
    expect(records().map(({ severityText, attributes }) => [severityText, attributes['exception.message']])).toEqual([
      ['ERROR', 'password=[REDACTED]'],
      ['FATAL', 'password=[REDACTED]'],
    ]);
    expect([stderr(), state().exit_code]).toEqual(['', 1]);
  });
});

test("with PM2's JSON logs, the lines that are saved at exit are in its format too", async () => {
  const { records, state } = underPm2(['-i', '1', '--log-type', 'json'], 'log(0, 50); process.exit(3);');
  await until(() => state().status === 'stopped');
  const lines = records().filter(({ type }) => type === 'out');
  expect(numbersIn(lines.map(({ message }) => JSON.parse(message)))).toEqual(range(0, 50));
});
