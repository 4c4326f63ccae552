import { expect, test } from '../support/browser.js';

test('typed writes cross to the worker with every kind of value, alone and in a transaction', async ({ page }) => {
  const seen = await page.evaluate(async () => {
    const { open, schema, string, int, int64, datetime, binary, geo, vector, many } = window.pocketgraph;
    const values = { at: datetime(), place: geo(), big: int64(), bytes: binary(), embedding: vector(2) };
    const g = schema({
      T: { name: string().unique(), uses: int(), ...values, likes: many('T').facets({ since: datetime() }) },
    });
    const { T } = g;
    const db = await open({ name: 'typed', schema: g });
    // The first call is all JSON, and the second has to be cloned.
    const [a, count] = await db.mutate([
      T.insert({ name: 'a', at: new Date(-1500), place: { lng: 1, lat: 2 } }),
      T.update({ name: 'a' }, { uses: { increment: 2 } }),
    ]);
    const patch = {
      big: 2n ** 60n,
      bytes: Uint8Array.of(7),
      embedding: [1, 0],
      likes: [{ uid: a, $since: new Date(5) }],
    };
    await db.transaction((tx) =>
      tx.mutate([T.update(a, patch), T.upsert('name', { name: 'a', uses: { increment: 1 } })]),
    );
    const refusal = await db.mutate([T.remove(a), T.update(a, {})]).catch(({ code }) => code);
    const select = {
      uses: true,
      at: true,
      place: true,
      big: true,
      bytes: true,
      embedding: true,
      likes: { select: { $since: true } },
    };
    const { uses, at, place, big, bytes, embedding, likes } = await db.query(T.get(a, { select }));
    return [count, refusal, uses, +at, place.coordinates, String(big), [...bytes], [...embedding], +likes[0].$since];
  });
  expect(seen).toEqual([1, 'not-found', 3, -1500, [1, 2], '1152921504606846976', [7], [1, 0], 5]);
});
