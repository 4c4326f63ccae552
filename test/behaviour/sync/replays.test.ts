import { id, int, many, one, schema, string } from 'pocketgraph';
import { expect, test } from 'vitest';
import { expectConverged, problemsOf, startServer } from '../../support/sync.js';

const g = schema({
  Person: { id: id(), name: string('fulltext') },
  Task: {
    id: id(),
    title: string('fulltext'),
    votes: int().default(0),
    parent: one('Task').acyclic(),
    steps: many('Task').ordered(),
    mentions: many(['Task', 'Person']).facets({ weight: int() }),
  },
});

const task = (key) => ({ $find: { id: key } });

/** A device that pulls, but whose pushes the server fails on until `release` is called. */
async function setUp() {
  let isHeld = true;
  const onWrite = () => {
    if (isHeld) throw new Error('Not now.');
  };
  const server = await startServer({ schema: g, onWrite, onError: () => {} });
  const space = await server.space();
  await space.mutate([g.Task.insert([...'abcd'].map((key) => ({ id: key }))), g.Person.insert({ id: 'ada' })]);
  const db = await server.device();
  await db.sync.settled();
  const pull = () => expect(db.sync.settled()).rejects.toMatchObject({ code: 'remote' });
  const release = () => ((isHeld = false), expectConverged(server, [db]));
  return { space, db, pull, release };
}

test('order, facets and search indexes show a pending write over a pull', async () => {
  const { space, db, pull, release } = await setUp();
  await db.mutate(
    g.Task.update(
      { id: 'a' },
      {
        title: 'green tea',
        steps: [task('c'), task('b')],
        mentions: [{ $type: 'Person', ...task('ada'), $weight: 2 }],
      },
    ),
  );
  await space.mutate(g.Task.update({ id: 'a' }, { votes: 5, steps: [task('d')] }));
  await pull();
  const select = { votes: true, steps: { select: { id: true } }, mentions: { select: { $weight: true } } };
  const search = g.$search({
    search: { bm25: 'tea', in: { 'Task.title': 1 } },
    select: { $pending: true, Task: select },
  });
  const expected = { votes: 5, steps: [{ id: 'd' }, { id: 'c' }, { id: 'b' }], mentions: [{ $weight: 2 }] };
  expect(await db.query(search)).toMatchObject([{ ...expected, $pending: true }]);
  await release();
  expect(await db.query(search)).toMatchObject([{ ...expected, $pending: false }]);
});

test('a pending transaction that would close a cycle is hidden whole, and then rejected', async () => {
  const { space, db, pull, release } = await setUp();
  await db.transaction(async (tx) => {
    await tx.mutate(g.Task.update({ id: 'c' }, { votes: { increment: 1 } }));
    await tx.mutate(g.Task.update({ id: 'a' }, { parent: task('b') }));
  });
  await db.mutate(g.Task.update({ id: 'd' }, { votes: { increment: 1 } }));
  await space.mutate(g.Task.update({ id: 'b' }, { parent: task('a') }));
  const select = { votes: true, parent: { select: { id: true } } };
  const expected = [
    { votes: 0, parent: null },
    { votes: 0, parent: { id: 'a' } },
    { votes: 0, parent: null },
    { votes: 1, parent: null },
  ];
  for (const step of [pull, release]) {
    await step();
    expect(await db.query(g.Task.query({ order: [['id', 'asc']], select }))).toEqual(expected);
  }
  expect(await problemsOf(db)).toMatchObject([{ changes: [{ op: 'increment' }, { field: 'parent' }] }]);
});
