// The two promises: a program written against a release keeps working, and what a release stored opens whole.

import 'fake-indexeddb/auto';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as current from 'pocketgraph';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { compile } from '../../support/compile.mjs';
import { examplesOf, pagesOf } from '../../support/examples.mjs';
import { declarationsFolder } from '../../support/package-setup.mjs';
import { buildRelease, RELEASES } from '../../support/releases.mjs';
import { expectResults } from '../../support/run-example.js';
import { fill, readsWhole } from '../../support/saved-database.js';
import { findWords, storeWords } from '../../support/solid-letters.mjs';
import { describeSurface } from '../../support/surface.mjs';

async function openWith({ open }, options) {
  const db = await open(options);
  onTestFinished(() => db.close());
  return db;
}

function expectPairs(pairs) {
  for (const [actual, expected] of pairs) expect(actual).toEqual(expected);
}

for (const { commit, missing } of RELEASES) {
  describe.skipIf(missing)(`the release at ${commit}`, () => {
    let folder, released, examples;
    beforeAll(async () => {
      folder = buildRelease(commit);
      released = await import(join(folder, 'dist/inline.js'));
      const pages = pagesOf(folder).map((page) => [page, examplesOf(readFileSync(join(folder, page), 'utf8'))]);
      examples = pages.flatMap(([page, blocks]) => (blocks.length ? [[page, blocks.join('\n')]] : []));
    }, 600_000);

    /** Gives the name of a database that the release has written and closed. */
    async function written(write) {
      const name = randomUUID();
      const db = await released.open({ name });
      await write(db);
      await db.close();
      return name;
    }

    test('wrote a database that opens whole', async () => {
      expectPairs(await readsWhole(await openWith(current, { name: await written(fill) })));
    });

    test('wrote a backup that restores whole', async () => {
      const old = await openWith(released, { name: 'old', storage: 'memory' });
      await fill(old);
      const db = await openWith(current, { name: 'new', storage: 'memory' });
      await db.import(old.export({ format: 'backup' }));
      expectPairs(await readsWhole(db));
    });

    test('wrote text indexes that are rebuilt on opening, also by two tabs at once', async () => {
      const name = await written(storeWords);
      for (const db of await Promise.all([openWith(current, { name }), openWith(current, { name })])) {
        expectPairs(await findWords(db));
        expect((await db.check()).problems).toEqual([]);
      }
    });

    test('wrote text indexes that answer rightly on a read-only handle, which leaves them as they are', async () => {
      const name = await written(storeWords);
      const db = await openWith(current, { name, readOnly: true });
      expectPairs(await findWords(db));
      const query = '{ q(func: bm25(byWord, "lodz")) { count(uid) } }';
      expect(await db.transaction((tx) => tx.query(query))).toEqual({ q: [{ count: 1 }] });
      await (await openWith(released, { name })).mutate({ set: { byWord: 'w Łódź' } });
      await expect.poll(() => db.query(query), { timeout: 30_000 }).toEqual({ q: [{ count: 2 }] });
    });

    test('wrote text indexes that answer rightly when the disk is too full to rebuild them', async () => {
      const name = await written(storeWords);
      const put = vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(() => {
        throw new DOMException('The disk is full.', 'QuotaExceededError');
      });
      onTestFinished(() => put.mockRestore());
      const db = await openWith(current, { name });
      expectPairs(await findWords(db));
      put.mockRestore();
      await db.mutate({ set: { byWord: 'Ørsted' } });
      expect(await db.lookup.count('byWord', 'orsted')).toBe(1);
      await db.close();
      expect((await (await openWith(current, { name })).check()).problems).toEqual([]);
    });

    test('has examples in its manual that compile', () => {
      const files = Object.fromEntries(examples.map(([page, code]) => [`${page.replace(/\W/g, '-')}.ts`, code]));
      expect(compile(files)).toBe('');
    });

    test('has examples in its manual that give their results', async () => {
      expect(examples.length).toBeGreaterThan(10);
      for (const [page, code] of examples) await expect(expectResults(code), page).resolves.toBeUndefined();
    });

    test('exported no name that is gone', () => {
      const [before, now] = [join(folder, 'dist/types'), declarationsFolder()].map((types) => describeSurface(types));
      for (const entry of before.entries)
        expect(now.namesOf(entry)).toEqual(expect.arrayContaining(before.namesOf(entry)));
    });
  });
}
