import { readdirSync } from 'node:fs';
import { expect, test } from '../support/browser.js';

for (const file of readdirSync(new URL('../fixtures/', import.meta.url)).filter((name) => name.startsWith('format-'))) {
  test(`${file} opens whole from IndexedDB`, async ({ page }) => {
    const pairs = await page.evaluate(async (url) => {
      const tables = await new Response((await fetch(url)).body.pipeThrough(new DecompressionStream('gzip'))).json();
      const request = indexedDB.open('pocketgraph:saved', 1);
      request.addEventListener('upgradeneeded', () => {
        for (const [name, records] of Object.entries(tables)) {
          const table = request.result.createObjectStore(name);
          for (const [key, hex] of records)
            table.put(
              Uint8Array.from(hex.match(/../g), (byte) => parseInt(byte, 16)),
              key,
            );
        }
      });
      await new Promise((resolve) => request.addEventListener('success', resolve));
      request.result.close();
      const { readsWhole } = await import('/bundle/test/support/saved-database.ts');
      return readsWhole(await pocketgraph.open({ name: 'saved' }));
    }, `/repo/test/fixtures/${file}`);
    for (const [actual, expected] of pairs) expect(actual).toEqual(expected);
  });
}
