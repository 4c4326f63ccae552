// Runs examples from the manual on the built package.

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { ROOT } from '../../scripts/shell.mjs';
import { withResults } from './examples.mjs';

const IN_MEMORY = JSON.stringify(join(import.meta.dirname, 'memory-package.ts'));

/** Resolves to `{ claims, results }`: see `withResults`. */
export function runExample(code) {
  // The file lies inside the repository, so that examples can import its dependencies.
  mkdirSync(join(ROOT, 'test-results'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, 'test-results/example-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'example.ts');
  writeFileSync(file, withResults(code).replace(/from 'pocketgraph(\/inline)?'/g, `from ${IN_MEMORY}`));
  return import(file);
}

export async function expectResults(code) {
  const { claims, results } = await runExample(code);
  for (const { claim, actual, expected } of results) expect(actual, `result ${claim + 1}`).toEqual(expected);
  expect(new Set(results.map(({ claim }) => claim)).size, 'results reached').toBe(claims);
}
