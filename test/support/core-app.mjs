// Builds the app in test/fixtures/core-app with Vite, against the package as npm would have installed it.

import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';
import { ROOT } from '../../scripts/shell.mjs';

/** What the app's `outcome` answers. */
export const BOARD = [{ name: 'Tea', issues: [{ title: 'Boil' }, { title: 'Pour' }] }];

/** The text of a worker that has these parts. */
export function workerWith(parts) {
  return `
    import { serve } from 'pocketgraph/core/worker';
    import { ${parts.join()} } from 'pocketgraph/parts';
    serve({ parts: [${parts.join()}] });`;
}

/**
 * `worker` replaces the text of the app's worker, and `main` that of its page. Resolves to the `site` folder, its
 * `scripts` with their gzipped sizes and source files, and `remove`.
 */
export async function buildCoreApp(worker, main) {
  // The app lies inside the repository, so that the package finds its dependencies.
  const root = mkdtempSync(join(ROOT, 'test-results/core-app-'));
  cpSync(join(ROOT, 'test/fixtures/core-app'), root, { recursive: true });
  writeFileSync(join(root, 'package.json'), '{ "name": "app", "type": "module" }');
  if (worker) writeFileSync(join(root, 'db.worker.js'), worker);
  if (main) writeFileSync(join(root, 'main.js'), main);
  const installed = join(root, 'node_modules/pocketgraph');
  cpSync(join(ROOT, 'package.json'), join(installed, 'package.json'));
  for (const name of ['esm', 'pocketgraph', 'errors.js', 'default-worker.js', 'inspector.js']) {
    cpSync(join(process.env.POCKETGRAPH_DIST, name), join(installed, 'dist', name), { recursive: true });
  }
  await build({ root, configFile: false, logLevel: 'error', build: { sourcemap: 'hidden' } });
  const assets = join(root, 'dist/assets');
  const scripts = readdirSync(assets).flatMap((name) => (name.endsWith('.js') ? describe(assets, name) : []));
  return { site: join(root, 'dist'), scripts, remove: () => rmSync(root, { recursive: true }) };
}

function describe(folder, name) {
  const { sources } = JSON.parse(readFileSync(join(folder, `${name}.map`), 'utf8'));
  return { name, gzipped: gzipSync(readFileSync(join(folder, name))).length, sources };
}
