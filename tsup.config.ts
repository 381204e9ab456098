import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { defineConfig, type Options } from 'tsup';

type Plugin = NonNullable<Options['esbuildPlugins']>[number];
/** Source files, by the name that each has in `dist`. */
type Entries = Record<string, string>;

const MAIN = { index: 'src/index.ts' };
/** One copy, so that `barograph` and `barograph/library` export the very same values. */
const LIBRARY = { library: 'src/library/index.ts' };
const SUBPATHS = {
  http: 'src/http/index.ts',
  adapters: 'src/adapters/index.ts',
  otel: 'src/otel/index.ts',
  metrics: 'src/metrics/index.ts',
  testing: 'src/testing/index.ts',
};
/** A chunk for all but the main entry, which has its own copy: each further file adds over a millisecond to start-up. */
const REDACTION = { redaction: 'src/redaction/create-redactor.ts' };
/** CommonJS in both builds: `require` loads a peer synchronously and on use, and bundlers can follow it. */
const PEERS = { 'otel-peers': 'src/otel/peers.ts', 'metrics-peers': 'src/metrics/peers.ts' };

/** Turns imports of these source files into imports of their own built files. */
const separateFiles = (entries: Entries): Plugin => ({
  name: 'separate-files',
  setup(build) {
    const extension = build.initialOptions.outExtension?.['.js'] ?? '.js';
    const names = new Map(Object.entries(entries).map(([name, source]) => [resolve(source), name]));
    build.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir }) => {
      const name = names.get(resolve(resolveDir, path.replace(/js$/, 'ts')));
      if (name === undefined) return undefined;
      return { path: `./${name}${name in PEERS ? '.cjs' : extension}`, external: true, sideEffects: false };
    });
  },
});

/** Importing one of Node's modules runs all its lazy getters, which load yet more modules: this reads only what we use. */
const leanBuiltins: Plugin = {
  name: 'lean-builtins',
  setup(build) {
    if (build.initialOptions.format !== 'esm') return;
    build.onResolve({ filter: /^node:/ }, ({ path }) => ({ path, namespace: 'builtin' }));
    build.onLoad({ filter: /^node:/, namespace: 'builtin' }, ({ path }) => {
      const names = Object.keys(process.getBuiltinModule(path) ?? {});
      const lines = names.map((name) => `export const ${name} = /* @__PURE__ */ take('${name}');`);
      const start = `const builtin = process.getBuiltinModule('${path}'), take = (name) => builtin[name];`;
      return { contents: [start, 'export default builtin;', ...lines].join('\n') };
    });
  },
};

/** Builds these entries, with everything that they import but the `separate` files. */
const bundle = (entry: Entries, separate: Entries = {}): Options => ({
  entry,
  format: ['esm', 'cjs'],
  target: 'node20',
  splitting: false,
  minifySyntax: true,
  removeNodeProtocol: false,
  esbuildPlugins: [separateFiles(separate), leanBuiltins],
  esbuildOptions(options) {
    // The ES builds of the OpenTelemetry constant packages shake down to the few constants that we use.
    options.mainFields = ['module', 'main'];
    options.conditions = ['module'];
    // Node prints the line that threw, so lines stay short.
    if (options.minify) options.lineLimit = 120;
    // The maps point into `src`, which is published.
    options.sourcesContent = false;
  },
});

const MINIFIED = { minify: true, sourcemap: true };
const SHARED = { ...LIBRARY, ...PEERS, ...REDACTION };
/** Built together, so that the entries share their types. Checking them is the job of `npm run typecheck`. */
const DECLARATIONS = { entry: { ...MAIN, ...LIBRARY, ...SUBPATHS }, compilerOptions: { noCheck: true } };

rmSync('dist', { recursive: true, force: true });

export default defineConfig([
  { ...bundle(MAIN, LIBRARY), ...MINIFIED, dts: DECLARATIONS },
  { ...bundle({ ...SUBPATHS, ...REDACTION }, SHARED), ...MINIFIED },
  { ...bundle({ cli: 'src/cli/main.ts' }, SHARED), ...MINIFIED, format: 'esm' },
  // Minifying would take from these small files the comments that guide users' bundlers.
  bundle(LIBRARY),
  { ...bundle(PEERS), format: 'cjs' },
]);
