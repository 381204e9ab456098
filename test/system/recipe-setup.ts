import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { LONG_WAIT, send } from '../http/harness.js';
import { parseLines, root } from '../support/programs.js';
import { run } from '../support/projects.js';

/** The text under a heading of a page in docs/. */
export function sectionOf(page, heading) {
  const sections = readFileSync(join(root, 'docs', page), 'utf8').split(/^#+ /m);
  return sections.find((section) => section.startsWith(`${heading}\n`));
}

/** A recipe's files: its code blocks that start with a comment that has their path. */
export function recipeFiles(heading, page = 'recipes.md') {
  const blocks = sectionOf(page, heading).matchAll(/^```\w+\n\/\/ (\S+)\n([\s\S]*?)^```$/gm);
  return Object.fromEntries([...blocks].map(([, path, source]) => [path, source]));
}

export function writeFiles(folder, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

/** Puts a copy of the built package into a project. */
export function addBarograph(project) {
  for (const path of ['dist', 'package.json'])
    cpSync(join(root, path), join(project, 'node_modules/barograph', path), { recursive: true });
}

/** Installs a folder of test/system from its lock file, with the built package. */
export function install(folder, project) {
  cpSync(join(root, 'test/system', folder), project, { recursive: true });
  run(project, 'npm', 'ci', '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline');
  addBarograph(project);
}

/** Starts a server program on a free loopback port, which it gets as PORT, and waits until it answers. */
export async function startServer(cwd, args, env) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const child = spawn(process.execPath, args, { cwd, env: { ...process.env, ...env, HOST: '127.0.0.1', PORT: port } });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name].on('data', (text) => {
      output[name] += text;
    });
  }
  const isUp = () => send(port, '/ready').catch(() => Promise.reject(new Error(output.stdout + output.stderr)));
  await vi.waitFor(isUp, { ...LONG_WAIT, timeout: 90_000, interval: 100 });
  const records = () => parseLines(output.stdout.replace(/^[^{].*\n|[^\n]+$(?!\n)/gm, ''));
  let requests = 0;

  /** Makes a request, and gives its records once there are that many. */
  async function recordsOf(path, count, options = {}) {
    const id = `request-${++requests}`;
    await send(port, path, { ...options, headers: { 'x-request-id': id, ...options.headers } });
    const isOwn = ({ attributes }) => (attributes['request.id'] ?? attributes.req?.headers['x-request-id']) === id;
    await vi.waitUntil(() => records().filter(isOwn).length >= count, LONG_WAIT);
    // A record too many would be out by the time that another request is answered.
    await send(port, '/ready');
    return records().filter(isOwn);
  }
  return { port, output, records, recordsOf };
}
