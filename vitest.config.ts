import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const project = (name: string, include: string, timeout: number, options: object) => ({
  test: {
    name,
    include: [include],
    testTimeout: timeout,
    hookTimeout: timeout,
    setupFiles: ['test/support/clean-environment.ts'],
    ...options,
  },
});

/** For the projects of `npm test`. */
const LOCAL = {
  // Many tests wait for a timer or a child process, so more workers than cores finish sooner.
  maxWorkers: availableParallelism() + 2,
  // No test here reaches a registry, and reading these certificates doubles the time that Node 20 takes to start.
  env: { NODE_EXTRA_CA_CERTS: '' },
};

export default defineConfig({
  test: {
    projects: [
      project('unit', 'test/**/*.test.ts', 60_000, {
        ...LOCAL,
        exclude: ['**/node_modules/**', 'test/package/**', 'test/system/**'],
      }),
      project('package', 'test/package/**/*.test.ts', 300_000, LOCAL),
      // Vitest runs projects together only if they have the same number of workers.
      project('system', 'test/system/**/*.test.ts', 300_000, { sequence: { groupOrder: 1 } }),
    ],
  },
});
