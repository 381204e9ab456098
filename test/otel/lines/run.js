// Runs test/otel on the oldest and the newest OpenTelemetry packages, each in a copy of the project. `npm test` has
// the versions in between. It needs the registry, and a build: `npm run build` first. Arguments go to Vitest.
import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** Each folder beside this file, and the Node that its packages need. */
const LINES = { oldest: [process.execPath], newest: ['npx', '--yes', 'node@24'] };

const root = fileURLToPath(new URL('../../..', import.meta.url));

async function testLine(line, node) {
  const copy = mkdtempSync(join(tmpdir(), `barograph-${line}-`));
  const options = { cwd: copy, env: { ...process.env, BAROGRAPH_TEST_OTEL_LINE: line }, maxBuffer: 1 << 26 };
  const run = (command, ...args) => promisify(execFile)(command, args, options);
  try {
    cpSync(join(root, 'test/otel/lines', line), copy, { recursive: true });
    await run('npm', 'ci', '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline');
    for (const tool of ['vitest', 'esbuild', 'typescript', 'fast-check', 'otlp-schema']) {
      symlinkSync(join(root, 'node_modules', tool), join(copy, 'node_modules', tool));
    }
    for (const path of ['dist', 'src', 'test', 'package.json', 'tsconfig.json', 'vitest.config.ts']) {
      cpSync(join(root, path), join(copy, path), { recursive: true });
    }
    const { stdout } = await run(
      ...node,
      'node_modules/vitest/vitest.mjs',
      'run',
      '--maxWorkers=4',
      'test/otel',
      ...process.argv.slice(2),
    );
    console.log(`The ${line} OpenTelemetry packages passed:\n${stdout}`);
  } catch (error) {
    console.error(`The ${line} OpenTelemetry packages failed:\n${error.stdout ?? ''}${error.message}`);
    process.exitCode = 1;
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

// Side by side and with several workers each, since the tests spend most of their time waiting for timeouts.
await Promise.all(Object.entries(LINES).map(([line, node]) => testLine(line, node)));
