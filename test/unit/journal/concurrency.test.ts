// Every kind of call at once, from three tabs, on a store that is slow by turns and now and then drops its connection.

import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { GraphError } from '../../../src/base/errors.js';
import { yieldToEvents } from '../../../src/base/task.js';
import { readLeaseTable } from '../../../src/journal/lease-table.js';
import { MemoryStore, openStore, TINY } from '../../support/engine.js';
import { seeded } from '../../support/random.js';

const ACCOUNTS = ['0x1', '0x2', '0x3', '0x4'];
const BALANCES = '{ q(func: has(balance)) { balance } }';
const NOTES = '{ q(func: has(note)) { uid note } }';
const SEEDS = Array.from({ length: Number(process.env.POCKETGRAPH_SEEDS ?? 2) }, (_, i) => i + 1);

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const total = ({ q }) => (q.length === ACCOUNTS.length ? sum(q.map(({ balance }) => balance)) : NaN);

function unsteady(store, below) {
  const stumble = async () => {
    for (let turns = below(3); turns > 0; turns--) await yieldToEvents();
    if (below(60) === 0) throw new GraphError('connection-lost', 'Injected.');
  };
  const around = (mode) => async (tables, work) => {
    await stumble();
    const result = await store[mode](tables, work);
    await stumble();
    return result;
  };
  return { read: around('read'), write: around('write'), disconnect: () => store.disconnect() };
}

/** Each takes a handle. The notes that are acknowledged go into `notes`. */
function actionsOf(below, notes) {
  let count = 0;
  const noted = async (write, padding = 0) => {
    const note = `note ${count++}`.padEnd(padding, '.');
    await write(note);
    notes.push(note);
  };
  const transfer = async (tx, uids) => {
    for (const [i, uid] of uids.entries()) {
      const { q } = await tx.query(`{ q(func: uid(${uid})) { balance } }`);
      await tx.mutate({ set: { uid, balance: q[0].balance + (i ? 1 : -1) } });
    }
  };
  const move = (db) =>
    noted((note) => {
      const uids = [ACCOUNTS[below(4)], ACCOUNTS[below(4)]];
      return db.transaction((tx) => transfer(tx, uids).then(() => tx.mutate({ set: { note } })));
    });
  const insert = (db) =>
    noted((note) => db.mutate({ set: { note, about: { uid: '0x1', [`about|k${below(9)}`]: 1 } } }));
  return [
    move,
    move,
    insert,
    insert,
    (db) => noted((note) => db.mutate({ set: { note } }), TINY.directBytes),
    (db) => noted((note) => db.import(`_:a <note> "${note}" .\n_:a <about> <0x2> (k${below(9)}=1) .`)),
    (db) => db.alter(`balance: int ${['', '@index(int)'][below(2)]} .`),
    (db) => db.reindex(['note', 'about'][below(2)]),
    (db) => db.mutate({ set: { scrap: 1 } }).then(() => db.drop({ predicate: 'scrap' })),
    (db) => db.compact(),
    async (db) => expect(total(await db.query(BALANCES))).toBe(0),
    async (db) => {
      const balances = [...(await text(db.export({ format: 'rdf' }))).matchAll(/<balance> "(-?\d+)"/g)];
      expect([balances.length, sum(balances.map(([, balance]) => Number(balance)))]).toEqual([4, 0]);
    },
  ];
}

it.each(SEEDS)('applies each write once and shows only whole commits, seed %i', { timeout: 120_000 }, async (seed) => {
  const below = seeded(seed).int;
  const store = new MemoryStore();
  const { db: first } = await openStore(store);
  await first.alter('balance: int .\nnote: string @index(hash, term) @unique .\nabout: [uid] @reverse @count .');
  await first.mutate({ set: ACCOUNTS.map((uid) => ({ uid, balance: 0 })) });
  await first.close();

  const notes = [];
  const actions = actionsOf(below, notes);
  const tabs = [];
  for (const cacheBytes of [0, 20_000, 1e8]) {
    const tab = { ...(await openStore(unsteady(store, below), { tuning: TINY, cacheBytes })), totals: new Set() };
    tab.db.live(BALANCES, (data) => tab.totals.add(total(data)), { onError: (error) => tab.totals.add(error) });
    tab.db.live(NOTES, ({ q }) => (tab.notes = q.map(({ note }) => note).sort()));
    tab.service.events((event) => tab.totals.add(event));
    tabs.push(tab);
  }
  const user = async ({ db }) => {
    for (let i = 0; i < 12; i++) await actions[below(actions.length)](db);
  };
  await Promise.all([...tabs, ...tabs].map(user));

  for (const tab of tabs) {
    await tab.service.refresh();
    await expect.poll(() => tab.notes, { timeout: 30_000 }).toEqual(notes.toSorted());
    expect([...tab.totals]).toEqual([0]);
    await tab.db.close();
  }
  const { db } = await openStore(store);
  expect((await db.check()).problems).toEqual([]);
  await db.close();
  expect(await store.read(['meta'], readLeaseTable)).toMatchObject({ claims: [], retired: [] });
});
