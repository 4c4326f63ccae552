import { describe, expect, it } from 'vitest';
import { sleep } from '../../../../src/base/async.js';
import { MemoryStore, openStore, TINY } from '../../../support/engine.js';

async function tabs(count, options = {}) {
  const store = new MemoryStore();
  const opened = [];
  for (let i = 0; i < count; i++) opened.push((await openStore(store, options)).db);
  await opened[0].alter('n: int @index(int) .\nname: string @index(exact, term) @unique .\nfriend: [uid] @reverse .');
  await opened[0].mutate({
    set: [
      { uid: '0x1', n: 0 },
      { uid: '0x2', n: 0 },
    ],
  });
  return opened;
}

const read = async (from, uid = '0x1') => (await from.query(`{ q(func: uid(${uid})) { n } }`)).q[0].n;
const increment = (db, uid = '0x1') =>
  db.transaction(async (tx) => tx.mutate({ set: { uid, n: (await read(tx, uid)) + 1 } }));
const latest = (db, uid) => db.transaction((tx) => read(tx, uid));

describe('a transaction', () => {
  it('sees its own writes through every index, and nobody else does until it commits', async () => {
    const [db] = await tabs(1);
    const query = `{ a(func: eq(name, "Ada L")) { n ~friend { uid } } b(func: anyofterms(name, "ada")) { n }
      c(func: gt(n, 0), orderdesc: n) { n } }`;
    const after = { a: [{ n: 5, '~friend': [{ uid: '0x1' }] }], b: [{ n: 5 }], c: [{ n: 5 }] };
    await db.transaction(async (tx) => {
      await tx.mutate({ set: { uid: '0x1', friend: { name: 'Ada L', n: 5 } } });
      expect(await tx.query(query)).toEqual(after);
      expect(await db.query(query)).toEqual({ a: [], b: [], c: [] });
    });
    expect(await db.query(query)).toEqual(after);
  });

  it('rolls back on a throw, however long it waited, and passes the error on as it is', async () => {
    const [db] = await tabs(1);
    const mistake = new RangeError('mine');
    const work = db.transaction(async (tx) => {
      await tx.mutate({ set: { uid: '0x1', n: 1 } });
      await sleep(200);
      await tx.mutate({ set: { uid: '0x2', n: 1 } });
      throw mistake;
    });
    await expect(work).rejects.toBe(mistake);
    expect([await read(db), await read(db, '0x2')]).toEqual([0, 0]);
  });

  it('goes on after a refused mutation, which leaves nothing behind', async () => {
    const [db] = await tabs(1);
    await db.transaction(async (tx) => {
      await tx.mutate({ set: { uid: '0x1', name: 'a' } });
      await expect(tx.mutate({ set: { uid: '0x2', n: 9, name: 'a' } })).rejects.toMatchObject({ code: 'not-unique' });
    });
    expect(await db.query('{ q(func: has(n)) { n name } }')).toEqual({ q: [{ n: 0, name: 'a' }, { n: 0 }] });
  });

  it('keeps its snapshot while this tab or another writes and checkpoints', async () => {
    const [db, other] = await tabs(2, { cacheBytes: 0 });
    await db.compact();
    for (const writer of [db, other]) {
      const before = await latest(db);
      const seen = [];
      await db.transaction(async (tx) => {
        await sleep(150);
        await increment(writer);
        await writer.compact();
        seen.push(await read(tx));
      });
      expect(seen).toEqual([before]);
    }
  });

  it('runs again when its blocks were taken away before it could claim them', async () => {
    const [db, other] = await tabs(2, { cacheBytes: 0 });
    await db.compact();
    let runs = 0;
    const seen = await db.transaction(async (tx) => {
      if (runs++ === 0) await increment(other).then(() => other.compact());
      return read(tx);
    });
    // On a slow machine the claim comes first, and the first run is good.
    expect(seen).toBe(runs - 1);
  });

  it('does not run again for a write that it did not read', async () => {
    const [db] = await tabs(1);
    let runs = 0;
    await db.transaction(async (tx) => {
      runs++;
      await tx.mutate({ set: [{ uid: '0x1', n: (await read(tx)) + 1 }, { name: 'inside' }] });
      await db.mutate({ set: [{ uid: '0x2', n: 7 }, { name: 'outside' }] });
    });
    expect([runs, await read(db), await read(db, '0x2')]).toEqual([1, 1, 7]);
    expect((await db.query('{ q(func: has(name)) { name } }')).q).toHaveLength(2);
    expect((await db.check()).problems).toEqual([]);
  });

  it('is serializable: no write skew, and no phantom', async () => {
    const [a, b] = await tabs(2);
    const takeIfFree = (db, uid) =>
      db.transaction(async (tx) => {
        const { q } = await tx.query('{ q(func: gt(n, 0)) { uid } }');
        await sleep(5);
        if (!q.length) await tx.mutate({ set: { uid, n: 1 } });
      });
    await Promise.all([takeIfFree(a, '0x1'), takeIfFree(b, '0x2'), takeIfFree(a, '0x3')]);
    expect((await a.transaction((tx) => tx.query('{ q(func: gt(n, 0)) { uid } }'))).q).toHaveLength(1);
  });

  it('loses no increment, from many at once in several tabs', async () => {
    const all = await tabs(3, { tuning: TINY });
    await Promise.all(all.flatMap((db) => Array.from({ length: 40 }, () => increment(db))));
    expect(await latest(all[0])).toBe(120);
  });

  it('is not starved by a stream of quicker writes', async () => {
    const [slow, quick] = await tabs(2);
    const state = { done: false, increments: 0 };
    const streams = [slow, quick].map(async (db) => {
      for (; !state.done; await sleep(1)) await increment(db).then(() => state.increments++);
    });
    await slow.transaction(async (tx) => {
      const n = await read(tx);
      await sleep(40);
      await tx.mutate({ set: { uid: '0x1', n: n + 1_000_000 } });
    });
    state.done = true;
    await Promise.all(streams);
    expect(await latest(slow)).toBe(1_000_000 + state.increments);
  });

  it('issues no uid twice and keeps @unique across tabs', async () => {
    const all = await tabs(3);
    const insert = (db, i) => {
      const request = { set: { uid: '_:a', name: `name ${i % 20}` } };
      return i % 2 ? db.mutate(request) : db.transaction((tx) => tx.mutate(request));
    };
    const outcomes = await Promise.allSettled(Array.from({ length: 60 }, (_, i) => insert(all[i % 3], i)));
    const uids = outcomes.flatMap(({ value }) => value?.uids.a ?? []);
    expect(new Set(uids).size).toBe(20);
    expect(outcomes.flatMap(({ reason }) => reason?.code ?? [])).toEqual(Array(40).fill('not-unique'));
    const { q } = await all[0].transaction((tx) => tx.query('{ q(func: has(name)) { uid } }'));
    expect(q.map(({ uid }) => uid).sort()).toEqual(uids.sort());
  });

  it('refuses calls after its end, and stops on its signal', async () => {
    const [db] = await tabs(1);
    let leaked;
    await db.transaction(async (tx) => void (leaked = tx));
    await expect(leaked.mutate({ set: { n: 1 } })).rejects.toMatchObject({ code: 'closed' });
    const control = new AbortController();
    const stuck = async (tx) => {
      await tx.mutate({ set: { uid: '0x1', n: 5 } });
      control.abort();
      await new Promise(() => {});
    };
    await expect(db.transaction(stuck, { signal: control.signal })).rejects.toMatchObject({ code: 'aborted' });
    expect(await read(db)).toBe(0);
  });
});
