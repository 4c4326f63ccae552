import { expect, row, tabs, test } from '../../support/tracker.js';

test('a database of version 1 is migrated when the tracker opens', async ({ page, browser, tracker }) => {
  await page.evaluate(async () => {
    const { open, schema, id, string, bool, datetime, one } = pocketgraph;
    const g = schema({
      Project: { id: id(), name: string() },
      Issue: { id: id(), name: string('word'), closed: bool(), updated: datetime(), project: one('Project') },
    });
    const db = await open({ name: 'tracker-1', schema: g, version: 1 });
    const project = await db.mutate(g.Project.insert({ name: 'Old' }));
    const issue = (_, i) => ({ name: `Chore ${i}`, closed: i % 3 === 0 || undefined, updated: new Date(i), project });
    await db.mutate(g.Issue.insert(Array.from({ length: 2400 }, issue)));
    await db.close();
  });
  // The package and the demo are served from different origins, so the stored database is carried over.
  const [stored] = (await page.context().storageState({ indexedDB: true })).origins;
  const storageState = { cookies: [], origins: [{ ...stored, origin: new URL(tracker).origin }] };
  const context = await browser.newContext({ storageState });
  const app = await context.newPage();

  await app.goto(tracker);
  await expect(tabs(app)).toHaveText(['All 2,400', 'To do 1,600', 'Doing 0', 'Done 800']);
  await app.getByRole('searchbox').fill('chore 1233');
  await expect(row(app, 'Chore 1233').getByRole('img', { name: 'Done' })).toBeVisible();
  await context.close();
});
