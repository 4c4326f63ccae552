// DQL, imports and undo are sent as the facts that they changed.

import { id, int, one, schema, string, undoManager } from 'pocketgraph';
import { expect, it } from 'vitest';
import { expectConverged, problemsOf, startServer } from '../../support/sync.js';

const g = schema(
  {
    Team: { name: string().key() },
    Player: {
      id: id(),
      nick: string().unique(),
      team: one('Team'),
      shirt: int(),
      goals: int(),
      roles: string().list(),
    },
  },
  { Player: { unique: [['team', 'shirt']] } },
);

async function setUp() {
  const server = await startServer({ schema: g });
  const [a, b] = [await server.device(), await server.device()];
  const team = { $upsert: { name: 'red' } };
  const rows = ['x', 'y', 'z'].map((id, i) => ({ id, nick: id, team, shirt: i + 1, roles: ['c', 'a', 'b'] }));
  const [x] = await a.mutate(g.Player.insert(rows));
  const converge = () => expectConverged(server, [a, b]);
  await converge();
  const column = async (name) =>
    (await b.query(g.Player.query({ select: { [name]: true }, order: [['id', 'asc']] }))).map((row) => row[name]);
  return { a, b, x, converge, column };
}

it.each([
  ['passes a unique value to a new node', 'nick', { x: 'old', zz: 'x' }, ['old', 'y', 'z', 'x']],
  ['shifts unique values along', 'nick', { x: 'y', y: 'z', z: 'new' }, ['y', 'z', 'new']],
  ['swaps values that are unique together with an edge', 'shirt', { x: 2, y: 1 }, [2, 1, 3]],
])('sends an import that %s', async (_, field, values, expected) => {
  const { a, converge, column } = await setUp();
  const rows = Object.entries(values).map(([id, value]) => ({ id, [field]: value }));
  await a.import(JSON.stringify(rows), { format: 'json', type: 'Player', key: 'id' });
  await converge();
  expect(await problemsOf(a)).toEqual([]);
  expect(await column(field)).toEqual(expected);
});

it('sends a new order of the same values', async () => {
  const { a, x, converge, column } = await setUp();
  await a.mutate(`{ delete { <${x}> <Player.roles> "c" . } set { <${x}> <Player.roles> "c" . } }`);
  await converge();
  expect((await column('roles'))[0]).toEqual(['a', 'b', 'c']);
});

it.each([
  ['a second synced type', (x) => `{ set { <${x}> <dgraph.type> "Team" . <${x}> <Team.name> "blue" . } }`],
  [
    'a new node of two synced types',
    () => '{ set { _:n <dgraph.type> "Team" . _:n <dgraph.type> "Player" . _:n <Team.name> "blue" . } }',
  ],
  ['the loss of only the type', (x) => `{ delete { <${x}> <dgraph.type> * . } }`],
])('refuses %s', async (_, mutation) => {
  const { a, x, converge } = await setUp();
  await expect(a.mutate(mutation(x))).rejects.toMatchObject({ code: 'invalid-mutation' });
  await a.mutate(`{ set { <${x}> <dgraph.type> "Untyped" . } }`);
  await converge();
});

it('does not let an undo take away what another device has written meanwhile', async () => {
  const { a, b, converge, column } = await setUp();
  const score = (db, increment) => db.mutate(g.Player.update({ id: 'x' }, { goals: { increment } }));
  const history = undoManager(a);
  await score(a, 1);
  await converge();
  await a.sync.pause();
  await score(b, 100);
  await b.sync.settled();
  await history.undo();
  await converge();
  expect((await column('goals'))[0]).toBe(101);
  expect(await problemsOf(a)).toMatchObject([{ code: 'conflict' }]);
});
