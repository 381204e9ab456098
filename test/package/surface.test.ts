import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { root, scratchFolder } from '../support/programs.js';

const ENTRIES = ['index', 'library', 'http', 'adapters', 'otel', 'metrics', 'testing'];
const built = (name) => join(root, 'dist', name);

const program = ts.createProgram(
  ENTRIES.map((entry) => built(`${entry}.d.ts`)),
  { module: ts.ModuleKind.NodeNext, types: [] },
);
const checker = program.getTypeChecker();

function exportedNames(entry) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(built(`${entry}.d.ts`)));
  return checker
    .getExportsOfModule(module)
    .map(({ name }) => name)
    .sort();
}

/** Every declaration that a user's compiler sees, exported or only referred to, without comments and in order. */
function declarations() {
  const printer = ts.createPrinter({ removeComments: true });
  const files = program.getSourceFiles().filter(({ fileName }) => fileName.startsWith(built('')));
  const printed = files.flatMap((file) =>
    file.statements
      .filter((node) => !ts.isImportDeclaration(node) && !ts.isExportDeclaration(node))
      .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, file)),
  );
  return [...new Set(printed)].sort();
}

// Lines may be added to the snapshot, with `vitest --update`. One that changes or goes breaks users' programs.
test('the public exports and types are as they were released', async () => {
  const exports = ENTRIES.map((entry) => `${entry}:\n  ${exportedNames(entry).join('\n  ')}`);
  await expect(`${[...exports, ...declarations()].join('\n\n')}\n`).toMatchFileSnapshot('surface.txt');
});

/** The released types whose values no longer fit the present type of that name, as when that gains a required member. */
function brokenTypes(present) {
  const released = readFileSync(join(root, 'test/package/samples/released-types.txt'), 'utf8');
  const names = [...released.matchAll(/^(?:interface|type) (\w+)(<\w+ extends string = never>)?(?= )/gm)];
  const checks = names
    .filter(([, name]) => new RegExp(`^(?:interface|type) ${name}\\b`, 'm').test(present))
    .flatMap(([, name, isGeneric]) => (isGeneric ? [name, `${name}<'label'>`] : [name]))
    .concat('Diagnostics', 'RequestLoggingOptions');
  const imports = program
    .getSourceFiles()
    .filter(({ fileName }) => fileName.startsWith(built('')))
    .flatMap(({ text }) => [...text.matchAll(/^import \{(.+)\} from '(?:node:)?(\w+)'/gm)])
    .flatMap(([, list, from]) => list.split(',').map((name) => `import { ${name.trim()} } from 'node:${from}';`));
  const source = `
    ${checks.map((type) => `((value: Released.${type}): Present.${type} => value);`).join('\n')}
    ((value: Released.Metrics): ReturnType<typeof Present.createMetrics> => value);
    ${[...new Set(imports)].join('\n')}
    declare namespace Released { ${released} }
    declare namespace Present { ${present} }`.replace(/^declare (?=const|function)|(?<=\{ )declare /gm, '');
  const file = join(scratchFolder(), 'types.mts');
  writeFileSync(file, source);
  const options = { strict: true, skipLibCheck: true, module: ts.ModuleKind.NodeNext, types: ['node'] };
  const compiled = ts.createProgram([file], { ...options, typeRoots: [join(root, 'node_modules/@types')] });
  return ts.getPreEmitDiagnostics(compiled).map(({ file, start, messageText }) => {
    const type = checks[file.getLineAndCharacterOfPosition(start).line - 1];
    return `${type}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
  });
}

// Add a release's new types to the sample when it is made, and never change one that is there.
test("users' own values of every released type still compile", () => {
  expect(brokenTypes(declarations().join('\n'))).toEqual([]);
});

test('that check finds a new required member, of an interface, a generic one or a nested object, and no optional one', () => {
  const present = declarations()
    .join('\n')
    .replace(/^interface (?:Logging|Counter<.*>) \{/gm, '$& added(): void;')
    .replace(/^interface Sink \{/m, '$& added?(): void;')
    .replace('readonly service?: {', '$& added: string;');
  const broken = brokenTypes(present).map((message) => message.split(':')[0]);
  expect(broken).toEqual(expect.arrayContaining(['Logging', 'TestLogging', "Counter<'label'>", 'LoggingOptions']));
  expect(broken).not.toContain('Sink');
});

test('no public type has `any`', () => {
  expect(declarations().filter((declaration) => /\bany\b/.test(declaration))).toEqual([]);
});

test.each(ENTRIES)('the two builds of %s export the same values, all of them declared', async (entry) => {
  const values = Object.keys(await import(built(`${entry}.js`))).sort();
  expect(Object.keys(createRequire(import.meta.url)(built(`${entry}.cjs`))).sort()).toEqual(values);
  expect(values).toEqual(exportedNames(entry).filter((name) => /^[a-z]/.test(name)));
});

test('the API page names every export', () => {
  const page = readFileSync(join(root, 'docs/api.md'), 'utf8');
  expect(ENTRIES.flatMap(exportedNames).filter((name) => !new RegExp(`\`${name}[\`(]`).test(page))).toEqual([]);
});
