// Earlier releases, built from the repository's history with the dependencies that they had.

import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { attempt, ROOT, run } from '../../scripts/shell.mjs';

/** The commit of every release. Its programs must keep working, and what it stored must open. */
const COMMITS = ['1b1c4ed'];

export const RELEASES_FOLDER = join(ROOT, '.cache/releases');

const inHistory = (commit) => attempt('git', ['cat-file', '-e', `${commit}^{commit}`], { stdio: 'ignore' }) === 0;

/** Each is `{ commit, missing }`. A release is missing from a shallow clone, where its tests skip. */
export const RELEASES = COMMITS.map((commit) => ({ commit, missing: !inHistory(commit) }));

/** Gives a folder with the release's `dist`, manual and package.json. It is built once, and kept. */
export function buildRelease(commit) {
  const folder = join(RELEASES_FOLDER, commit);
  if (existsSync(folder)) return folder;
  const checkout = mkdtempSync(join(tmpdir(), 'pocketgraph-release-'));
  try {
    run('git', ['archive', '--output', join(checkout, 'source.tar'), commit]);
    run('tar', ['-xf', 'source.tar'], { cwd: checkout });
    run('npm', ['run', '--silent', 'build'], { cwd: checkout });
    mkdirSync(RELEASES_FOLDER, { recursive: true });
    // The folder appears whole or not at all, so an interrupted build is never taken for a finished one.
    const partial = mkdtempSync(`${folder}-`);
    for (const name of ['dist', 'docs', 'README.md', 'package.json']) {
      cpSync(join(checkout, name), join(partial, name), { recursive: true });
    }
    renameSync(partial, folder);
    return folder;
  } finally {
    rmSync(checkout, { recursive: true });
  }
}
