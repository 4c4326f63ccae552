// express-pouchdb on LevelDB, in a process of its own. It ends with its parent.

import { join } from 'node:path';
import expressPouchdb from 'express-pouchdb';
import PouchDB from 'pouchdb';

const app = expressPouchdb(PouchDB.defaults({ prefix: join(process.argv[2], '/') }), { mode: 'minimumForPouchDB' });
const http = app.listen(0, '127.0.0.1', () => process.send(http.address().port));
process.once('disconnect', () => process.exit());
