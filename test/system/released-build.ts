import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../support/programs.js';
import { run, tool } from '../support/projects.js';

/** Builds a release from the repository's history, in a linked project. Gives its folder. */
export function buildRelease(project, commit) {
  const released = join(project, 'released');
  mkdirSync(released);
  run(root, 'git', 'archive', '--output', join(project, 'released.tar'), commit);
  run(released, 'tar', '-xf', '../released.tar');
  run(released, tool('tsup'), '--silent', '--no-dts');
  return released;
}
