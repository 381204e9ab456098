import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { install } from './recipe-setup.js';

const QUIET = { PM2_DISCRETE_MODE: 'true', PM2_DISABLE_VERSION_CHECK: 'true', PM2_NO_INTERACTION: 'true' };

/**
 * Installs PM2 for the tests of a file. The result gives a test the `pm2` command, with a daemon of its own whose
 * update checks and agent are off, and which ends with the test.
 */
export function installPm2() {
  const installed = mkdtempSync(join(tmpdir(), 'barograph-pm2-'));
  beforeAll(() => install('pm2', installed));
  afterAll(() => rmSync(installed, { recursive: true, force: true }));
  return (cwd, home) => {
    const options = { cwd, env: { ...process.env, ...QUIET, PM2_HOME: home }, encoding: 'utf8' };
    const pm2 = (...words) => execFileSync(join(installed, 'node_modules/.bin/pm2'), words, options);
    onTestFinished(() => void pm2('kill'));
    return pm2;
  };
}
