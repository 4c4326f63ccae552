import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '../support/browser.js';

/** The setting "Don't allow sites to save data on your device". */
const PREFERENCES = { profile: { default_content_setting_values: { cookies: 2 } } };

for (const entry of ['pocketgraph', 'pocketgraph/inline']) {
  test(`${entry} falls back to memory in a profile that blocks site data`, async ({
    profile,
    launchProfile,
    openTab,
  }) => {
    mkdirSync(join(profile, 'Default'));
    writeFileSync(join(profile, 'Default', 'Preferences'), JSON.stringify(PREFERENCES));
    const page = await openTab(await launchProfile());
    const outcome = await page.evaluate(async (entry) => {
      const { open } = await import(entry);
      const refusal = await open({ name: 'db' }).catch((error) => error.code);
      const db = await open({ name: 'db', fallback: 'memory', schema: 'name: string @index(exact) .' });
      await db.transaction((tx) => tx.mutate({ set: { name: 'Ada' } }));
      await db.import('name\nBob\n', { format: 'csv' });
      await db.compact();
      await db.usage();
      const { q } = await db.query('{ q(func: has(name)) { name } }');
      await db.close();
      return { refusal, storage: db.storage, q };
    }, entry);
    expect(outcome).toEqual({
      refusal: 'storage-unavailable',
      storage: 'memory',
      q: [{ name: 'Ada' }, { name: 'Bob' }],
    });
  });
}
