// What all of our adapters share. They use the typed API of the real build, and build each query anew for each call.
//
// The suites number each type's nodes from 1, and an app would hold their uids, as it holds SQLite's row ids. So a load
// gives back the uids that it got, as ranges, and the untimed `take` and `read` translate between the two.

import { batchesOf } from './batches.js';

/** The typed schema of the open database. */
export let g;

/** By type, each range of consecutive uids as `{ id, uid, count }`. A type without any has uids equal to its ids. */
let ranges;

/** By type, the uids that this session's inserts gave. The rest of a load uses them as they came, as an app would. */
const inserted = {};

/** Makes an adapter's `open`. `declare(library, settings)` gives the typed schema. */
export const opener = (declare) => async (settings) => {
  const library = await import(settings.entry);
  g = declare(library, settings);
  ranges = settings.ranges ?? {};
  return library.open({ name: 'bench', schema: g, cacheBytes: settings.cacheBytes });
};

export async function io(db) {
  return (await db.usage()).io;
}

/** Inserts all the nodes of a type in batches, and gives the settings that later sessions need. */
export async function insertAll(db, type, items, toNode = (item) => item) {
  const own = (ranges[type] = []);
  const uids = (inserted[type] = []);
  for (const batch of batchesOf(items)) {
    for (const uid of await db.mutate(g[type].insert(batch.map(toNode)))) {
      const last = own.at(-1);
      if (last && last.uid + last.count === Number(uid)) last.count++;
      else own.push({ id: uids.length + 1, uid: Number(uid), count: 1 });
      uids.push(uid);
    }
  }
  return { ranges };
}

function translate(type, number, from, to) {
  const range = ranges[type]?.find((each) => number >= each[from] && number < each[from] + each.count);
  return range ? range[to] + number - range[from] : number;
}

export const uidOf = (type, id) => inserted[type]?.[id - 1] ?? `0x${translate(type, id, 'id', 'uid').toString(16)}`;

export const idOf = (type, uid) => translate(type, Number(uid), 'uid', 'id');

/** Makes a `read` that gives the ids of an answer's nodes. */
export const idsOf = (type) => (nodes) => nodes.map(({ uid }) => idOf(type, uid));
