import { describe, expect, it, vi } from 'vitest';
import { sleep } from '../../../../src/base/async.js';
import { Graph } from '../../../../src/graph/graph.js';
import { MemoryStore, openStore, TINY } from '../../../support/engine.js';
import { MODEL_SCHEMA, operations } from '../../../support/graph-model.js';

describe('a live query', () => {
  it('gives the first answer, then one for each commit that changes it', async () => {
    const { db } = await openStore();
    await db.alter('name: string @index(term) .');
    const seen = [];
    const stop = db.live('{ q(func: anyofterms(name, "tea")) { count(uid) } }', ({ q }) => seen.push(q[0].count));
    await Promise.all(['tea', 'milk', 'tea'].map((name) => db.mutate({ set: [{ name }, { name }] })));
    await db.import('_:a <name> "green tea" .\n_:b <name> "black tea" .');
    await db.drop({ data: true });
    await expect.poll(() => seen).toEqual([0, 2, 4, 6, 0]);
    stop();
    await db.mutate({ set: { name: 'tea' } });
    await sleep(10);
    expect(seen).toHaveLength(5);
  });

  it('does not run for a commit that touches nothing it read', async () => {
    const { db } = await openStore();
    await db.alter('name: string @index(exact) .\nage: int .\nwatched: int .');
    await db.mutate({
      set: [
        { uid: '0x1', name: 'a', watched: 1 },
        { uid: '0x2', name: 'b' },
      ],
    });
    const seen = [];
    db.live('{ q(func: eq(name, "a")) { watched unknown } }', ({ q }) => seen.push(q));
    await expect.poll(() => seen.length).toBe(1);
    const lookUps = vi.spyOn(Graph.prototype, 'predicate');
    await db.mutate({
      set: [
        { uid: '0x1', age: 3, other: 1 },
        { uid: '0x2', name: 'c', watched: 2 },
      ],
    });
    await db.alter('age: int @index(int) .');
    await db.compact();
    expect(lookUps.mock.calls.flat()).not.toContain('unknown');
    await db.mutate({ set: { uid: '0x1', unknown: 'now known' } });
    await expect.poll(() => seen.at(-1)).toEqual([{ watched: 1, unknown: 'now known' }]);
    expect(lookUps.mock.calls.flat()).toContain('unknown');
    lookUps.mockRestore();
  });

  it('reports an error once, and recovers when its index arrives', async () => {
    const { db } = await openStore();
    await db.mutate({ set: { name: 'tea' } });
    const seen = [];
    db.live('{ q(func: eq(name, "tea")) { name } }', ({ q }) => seen.push(q), {
      onError: ({ code }) => seen.push(code),
    });
    await db.mutate({ set: { name: 'milk' } });
    await db.alter('name: string @index(exact) .');
    await expect.poll(() => seen).toEqual(['missing-index', [{ name: 'tea' }]]);
  });

  it('ends on what a fresh query gives, under random work in two tabs', async () => {
    const store = new MemoryStore();
    const tabs = [await openStore(store, { tuning: TINY, cacheBytes: 0 }), await openStore(store, { tuning: TINY })];
    await tabs[0].db.alter(MODEL_SCHEMA);
    const queries = [
      '{ q(func: uid(0x3, 0x4)) { name@. tags knows { age } } }',
      '{ q(func: has(age), orderasc: age, first: 3) { uid boss { count(knows) } } }',
      '{ q(func: has(tags)) @filter(lt(age, 4)) { count(uid) } }',
    ];
    const last = [];
    for (const [i, query] of queries.entries()) tabs[0].db.live(query, (data) => (last[i] = data));
    const work = operations(7);
    for (let step = 0; step < 60; step++) {
      await work.next().value.run(tabs[step % 3 ? 1 : 0].db);
      if (step % 4) continue;
      await tabs[0].service.refresh();
      await expect
        .poll(() => last, { interval: 2 })
        .toEqual(await Promise.all(queries.map((query) => tabs[0].db.query(query))));
    }
  });
});

describe('the change feed', () => {
  async function following(service) {
    const events = [];
    service.changes((event) => events.push(event));
    return async (count) => (await expect.poll(() => events.length).toBe(count), events.splice(0));
  }

  it('lists exactly the facts that each commit changed', async () => {
    const { db, service } = await openStore();
    await db.alter('name: string @lang .\ntags: [string] .\nfriend: [uid] @reverse .\npin: password .');
    await db.mutate({ set: { uid: '0x1', name: 'a', 'name@fr': 'b', tags: ['x', 'y'], friend: { uid: '0x2' } } });
    const next = await following(service);
    await db.mutate({
      set: { uid: '0x1', name: 'a', 'name@fr': 'c', tags: ['z'], friend: { uid: '0x2', 'friend|w': 1 }, pin: 'secret' },
      delete: { uid: '0x1', tags: 'x', friend: { uid: '0x9' } },
    });
    const [{ changes, ...rest }] = await next(1);
    expect(rest).toEqual({ kind: 'commit', commit: 3, local: true });
    expect(changes.map(({ op, predicate, lang, value, facets }) => [op, predicate, lang, value, facets])).toEqual([
      ['delete', 'tags', undefined, 'x', undefined],
      ['set', 'tags', undefined, 'z', undefined],
      ['delete', 'friend', undefined, { uid: '0x2' }, undefined],
      ['set', 'friend', undefined, { uid: '0x2' }, { w: 1 }],
      ['delete', 'name', 'fr', 'b', undefined],
      ['set', 'name', 'fr', 'c', undefined],
      ['set', 'pin', undefined, undefined, undefined],
    ]);
  });

  it('lists every mutate in every tab, however large, and across checkpoints', async () => {
    const store = new MemoryStore();
    const tabs = [await openStore(store, { tuning: TINY, cacheBytes: 0 }), await openStore(store, { cacheBytes: 0 })];
    const feeds = await Promise.all(tabs.map(({ service }) => following(service)));
    await Promise.all(tabs.map(({ service }) => service.refresh()));
    const texts = Array.from({ length: 40 }, (_, n) => `${n} `.repeat(n % 4 ? 100 : 10_000));
    for (const text of texts) await tabs[0].db.mutate({ set: { uid: '0x1', text } }, { origin: 'editor' });
    await tabs[1].service.refresh();
    for (const [i, next] of feeds.entries()) {
      const expected = texts.map((text, n) => [!i, 'editor', n ? [texts[n - 1], text] : [text]]);
      const events = await next(texts.length);
      expect(events.map(({ local, origin, changes }) => [local, origin, changes?.map(({ value }) => value)])).toEqual(
        expected,
      );
    }
    await tabs[1].db.close();
    await tabs[0].db.compact();
    expect((await tabs[0].db.usage()).bytes).toBeLessThan(5000);
    expect((await tabs[0].db.check()).problems).toEqual([]);
  });

  it('says when it cannot list them', async () => {
    const store = new MemoryStore();
    const [mine, other] = [await openStore(store, { tuning: TINY }), await openStore(store)];
    const next = await following(mine.service);
    await other.db.mutate({ set: { n: 1 } });
    await other.db.alter('n: int @index(int) .');
    await mine.service.refresh();
    expect(await next(2)).toMatchObject([
      { local: false, changes: [{ value: 1 }] },
      { kind: 'commit', changes: [] },
    ]);

    await other.db.import('_:a <n> "2" .');
    await mine.service.refresh();
    expect(await next(1)).toEqual([{ kind: 'gap', commit: 3, reason: 'bulk' }]);

    await other.db.mutate({ set: { n: 3 } });
    await other.db.compact();
    await mine.service.refresh();
    expect(await next(1)).toEqual([{ kind: 'gap', commit: 4, reason: 'missed' }]);

    await mine.db.mutate({ set: { text: 'too large for the log'.repeat(1000) } });
    expect(await next(1)).toMatchObject([{ commit: 5, local: true, changes: [{ predicate: 'text' }] }]);
  });
});
