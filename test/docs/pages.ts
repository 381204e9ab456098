import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../support/programs.js';

const read = (path) => ({ path, text: readFileSync(join(root, path), 'utf8') });

/** The README, the changelog and every page of the manual, as `{ path, text }`. */
export const PAGES = ['README.md', 'CHANGELOG.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)]
  .filter((path) => path.endsWith('.md'))
  .map(read);

/** The pages that are in the repository, but not in the package. */
export const CONTRIBUTOR_PAGES = ['CONTRIBUTING.md', 'SECURITY.md', 'ARCHITECTURE.md'].map(read);
