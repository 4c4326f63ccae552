// Builds the package once for a run of tests, unless POCKETGRAPH_DIST names a build to test instead.

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from '../../scripts/bundle.mjs';
import { ROOT } from '../../scripts/shell.mjs';

/** Resolves to a function that removes the build. */
export default async function setup() {
  if (process.env.POCKETGRAPH_DIST) return () => {};
  // The build lies inside the repository, so that it finds the package's dependencies.
  const builds = join(ROOT, 'node_modules/.cache/pocketgraph');
  mkdirSync(builds, { recursive: true });
  const dist = mkdtempSync(join(builds, 'dist-'));
  await bundle(dist);
  writeFileSync(join(dist, 'package.json'), '{ "type": "module" }');
  process.env.POCKETGRAPH_DIST = dist;
  return () => rmSync(dist, { recursive: true });
}
