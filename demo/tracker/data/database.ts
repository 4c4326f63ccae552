// The one handle that the whole page uses.

import { open, undoManager } from 'pocketgraph';
import { addSamples } from './samples.js';
import { g, migrations, version } from './schema.js';

/** Without a server, as on a static host, the app is the same but for sync. */
export const syncUrl: string | undefined = import.meta.env.VITE_SYNC_URL;

/** With `?device=2`, a window has a database of its own, and so stands for another computer. */
export const device = Number(new URLSearchParams(location.search).get('device')) || 1;

export const db = await open({
  name: `tracker-${device}`,
  schema: g,
  version,
  migrations,
  sync: syncUrl ? { url: syncUrl, space: 'tea-shop' } : undefined,
});

export const undoHistory = undoManager(db, { ignoreOrigins: ['samples'] });

// Another tab runs a later version of the app.
db.events(({ kind }) => kind === 'outdated' && location.reload());

/** An empty tracker gets the samples. A new device first waits for what the server has. */
async function welcome(): Promise<void> {
  if (syncUrl) await db.sync.settled();
  await db.transaction(async (tx) => (await tx.query(g.Project.count())) || addSamples(tx), { origin: 'samples' });
}

// The page never waits for a server. If sync has stopped, it says so.
if (syncUrl) welcome().catch(console.warn);
else await welcome();

if (import.meta.env.DEV) void import('pocketgraph/inspector').then(({ inspect }) => inspect(db, { side: 'right' }));
