import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { SECRET } from '../adapters/support.js';
import { LONG_WAIT, send } from '../http/harness.js';
import { scratchFolder } from '../support/programs.js';
import { install, recipeFiles, startServer, writeFiles } from './recipe-setup.js';

const env = {
  NEXT_TELEMETRY_DISABLED: '1',
  NEXT_IGNORE_INCORRECT_LOCKFILE: '1',
  NO_COLOR: '1',
  NODE_ENV: 'production',
};

test('the Next.js recipe builds in a monorepo with no version, and logs each request once, redacted', async () => {
  const monorepo = scratchFolder();
  install('recipes/next', monorepo);
  const cwd = join(monorepo, 'apps/shop');
  writeFiles(monorepo, { 'package.json': '{ "name": "monorepo", "private": true, "workspaces": ["apps/*"] }' });
  writeFiles(cwd, {
    ...recipeFiles('Next.js'),
    'package.json': '{ "name": "shop", "private": true }',
    'next.config.js': 'module.exports = { experimental: { cpus: 1 } };',
    'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
    'app/page.js': `import { logger } from '../lib/logging.js';
      export default function Page() { logger.info('Page built'); return <p>Shop</p>; }`,
  });
  const next = join(monorepo, 'node_modules/next/dist/bin/next');
  const built = execFileSync(process.execPath, [next, 'build'], {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });
  expect(built).toMatch(/"body":"Page built".*"service.name":"shop","service.version":"unknown"/);

  const { port, output, records, recordsOf } = await startServer(cwd, [next, 'start', '--hostname', '127.0.0.1'], env);
  const resource = { 'service.name': 'shop', 'service.version': 'unknown' };
  expect(await recordsOf('/orders/7', 2)).toMatchObject([
    { body: 'Order read', resource },
    { body: 'Request completed', attributes: { 'http.route': '/orders/[id]' } },
  ]);
  const [failed] = await recordsOf(`/orders/password=${SECRET}`, 1);
  expect(failed).toMatchObject({ body: 'Request failed', attributes: { 'exception.type': 'RangeError' } });
  // Next.js prints the error too.
  const reports = () => records().filter(({ attributes }) => attributes['exception.type'] === 'RangeError');
  await vi.waitUntil(() => reports().length > 1, LONG_WAIT);
  expect(reports().filter(({ attributes }) => attributes['exception.stacktrace'])).toHaveLength(1);
  await send(port, '/admin/users');
  await vi.waitUntil(() => records().some(({ body }) => body === 'Admin page requested'), LONG_WAIT);
  expect(records().filter(({ body }) => body.includes('service.version'))).toHaveLength(1);
  expect(output.stdout + output.stderr).not.toContain(SECRET);
});
