// Gives the tests a SQLite driver where Node has none of its own. It may have to be compiled, which takes a minute or two,
// so it has an install of its own in test/sqlite, and only a link to it lies among the project's packages.

import { spawnSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from './shell.mjs';

const DRIVER = 'better-sqlite3';
const FOLDER = join(ROOT, 'test/sqlite');

const worksIn = (cwd) => spawnSync(process.execPath, ['-e', `require('${DRIVER}')(':memory:')`], { cwd }).status === 0;

export default function installSqlite() {
  if (process.getBuiltinModule('node:sqlite') || worksIn(ROOT)) return;
  if (!worksIn(FOLDER)) {
    const flags = ['--ignore-scripts=false', '--no-dry-run', '--no-json', '--no-audit', '--no-fund'];
    run('npm', ['ci', ...flags], { cwd: FOLDER, env: { JOBS: 'max' } });
  }
  const link = join(ROOT, 'node_modules', DRIVER);
  rmSync(link, { recursive: true, force: true });
  symlinkSync(join(FOLDER, 'node_modules', DRIVER), link, 'junction');
}
