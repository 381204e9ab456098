import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { decode, encode } from '@jridgewell/sourcemap-codec';
import { defineConfig, type Options } from 'tsup';
import ts from 'typescript';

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

function nodesIn(node: ts.Node, nodes: ts.Node[] = []): ts.Node[] {
  nodes.push(node);
  node.forEachChild((child) => void nodesIn(child, nodes));
  return nodes;
}

/** What this node assigns to, if it is an assignment, an increment or a loop over a list. */
function targetOf(node: ts.Node): ts.Node | undefined {
  const { FirstAssignment, LastAssignment, PlusPlusToken, MinusMinusToken } = ts.SyntaxKind;
  if (ts.isForInStatement(node) || ts.isForOfStatement(node)) return node.initializer;
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node))
    return node.operator === PlusPlusToken || node.operator === MinusMinusToken ? node.operand : undefined;
  if (!ts.isBinaryExpression(node)) return undefined;
  const { kind } = node.operatorToken;
  return kind >= FirstAssignment && kind <= LastAssignment ? node.left : undefined;
}

function assignedNames(nodes: ts.Node[]): Set<string> {
  const targets = nodes.flatMap((node) => targetOf(node) ?? []);
  const variables = targets.filter(
    (node) => !ts.isPropertyAccessExpression(node) && !ts.isElementAccessExpression(node),
  );
  return new Set(variables.flatMap((node) => nodesIn(node).filter(ts.isIdentifier)).map(({ text }) => text));
}

/** The replacements, in order, that declare with `const` each top-level `var` that is never assigned again. */
function constantEdits(file: ts.SourceFile): { start: number; end: number; text: string }[] {
  const assigned = assignedNames(nodesIn(file));
  const lists = file.statements.filter(ts.isVariableStatement).map(({ declarationList }) => declarationList);
  return lists.flatMap(({ flags, declarations }) => {
    if (flags & ts.NodeFlags.BlockScoped) return [];
    const keywords = declarations.map(({ name, initializer }) =>
      initializer && ts.isIdentifier(name) && !assigned.has(name.text) ? 'const' : 'var',
    );
    // A declaration starts right after the keyword, or after a comma.
    return declarations.flatMap(({ pos }, index) => {
      const keyword = keywords[index];
      if (index === 0) return { start: pos - 'var'.length, end: pos, text: `${keyword}` };
      return keyword === keywords[index - 1] ? [] : { start: pos - 1, end: pos, text: `;${keyword} ` };
    });
  });
}

/**
 * esbuild turns each top-level `const` and class into a `var`, which V8 must load and check at every use. This turns them
 * back, so that V8 compiles their values into the code: it saves a twelfth of a small record's instructions.
 */
const keepConstants: NonNullable<Options['plugins']>[number] = {
  name: 'keep-constants',
  renderChunk(original, chunk) {
    const file = ts.createSourceFile(chunk.path, original, ts.ScriptTarget.Latest);
    const map = JSON.parse(String(chunk.map));
    const lines = decode(map.mappings);
    let code = original;
    for (const { start, end, text } of constantEdits(file).reverse()) {
      code = code.slice(0, start) + text + code.slice(end);
      const { line, character } = file.getLineAndCharacterOfPosition(end);
      for (const segment of lines[line] ?? []) if (segment[0] >= character) segment[0] += text.length - (end - start);
    }
    // Given a second map to merge, tsup would put this machine's paths into the result.
    chunk.map = { ...map, mappings: encode(lines) };
    return { code };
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

const MINIFIED = { minify: true, sourcemap: true, plugins: [keepConstants] };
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
