// Type-checks an app's files against the built package's declarations.

import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ENTRIES, specifierOf } from '../../scripts/bundle.mjs';
import { declarationOf } from '../../scripts/declarations.mjs';
import { ROOT } from '../../scripts/shell.mjs';
import { declarationsFolder } from './package-setup.mjs';

/** POCKETGRAPH_TSC names another compiler's `bin/tsc`, to check the types against it. */
const COMPILER = process.env.POCKETGRAPH_TSC ?? join(ROOT, 'node_modules/typescript/bin/tsc');

/** Takes the text of each file by its name, and gives what the compiler prints. */
export function compile(files, options = {}, types = declarationsFolder()) {
  // The app lies inside the repository, so that it can import React and the like.
  mkdirSync(join(ROOT, 'test-results'), { recursive: true });
  const app = mkdtempSync(join(ROOT, 'test-results/app-'));
  const paths = Object.fromEntries(
    Object.entries(ENTRIES).map(([entry, source]) => [specifierOf(entry), [join(types, declarationOf(source))]]),
  );
  const config = { extends: join(ROOT, 'tsconfig.json'), compilerOptions: { paths, ...options }, include: ['.'] };
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(app, name), text);
    writeFileSync(join(app, 'tsconfig.json'), JSON.stringify(config));
    const args = [COMPILER, '-p', app, '--pretty', 'false'];
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: app, encoding: 'utf8' });
    if (stderr) throw new Error(stderr);
    return stdout;
  } finally {
    rmSync(app, { recursive: true });
  }
}
