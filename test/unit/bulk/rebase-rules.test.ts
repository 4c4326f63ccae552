// Rules and compound indexes when a long job and another tab's writes overlap.

import { expect, onTestFinished, test } from 'vitest';
import { BulkWrite } from '../../../src/bulk/bulk-write.js';
import { parseSchema } from '../../../src/dql/parse-schema.js';
import { alterSchema } from '../../../src/mutation/alter.js';
import { MemoryStore, openStore, TINY } from '../../support/engine.js';
import { seeded } from '../../support/random.js';

const PREDICATES = 'a: int .\nb: string .\nid: string .\nparent: uid .\n';
const type = (directives = '') => `type T ${directives} { a b id parent }`;
const row = (a, b, more) => ({ 'dgraph.type': 'T', a, b, ...more });

async function twoTabs(schema, rows = []) {
  const store = new MemoryStore();
  const [own, other] = [await openStore(store, { tuning: TINY }), await openStore(store, { tuning: TINY })];
  onTestFinished(() => Promise.all([own.db.close(), other.db.close()]));
  await own.db.alter(PREDICATES + type());
  await own.db.alter(schema);
  if (rows.length) await own.db.mutate({ set: rows });
  const { core } = own.service;
  return {
    db: own.db,
    other: other.db,
    /** Alters the schema, and lets `meanwhile` commit before the job does. */
    alter: (text, meanwhile) =>
      BulkWrite.run(core, core.task(), async ({ draft }) => {
        await alterSchema(draft, parseSchema(text), {});
        await meanwhile();
      }),
    load(text, meanwhile) {
      const pull = async (controller) => {
        await meanwhile();
        controller.enqueue(new TextEncoder().encode(text));
        controller.close();
      };
      return own.db.import(new ReadableStream({ pull }, { highWaterMark: 0 }), { format: 'rdf', keepUids: true });
    },
    problems: async () => (await own.db.check()).problems,
    all: async (fields) => (await own.db.query(`{ q(func: type(T)) { ${fields} } }`)).q,
  };
}

test.each([1, 2, 3])(
  'a compound index equals a rebuild after jobs and writes overlap at random (seed %d)',
  async (seed) => {
    const random = seeded(seed);
    const rows = Array.from({ length: 40 }, () => row(random.int(5), `b${random.int(5)}`));
    const { other, alter, load, problems } = await twoTabs(type('@index(a, b)'), rows);
    const statement = () => {
      const [predicate, object] = random.pick([
        ['a', `"${random.int(5)}"`],
        ['b', `"B${random.int(5)}"`],
        ['parent', '<0x1>'],
        ['dgraph.type', '"T"'],
      ]);
      return [`<0x${(1 + random.int(12)).toString(16)}> <${predicate}>`, object];
    };
    const sets = (count) => Array.from({ length: count }, () => `${statement().join(' ')} .`).join('\n');
    const meanwhile = async () => {
      for (let i = random.int(8); i >= 0; i--)
        await other.mutate(`{ delete { ${statement()[0]} * . } set {\n${sets(2)}\n} }`);
    };
    for (let round = 0; round < 10; round++) {
      const change = random.pick([
        type('@index(a, b) @index(parent, a)'),
        type('@index(b, parent)'),
        'b: string @collate .',
        'b: string .',
      ]);
      await (random.chance(0.5) ? load(sets(1 + random.int(4)), meanwhile) : alter(change, meanwhile));
      expect(await problems(), `round ${round}`).toEqual([]);
    }
  },
);

test.each([
  [type('@unique(a, b)'), { set: row(1, 'x') }, 'not-unique'],
  [type('@key(b)'), { set: row(2) }, 'invalid-value'],
  ['b: string @oneof("x") .', { set: row(2, 'y') }, 'invalid-value'],
  ['parent: uid @acyclic .', { set: { uid: '0x1', parent: { uid: '0x1' } } }, 'invalid-value'],
])('adding %s fails if a write made meanwhile breaks it', async (rule, write, code) => {
  const { db, other, alter } = await twoTabs('', [row(1, 'x')]);
  const before = await db.query('schema {}');
  await expect(alter(rule, () => other.mutate(write))).rejects.toMatchObject({ code });
  expect(await db.query('schema {}')).toEqual(before);
});

test('nodes made while ids are being added get one too, and of two tabs that add them the first stands', async () => {
  const first = await twoTabs('', [row(1)]);
  await first.alter(type('@id(id)'), () => first.other.mutate({ set: row(2) }));
  expect(await first.all('id')).toEqual([{ id: expect.any(String) }, { id: expect.any(String) }]);

  const { other, alter, all, problems } = await twoTabs('', [row(1)]);
  let theirs;
  await alter(type('@id(id) @index(a, id)'), async () => {
    await other.alter(type('@id(id) @index(a, id)'));
    theirs = (await other.query('{ q(func: type(T)) { id } }')).q;
  });
  expect([await all('id'), await problems()]).toEqual([theirs, []]);
});

test('an import and a write that each keep a rule cannot break it together', async () => {
  const { other, load, all } = await twoTabs(`parent: uid @acyclic .\n${type('@unique(a, b)')}`, [
    row(1, 'x'),
    row(2, 'y'),
  ]);
  const duplicate = load('<0x2> <a> "1" .', () => other.mutate({ set: { uid: '0x2', b: 'x' } }));
  await expect(duplicate).rejects.toMatchObject({ code: 'not-unique' });
  const cycle = load('<0x1> <parent> <0x2> .', () => other.mutate({ set: { uid: '0x2', parent: { uid: '0x1' } } }));
  await expect(cycle).rejects.toMatchObject({ code: 'invalid-value' });
  expect(await all('a parent { uid }')).toEqual([{ a: 1 }, { a: 2, parent: { uid: '0x1' } }]);
});

test('a removal during an import cascades to the imported nodes', async () => {
  const { other, load, all, problems } = await twoTabs(
    `parent: uid @ondelete(cascade) .\n${type('@index(parent, a)')}`,
    [row(1), row(2), row(3)],
  );
  await load('<0x2> <parent> <0x1> .', () => other.mutate({ remove: ['0x1'] }));
  expect([await all('a'), await problems()]).toEqual([[{ a: 3 }], []]);
});

test('a node that is removed during an import takes the imported facts from and to it along', async () => {
  const { db, other, load, all, problems } = await twoTabs(type('@index(parent, a)'), [row(1), row(2), row(3)]);
  const file = '<0x1> <b> "x" .\n<0x2> <parent> <0x1> .\n<0x2> <likes> <0x1> .\n<0x2> <likes> <0x3> .';
  await load(file, () => other.mutate({ remove: ['0x1'] }));
  expect(await all('a parent { uid } likes { uid }')).toEqual([{ a: 2, likes: [{ uid: '0x3' }] }, { a: 3 }]);
  expect([await db.query('{ q(func: has(b)) { uid } }'), await problems()]).toEqual([{ q: [] }, []]);
});

test('a node that only loses its type during an import keeps the imported facts', async () => {
  const { other, load, all } = await twoTabs('', [row(1), row(2)]);
  await load('<0x2> <parent> <0x1> .', () => other.mutate({ delete: { uid: '0x1', 'dgraph.type': 'T' } }));
  expect(await all('parent { a }')).toEqual([{ parent: { a: 1 } }]);
});

test('an index that another tab adds during an import is built again, and a rule fails the import', async () => {
  const { db, other, load, problems } = await twoTabs('', [row(1, 'x')]);
  await load('<0x1> <a> "2" .', () => other.alter(type('@index(a, b)')));
  await expect
    .poll(async () => (await db.query('schema(type: T) {}')).types[0].indexes)
    .toEqual([{ fields: ['a', 'b'] }]);
  expect(await problems()).toEqual([]);
  await expect(load('<0x1> <a> "3" .', () => other.alter(type('@unique(b, a)')))).rejects.toMatchObject({
    code: 'conflict',
  });
});

test('an index that is built while the data or one of its fields is dropped keeps nothing of them', async () => {
  const { other, alter, problems } = await twoTabs('', [row(1, 'x')]);
  await alter(type('@index(a, b)'), () => other.drop({ data: true }));
  expect(await problems()).toEqual([]);
  await expect(alter(type('@index(b, a)'), () => other.drop({ predicate: 'a' }))).rejects.toMatchObject({
    code: 'conflict',
  });
  expect(await problems()).toEqual([]);
});
