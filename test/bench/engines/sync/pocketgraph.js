// Each device is a database of its own, with its own worker.

let g;

export async function open({ entry, url }) {
  const library = await import(entry);
  const { schema, int, string } = library;
  g = schema({ Note: { name: string().key(), title: string(), views: int() } });
  const devices = new Map();
  return {
    devices,
    async device(name, space) {
      const sync = space && { url: url.pocketgraph, space, token: 'ada' };
      if (!devices.has(name)) devices.set(name, await library.open({ name, schema: g, sync }));
      return devices.get(name);
    },
    close: () => Promise.all([...devices.values()].map((db) => db.close())),
  };
}

const insertNote = (db, name) => db.mutate(g.Note.insert({ name, title: 'Buy tea', views: 1 }));

async function download({ device }, { name, space }) {
  const db = await device(name, space);
  await db.sync.settled();
  return db.query(g.Note.count());
}

/** Each note is a write of its own, so each has a record in the outbox and a verdict from the server. */
async function queue({ device }, { name, space, count }) {
  const db = await device(name, space);
  if (space) await db.sync.settled().then(db.sync.pause);
  for (let from = 0; from < count; from += 1000) {
    await Promise.all(
      Array.from({ length: Math.min(1000, count - from) }, (_, i) => insertNote(db, `queued ${from + i}`)),
    );
  }
  await db.compact();
}

async function push({ devices }, { name }) {
  const { sync } = devices.get(name);
  await sync.resume();
  await sync.settled();
}

async function connect(handle, { space }) {
  const [first, second] = [await handle.device('first', space), await handle.device('second', space)];
  const uid = await insertNote(first, 'shared');
  await first.sync.settled();
  await second.sync.settled();
  second.live(g.Note.get({ name: 'shared' }), (note) => handle.onNote?.(note));
  handle.edit = (views) => first.mutate(g.Note.update(uid, { views }));
}

function edit(handle, views) {
  return new Promise((resolve, reject) => {
    handle.onNote = (note) => note.views === views && resolve(note.views);
    handle.edit(views).catch(reject);
  });
}

/** Makes a note, and changes one that is there already. */
async function write({ devices }, { name, i }) {
  const db = devices.get(name);
  if (i % 2) await db.mutate(g.Note.update({ name: `queued ${i}` }, { views: i + 1 }));
  else await insertNote(db, `written ${i}`);
}

async function drain(handle, input) {
  await push(handle, input);
  await handle.devices.get(input.name).sync.pause();
}

export const queries = Object.fromEntries(
  Object.entries({ download, queue, push, drain, connect, edit, write }).map(([name, run]) => [name, { run }]),
);
