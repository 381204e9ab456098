import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/programs.js';
import { CONTRIBUTOR_PAGES, PAGES } from './pages.js';

const anchorsOf = (text) =>
  [...text.matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const { files } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
/** npm adds the first three to every package. */
const PACKED = ['README.md', 'LICENSE', 'package.json', ...files];
const isPacked = (path) => PACKED.some((entry) => path === entry || path.startsWith(`${entry}/`));

const ALL_PAGES = [...PAGES, ...CONTRIBUTOR_PAGES];
const textOf = (path) => ALL_PAGES.find((page) => page.path === path)?.text ?? '';

function brokenLinks({ path, text }, isAllowed = () => true) {
  const broken = [...text.matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(path), file) : path;
    if (!isAllowed(target)) return true;
    return anchor ? !anchorsOf(textOf(target)).includes(anchor) : !existsSync(join(root, target));
  });
  return broken.map(([link]) => link);
}

test.each(PAGES)('every link in $path leads somewhere in the package', (page) => {
  expect(brokenLinks(page, isPacked)).toEqual([]);
});

test.each(CONTRIBUTOR_PAGES)('every link in $path leads somewhere in the repository', (page) => {
  expect(brokenLinks(page)).toEqual([]);
});

const quotedIn = (path, pattern) => [...textOf(path).matchAll(pattern)].map(([, quoted]) => quoted);

test('the test files that the compliance page names exist', () => {
  const names = quotedIn('docs/compliance.md', /`([a-z]+\/[a-z-]+)`(?=(?:, `[a-z/-]+`)* \|$)/gm);
  expect(names).not.toEqual([]);
  expect(names.filter((name) => !existsSync(join(root, `test/${name}.test.ts`)))).toEqual([]);
});

test('the files that the architecture page names exist', () => {
  const paths = quotedIn('ARCHITECTURE.md', /([a-z]+\/[\w/.-]+\.(?:ts|js|txt))\b/g);
  expect(paths).not.toEqual([]);
  expect(paths.filter((path) => !existsSync(join(root, path.startsWith('test/') ? '' : 'src', path)))).toEqual([]);
});

test('the architecture page has every folder of src', () => {
  const folders = readdirSync(join(root, 'src')).filter((name) => !name.includes('.'));
  expect(quotedIn('ARCHITECTURE.md', /(?:^\| |, )`([a-z]+)`(?=,| \|)/gm).sort()).toEqual(folders.sort());
});

test('the README links to every page', () => {
  const [readme, ...pages] = PAGES;
  expect(pages.map(({ path }) => path).filter((path) => !readme.text.includes(`(${path})`))).toEqual([]);
});
