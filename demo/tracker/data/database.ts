// The one handle that the whole page uses.

import { open, undoManager } from 'pocketgraph';
import { addSamples } from './samples.js';
import { g, migrations, version } from './schema.js';

export const db = await open({ name: 'tracker', schema: g, version, migrations });

if (db.created) await addSamples(db);

export const undoHistory = undoManager(db, { ignoreOrigins: ['fill'] });

// Another tab runs a later version of the app.
db.events(({ kind }) => kind === 'outdated' && location.reload());
