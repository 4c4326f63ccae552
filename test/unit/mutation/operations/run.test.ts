import { describe, expect, it, vi } from 'vitest';
import { WriteContext } from '../../../../src/mutation/write-context.js';
import { int, many, schema, string } from '../../../../src/typed/index.js';
import { openStore } from '../../../support/engine.js';

const g = schema({ N: { key: string().unique(), count: int(), tags: string().list(), kids: many('N') } });
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

async function database() {
  const opened = await openStore();
  await opened.service.ensureSchema(g.$tree);
  const uids = await opened.db.mutate(g.N.insert(times(50, (i) => ({ key: `k${i}`, tags: ['a'] }))));
  const run = (...operations) => opened.service.runOperations([{ name: 'test', operations }]);
  return { ...opened, uids, run };
}

describe('operations that do not depend on each other', () => {
  const patch = (uids) => ({ count: { increment: 1 }, tags: ['b'], kids: [uids[0]] });
  it.each([
    [
      'one upsert',
      (uids) => [
        g.N.upsert(
          'key',
          times(100, (i) => ({ key: `k${i}`, ...patch(uids) })),
        ),
      ],
    ],
    ['upserts', (uids) => times(100, (i) => g.N.upsert('key', { key: `k${i}`, ...patch(uids) }))],
    ['updates by uid', (uids) => uids.map((uid) => g.N.update(uid, patch(uids)))],
    ['updates by key', (uids) => uids.map((_, i) => g.N.update({ key: `k${i}` }, patch(uids)))],
    ['inserts', (uids) => uids.map((uid) => g.N.insert({ kids: [uid] }))],
    ['removals', (uids) => uids.map((uid) => g.N.remove(uid))],
  ])('are applied as one batch: %s', async (_, writesFor) => {
    const { db, uids } = await database();
    const apply = vi.spyOn(WriteContext.prototype, 'apply');
    await db.mutate(writesFor(uids));
    expect(apply).toHaveBeenCalledTimes(1);
    apply.mockRestore();
    expect((await db.check()).problems).toEqual([]);
  });
});

describe('an operation', () => {
  const create = { kind: 'create', type: 'N', nodes: [0] };
  const set = { kind: 'set', predicate: 'N.count', valueType: 'int', nodes: [0], values: [1] };

  it('can expect a node by its key', async () => {
    const { db, run } = await database();
    const byKey = (key) => ({
      ...create,
      kind: 'expect',
      types: ['N'],
      target: { key: [{ predicate: 'N.key', valueType: 'string', values: [key] }] },
    });
    await run(byKey('k7'), set);
    expect((await db.query(g.N.get({ count: 1 }))).key).toBe('k7');
    await expect(run(byKey('none'), set)).rejects.toMatchObject({
      code: 'not-found',
      message: expect.stringContaining('whose N.key is none'),
    });
  });

  it.each([
    [null],
    [{ kind: 'explode', nodes: [] }],
    [{ ...create, nodes: [0] }],
    [{ ...create, nodes: [7] }],
    [{ ...create, nodes: [1], type: 7 }],
    [{ ...set, nodes: [1] }],
    [{ ...set, nodes: [-1] }],
    [{ ...set, values: [] }],
    [{ ...set, values: [[1]] }],
    [{ ...set, values: [null] }],
    [{ ...set, counts: [2] }],
    [{ ...set, langs: ['not a tag'] }],
    [{ ...set, facets: [{ 'not a key': 1 }] }],
    [{ ...set, predicate: 'N.kids', valueType: 'uid', values: [9] }],
    [{ ...set, predicate: 'N.kids', valueType: 'uid', values: ['length'] }],
    [{ ...set, kind: 'increment', predicate: 'other', valueType: 'string', start: 0 }],
    [{ kind: 'expect', types: ['N'], nodes: [1], target: { uids: [] } }],
    [{ kind: 'expect', types: ['N'], nodes: [1], target: { key: [] } }],
    [{ kind: 'alias', nodes: [1], others: [5] }],
    [{ ...set, isOrdered: true }],
    [{ ...set, kind: 'move', predicate: 'N.kids', valueType: 'uid', values: [0], before: [] }],
    [{ kind: 'refer', nodes: [1], uids: ['0x0'] }],
    [{ kind: 'find', type: 'N', nodes: [1], target: { query: { kind: 'query', blocks: [] }, variable: 'v' } }],
  ])('is refused, and nothing is written, when it is malformed: %j', async (operation) => {
    const { db, run } = await database();
    await expect(run(create, operation)).rejects.toMatchObject({ code: expect.stringMatching(/^invalid-/) });
    expect(await db.query(g.N.count())).toBe(50);
  });
});
