import { expect, onTestFinished, test } from 'vitest';
import { buildCoreApp, workerWith } from '../../support/core-app.mjs';

/** The core misses its budget of 140 KB, as docs/install.md says. This ceiling keeps it from growing unnoticed. */
const CORE_CEILING = 240_000;

async function scriptsOf(worker?: string) {
  const { scripts, remove } = await buildCoreApp(worker);
  onTestFinished(remove);
  return scripts;
}

const sourcesOf = (scripts) => scripts.flatMap(({ sources }) => sources);
const librariesOf = (scripts) =>
  new Set(sourcesOf(scripts).flatMap((file) => /node_modules\/(?!pocketgraph)((@.*?\/)?[^/]+)/.exec(file)?.[1] ?? []));

test('an app on the core downloads at most 240 KB gzipped, and nothing of any part', async () => {
  const scripts = await scriptsOf();
  console.log(scripts.map(({ name, gzipped }) => `${name}: ${gzipped} bytes gzipped`).join('\n'));
  expect(scripts.map(({ name }) => name.split('-')[0])).toEqual(['db.worker', 'index']);
  const ofParts = /\/(parts|regexp|indexes\/(text|geo|vector|trigram)|formats\/(table|json|source)|query\/paths)\//;
  expect(sourcesOf(scripts).filter((file) => ofParts.test(file))).toEqual([]);
  const ofUndoOrBlobs = /undo-manager|undo\/(step|history|recorder)|blob-(job|content)/;
  expect(sourcesOf(scripts).filter((file) => ofUndoOrBlobs.test(file))).toEqual([]);
  expect(librariesOf(scripts)).toEqual(new Set(['comlink', 'fractional-indexing', 'idb']));
  expect(scripts.reduce((sum, { gzipped }) => sum + gzipped, 0)).toBeLessThanOrEqual(CORE_CEILING);
});

test('a worker holds only the parts that it imports', async () => {
  const sources = sourcesOf(await scriptsOf(workerWith(['geo', 'text', 'german'])));
  const languages = sources.flatMap((file) => /@orama\/(\w+)\/dist\/(\w+)/.exec(file)?.slice(1).join(' ') ?? []);
  expect(languages.toSorted()).toEqual(['stemmers de', 'stopwords de', 'stopwords en']);
  expect(sources.filter((file) => /indexes\/vector|papaparse|bcrypt|decimal\.js|stopwords_[a-z]/.test(file))).toEqual(
    [],
  );
});
