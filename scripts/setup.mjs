// Gives a fresh clone what every other command needs: its dependencies, and the compiled WASM kernel.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from './shell.mjs';

const read = (path) => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));
const { packages } = read('package-lock.json');

function isInstalled(name) {
  const folder = `node_modules/${name}`;
  const manifest = `${folder}/package.json`;
  return existsSync(join(ROOT, manifest)) && read(manifest).version === packages[folder]?.version;
}

const { dependencies, devDependencies } = read('package.json');
if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  // The flags undo whatever an outer npm command has put in the environment.
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-dry-run', '--no-json', '--no-audit', '--no-fund']);
}
run('node', ['scripts/build-wasm.mjs']);
