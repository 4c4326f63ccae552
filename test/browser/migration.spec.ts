import { expect, test } from '../support/browser.js';

/** Keeps a tab on version 1 inserting, until a write fails. */
function writeOnVersion1(tab) {
  return tab.evaluate(async () => {
    const { open, schema, string } = window.pocketgraph;
    const g = schema({ Person: { fullName: string() } });
    const db = await open({ name: 'people', schema: g });
    await db.mutate(g.Person.insert(Array.from({ length: 3000 }, (_, i) => ({ fullName: `A${i} B` }))));
    const seen = (window.seen = { written: 3000, events: [], live: [] });
    db.events(({ kind }) => seen.events.push(kind));
    db.live(g.Person.count(), () => {}, { onError: ({ code }) => seen.live.push(code) });
    void (async () => {
      for (;;) {
        await db.mutate(g.Person.insert({ fullName: 'Late Comer' }));
        seen.written++;
      }
    })().catch(({ code }) => (seen.refusal = code));
  });
}

/** With `hangs`, the step stops halfway and never ends. */
function openVersion2(tab, hangs = false) {
  return tab.evaluate(async (hangs) => {
    const { open, schema, string } = window.pocketgraph;
    const g = schema({ Person: { first: string('exact').required(), last: string().required() } });
    const halfway = Promise.withResolvers();
    const step = async (m) => {
      await m.each('Person', ['fullName'], ({ fullName }) => ({
        first: fullName.split(' ')[0],
        last: fullName.split(' ')[1],
      }));
      if (hangs) await new Promise(() => halfway.resolve());
      await m.drop('Person.fullName');
    };
    const opening = open({ name: 'people', schema: g, version: 2, migrations: { 2: step } });
    if (hangs) return halfway.promise;
    const db = await opening;
    return { people: (await db.query(g.Person.query())).length, problems: (await db.check()).problems };
  }, hangs);
}

const seenBy = (tab) => tab.evaluate(() => window.seen);

test('an upgrade beside a writing tab of version 1 keeps each of its writes, and then stops it', async ({
  openTab,
}) => {
  const [old, upgraded] = [await openTab(), await openTab()];
  await writeOnVersion1(old);
  const outcome = await openVersion2(upgraded);
  await expect
    .poll(() => seenBy(old))
    .toEqual({ written: outcome.people, events: ['outdated'], live: ['outdated'], refusal: 'outdated' });
  expect(outcome.people).toBeGreaterThan(3000);
  expect(outcome.problems).toEqual([]);
});

test('a tab that is closed during a step leaves version 1 whole, and writing again', async ({ openTab }) => {
  const [old, killed] = [await openTab(), await openTab()];
  await writeOnVersion1(old);
  await openVersion2(killed, true);
  const { written } = await seenBy(old);
  await killed.close();
  await expect.poll(async () => (await seenBy(old)).written).toBeGreaterThan(written + 5);
  const { people, problems } = await openVersion2(await openTab());
  await expect.poll(() => seenBy(old)).toMatchObject({ written: people, refusal: 'outdated' });
  expect(problems).toEqual([]);
});

test('a backup of version 1 is migrated on its way through the worker', async ({ page }) => {
  const titles = await page.evaluate(async () => {
    const { open, schema, string } = window.pocketgraph;
    const [v1, v2] = [schema({ Note: { name: string() } }), schema({ Note: { title: string() } })];
    const old = await open({ name: 'old', schema: v1 });
    await old.mutate(v1.Note.insert({ name: 'Tea' }));
    const migrations = { 2: (m) => m.rename('Note.name', 'Note.title') };
    const db = await open({ name: 'new', schema: v2, version: 2, migrations });
    await db.import(old.export({ format: 'backup' }));
    return db.query(v2.Note.query({ select: { title: true } }));
  });
  expect(titles).toEqual([{ title: 'Tea' }]);
});
