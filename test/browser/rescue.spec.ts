import { expect, test } from '../support/browser.js';
import { inPage } from '../support/in-page.js';

test('a database that no longer opens is rescued, deleted and restored', async ({ page }) => {
  const outcome = await inPage(page, async ({ open, deleteDatabase, rawTable, codeOf, count }) => {
    const db = await open({ name: 't' });
    for (let n = 0; n < 3; n++) await db.mutate({ set: { n } });
    await db.close();
    const keys = await rawTable('t', 'log', (table) => table.getAllKeys());
    await rawTable('t', 'log', (table) => table.put('not bytes', keys[2]));
    await rawTable('t', 'meta', (table) => table.delete(0));
    const opening = await codeOf(open({ name: 't' }));

    const { backup, report } = await pocketgraph.rescue('t');
    await deleteDatabase('t');
    const restored = await open({ name: 't' });
    await restored.import(backup);
    return { opening, report, nodes: await count(restored) };
  });
  const report = { complete: false, commit: 2, lostCommits: { from: 3, to: 3 }, lostFacts: [] };
  expect(outcome).toEqual({ opening: 'corrupt', report, nodes: 2 });
});

test('an export reports to the page what it leaves out', async ({ page }) => {
  const outcome = await inPage(page, async ({ open, rawTable }) => {
    const db = await open({ name: 't' });
    await db.mutate({ set: { uid: '0x1', lost: 1 } });
    await db.compact();
    await db.mutate({ set: { uid: '0x1', kept: 2 } });
    await rawTable('t', 'blocks', (table) => table.clear());
    const losses = [];
    const rdf = await new Response(db.export({ format: 'rdf', onLoss: (lost) => losses.push(lost) })).text();
    return { losses, predicates: rdf.match(/<[a-z]+>/g) };
  });
  expect(outcome).toEqual({ losses: [{ predicate: 'lost', from: '0x1', count: 1 }], predicates: ['<kept>'] });
});

test('rescuing a database that does not exist does not make one', async ({ page }) => {
  const outcome = await inPage(page, async ({ codeOf }) => [
    await codeOf(pocketgraph.rescue('absent')),
    await indexedDB.databases(),
  ]);
  expect(outcome).toEqual(['not-found', []]);
});
