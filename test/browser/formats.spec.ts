import { expect, test } from '../support/browser.js';

test('files pass through the worker: gzip, Windows-1252, and a backup that outlives its database', async ({ page }) => {
  const outcome = await page.evaluate(async () => {
    const gzip = (stream) => new Response(stream.pipeThrough(new CompressionStream('gzip'))).blob();
    const rows = Array.from({ length: 5000 }, (_, n) => `${n};Zo\xeb \x80${n};${n},5\r\n`).join('');
    const file = new File([Uint8Array.from(`ID;Name;Price\r\n${rows}`, (byte) => byte.charCodeAt(0))], 'shop.csv');
    const db = await pocketgraph.open({ name: 'shop' });
    const result = await db.import(await gzip(file.stream()), { key: 'id' });
    const backup = await gzip(db.export({ format: 'backup' }));
    await db.close();
    await pocketgraph.deleteDatabase('shop');

    const copy = await pocketgraph.open({ name: 'copy' });
    const cut = await copy.import(backup.slice(0, backup.size - 100)).catch((error) => error.code);
    await copy.import(backup);
    return { result, cut, found: await copy.query('{ q(func: eq(id, "4999")) { uid name price } }') };
  });
  expect(outcome).toEqual({
    result: { format: 'csv', facts: 15_000, nodes: 5000 },
    cut: 'invalid-file',
    found: { q: [{ uid: '0x1388', name: 'Zoë €4999', price: 4999.5 }] },
  });
});

test("graph files reach a typed schema through the worker, with the page's defaults", async ({ page }) => {
  const outcome = await page.evaluate(async () => {
    const { many, open, schema, string } = pocketgraph;
    const g = schema({ City: { name: string().key(), size: string().default('small'), roads: many('City') } });
    const db = await open({ name: 'cities', schema: g });
    await db.import('<graphml><graph><edge source="Ayr" target="Oban"/></graph></graphml>', {
      type: 'City',
      key: 'name',
    });
    await db.import('@prefix : <x:> . [] :name "Wick" ; :size "tiny" .', { type: 'City' });
    return db.query('{ q(func: type(City)) { name: City.name size: City.size roads: count(City.roads) } }');
  });
  expect(outcome.q).toEqual([
    { name: 'Ayr', size: 'small', roads: 1 },
    { name: 'Oban', size: 'small', roads: 0 },
    { name: 'Wick', size: 'tiny', roads: 0 },
  ]);
});
