import PouchDB from 'pouchdb-browser';

const BATCHES = { batch_size: 1000 };

export function open({ url }) {
  const [devices, replications] = [new Map(), []];
  return {
    replications,
    remote: (space) => new PouchDB(`${url.pouchdb}/${space}`),
    device: (name) => devices.get(name) ?? devices.set(name, new PouchDB(name)).get(name),
    async close() {
      for (const replication of replications) replication.cancel();
      await Promise.all([...devices.values()].map((db) => db.close()));
    },
  };
}

const noteOf = (name) => ({ _id: name, title: 'Buy tea', views: 1 });

async function download({ device, remote }, { name, space }) {
  await device(name).replicate.from(remote(space), BATCHES);
  return (await device(name).info()).doc_count;
}

async function queue({ device, remote }, { name, space, count }) {
  await remote(space).info();
  await device(name).bulkDocs(Array.from({ length: count }, (_, i) => noteOf(`queued ${i}`)));
}

async function push({ device, remote }, { name, space }) {
  await device(name).replicate.to(remote(space), BATCHES);
}

async function connect(handle, { space }) {
  const [first, second, remote] = [handle.device('first'), handle.device('second'), handle.remote(space)];
  let { rev } = await first.put(noteOf('shared'));
  await first.replicate.to(remote);
  await second.replicate.from(remote);
  const changes = second.changes({ live: true, since: 'now', include_docs: true });
  changes.on('change', ({ doc }) => handle.onNote?.(doc));
  handle.replications.push(changes, ...[first, second].map((db) => db.sync(remote, { live: true, ...BATCHES })));
  handle.edit = async (views) => ({ rev } = await first.put({ ...noteOf('shared'), _rev: rev, views }));
}

function edit(handle, views) {
  return new Promise((resolve, reject) => {
    handle.onNote = (note) => note.views === views && resolve(note.views);
    handle.edit(views).catch(reject);
  });
}

export const queries = Object.fromEntries(
  Object.entries({ download, queue, push, connect, edit }).map(([name, run]) => [name, { run }]),
);
