// Builds the package once for a run of tests, unless POCKETGRAPH_DIST names a build to test instead.

import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from '../../scripts/bundle.mjs';
import { writeDeclarations } from '../../scripts/declarations.mjs';
import { ROOT } from '../../scripts/shell.mjs';

/** Resolves to a function that removes the build. */
export default async function setup() {
  if (process.env.POCKETGRAPH_DIST) return () => {};
  // The build lies inside the repository, so that it finds the package's dependencies.
  const builds = join(ROOT, 'test-results');
  mkdirSync(builds, { recursive: true });
  const dist = mkdtempSync(join(builds, 'dist-'));
  await bundle(dist);
  writeFileSync(join(dist, 'package.json'), '{ "type": "module" }');
  process.env.POCKETGRAPH_DIST = dist;
  return () => rmSync(dist, { recursive: true });
}

/** The folder of the build's type declarations. They take seconds to make, so the first test that asks makes them. */
export function declarationsFolder() {
  const types = join(process.env.POCKETGRAPH_DIST, 'types');
  if (existsSync(types)) return types;
  const fresh = mkdtempSync(`${types}-`);
  writeDeclarations(fresh);
  try {
    renameSync(fresh, types);
  } catch (error) {
    // A test in another process may have been quicker.
    if (!existsSync(types)) throw error;
  }
  return types;
}
