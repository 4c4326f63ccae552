import { expect, test } from '../support/browser.js';

test('bytes cross from the worker as bytes, beside bigints and text that looks like either', async ({ page }) => {
  const seen = await page.evaluate(async () => {
    const db = await window.pocketgraph.open({ name: 'bytes', schema: 'b: binary . s: string . n: int .' });
    const options = { binary: 'bytes' };
    const fed = new Promise((resolve) => db.changes(resolve, options));
    await db.mutate({ set: { b: Uint8Array.of(1, 2, 3), s: '\0bAQID', n: 2n ** 60n } });
    const query = '{ q(func: has(b)) { b s n } }';
    const answers = [
      await db.query(query, undefined, options),
      await new Promise((resolve) => db.live(query, resolve, options)),
      (await db.mutate({ query, set: { other: 1 } }, options)).data,
      await db.query(query),
    ];
    const show = (value) => (value instanceof Uint8Array ? [...value] : value);
    return {
      answers: answers.map(({ q: [{ b, s, n }] }) => [show(b), s, n === 2n ** 60n]),
      fed: show((await fed).changes.find(({ predicate }) => predicate === 'b').value),
    };
  });
  const withBytes = [[1, 2, 3], '\0bAQID', true];
  expect(seen).toEqual({ answers: [withBytes, withBytes, withBytes, ['AQID', '\0bAQID', true]], fed: [1, 2, 3] });
});

test("a typed live query fails once another tab has changed its field's type", async ({ page, openTab }) => {
  await page.evaluate(async () => {
    const { open, schema, int } = window.pocketgraph;
    const g = schema({ T: { rank: int() } });
    const db = await open({ name: 'ranks', schema: g });
    await db.mutate(g.T.insert({ rank: 1 }));
    const heard = (window.heard = []);
    db.live(g.T.first(), ({ rank }) => heard.push(rank), { onError: ({ code }) => heard.push(code) });
  });
  await expect.poll(() => page.evaluate(() => window.heard)).toEqual([1]);
  await (
    await openTab()
  ).evaluate(async () => {
    const db = await window.pocketgraph.open({ name: 'ranks' });
    await db.alter('T.rank: string .');
    await db.mutate({ set: { uid: '0x1', 'T.rank': 'high' } });
  });
  await expect.poll(() => page.evaluate(() => window.heard)).toEqual([1, 'invalid-value']);
});
