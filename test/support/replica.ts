// A device whose requests a test makes one by one, in place of the link, against a real server in memory.

import { onTestFinished } from 'vitest';
import { Replica } from '../../src/engine/sync/replica.js';
import { nodesOfType } from '../../src/graph/compound.js';
import { createSyncServer } from '../../src/server/index.js';
import { nodeId } from '../../src/sync/node-keys.js';
import { readRecords } from '../../src/sync/read-records.js';
import { openStore } from './engine.js';

export async function startSpace(g, options = {}) {
  const authorize = () => ({ user: 'ada', write: true });
  const server = await createSyncServer({ schema: g, storage: 'memory', authorize, ...options });
  onTestFinished(() => server.close());

  async function send({ version, schema, cursor }, parts) {
    const body = JSON.stringify({ protocol: 1, nonce: 'n', space: 'team', version, schema, cursor, ...parts });
    const headers = { 'content-type': 'application/json' };
    const reply = await (
      await server.fetch(new Request('http://localhost/', { method: 'POST', headers, body }))
    ).json();
    if (reply.error) throw new Error(reply.error.message);
    return reply;
  }

  /** Takes a `store` and the options of `openStore`. */
  async function device({ store, ...others } = {}) {
    const { db, service, ...opened } = await openStore(store, { version: 1, typed: g.$import, ...others });
    onTestFinished(() => db.close().catch(() => undefined));
    const synced = { schema: g.$sync.schema, problems: [] };
    await service.declare({ schema: g.$tree, required: [], isVersioned: false, synced, startsSync: true });
    const { core } = service;
    const replica = new Replica(core);
    const state = () => replica.state(core.task());

    /** Sends the first `count` writes of the outbox. */
    async function push(count = Infinity) {
      const { writes } = await replica.writesAfter(core.task(), undefined, Infinity);
      await send(await state(), { push: { writes: writes.slice(0, count).map(({ json }) => JSON.parse(json)) } });
    }

    /** Gets the next page. `deliver` hands it, or another, to the replica. */
    async function ask(maxBytes?) {
      const asked = await state();
      const { pending, afresh, page } = asked;
      const { pull } = await send(asked, { pull: { pending, afresh, page, maxBytes } });
      return { page: pull, deliver: (given = pull) => replica.receive(core.task(), asked, given) };
    }

    async function pull(maxBytes?) {
      while ((await (await ask(maxBytes)).deliver()) !== 'applied');
    }

    return {
      db,
      service,
      core,
      replica,
      store: opened.store,
      state,
      push,
      ask,
      pull,
      sync: () => push().then(() => pull()),
      problems: () => replica.problems(core.task()),
      records: () => core.read(core.task(), (graph) => recordsIn(graph, synced.schema)),
    };
  }

  return { space: await server.space('team'), device };
}

/** Each synced node's fields by `nodeId`. Edges are sorted by key, since their own order follows the uids. */
export async function recordsIn(graph, schema) {
  const records = {};
  for (const { name, fields } of schema.types) {
    for (const record of await readRecords(graph, schema, await nodesOfType(graph, name))) {
      for (const field of fields.filter(({ type }) => type === 'uid'))
        record.fields[field.name]?.sort((a, b) => ((a.value ?? a).key < (b.value ?? b).key ? -1 : 1));
      records[nodeId(record)] = record;
    }
  }
  return records;
}
