// What two devices get when each writes without having seen the other's write.

import { datetime, int, json, many, one, oneOf, schema, string } from 'pocketgraph';
import { describe, expect, test } from 'vitest';
import { expectConverged, problemsOf, startServer } from '../../support/sync.js';

const g = schema(
  {
    Project: { name: string().key() },
    Label: { name: string().key() },
    Issue: {
      name: string().key(),
      title: string(),
      summary: string().lang(),
      settings: json(),
      status: oneOf('todo', 'doing', 'done').default(() => 'todo'),
      due: datetime(),
      votes: int(),
      slug: string().unique(),
      number: int(),
      words: string().list(),
      project: one('Project').onDelete('cascade'),
      owner: one('Label').onDelete('restrict'),
      topic: one('Label'),
      labels: many('Label'),
      steps: many('Label').ordered(),
    },
  },
  { Issue: { unique: [['project', 'number']] } },
);

const [I, J] = [{ name: 'i' }, { name: 'j' }];
const named = (name) => ({ $find: { name } });
const labels = (names: string) => [...names].map(named);
const edit = (patch, which = I) => g.Issue.update(which, patch);
const namesOf = (nodes) => nodes.map(({ name }) => name).join('');

/**
 * Gives two devices the same data, and lets each write offline. The `first` device's writes reach the server first.
 * Either is a write, or a function of the device. It resolves once all agree, to the result and each device's problems.
 */
async function race(first, second, issue = {}) {
  const server = await startServer({ schema: g });
  const space = await server.space();
  await space.mutate([
    g.Project.insert([{ name: 'p' }, { name: 'q' }]),
    g.Label.insert([...'abcde'].map((name) => ({ name }))),
    g.Issue.insert({ ...I, title: 'Tea', ...issue }),
  ]);
  const devices = [await server.device(), await server.device({ user: 'bob' })];
  for (const [i, db] of devices.entries()) {
    const write = [first, second][i];
    await db.sync.settled();
    await db.sync.pause();
    await (typeof write === 'function' ? write(db) : db.mutate(write));
  }
  for (const db of devices) {
    await db.sync.resume();
    await db.sync.settled();
  }
  await expectConverged(server, devices);
  const problems = await Promise.all(devices.map(problemsOf));
  return {
    devices,
    server,
    problems: problems[1],
    codes: problems.map((own) => own.map(({ code }) => code).join()),
    issues: async () => namesOf(await space.query(g.Issue.query({ select: { name: true } }))),
    /** One field of an issue, as the second device shows it. An edge gives the names that it leads to. */
    async read(field, which = I) {
      const isEdge = ['project', 'owner', 'topic', 'labels', 'steps'].includes(field);
      const select = { [field]: isEdge ? { select: { name: true } } : true };
      const [{ [field]: value }] = await devices[1].query(g.Issue.query({ where: which, select }));
      return isEdge ? namesOf([value ?? []].flat()) : value;
    },
  };
}

const NONE = ['', ''];

describe('setting a field or a single edge', () => {
  test('the later arrival wins, field by field', async () => {
    const due = new Date('2031-04-09');
    const { read, codes } = await race(
      edit({ status: 'doing', topic: named('a'), due, title: 'Green tea' }),
      edit({ status: 'done', topic: named('b'), votes: 3 }),
    );
    const fields = await Promise.all(['status', 'topic', 'due', 'title', 'votes'].map((field) => read(field)));
    expect(fields).toEqual(['done', 'b', due, 'Green tea', 3]);
    expect(codes).toEqual(NONE);
  });

  test('and language by language', async () => {
    const { devices, problems } = await race(
      edit({ summary: { de: 'Tee', fr: 'Thé' } }),
      edit({ summary: { de: 'Chai', nl: 'Thee' } }),
    );
    const { q } = await devices[0].query('{ q(func: type(Issue)) { Issue.summary@* } }');
    expect(q).toEqual([{ 'Issue.summary@de': 'Chai', 'Issue.summary@fr': 'Thé', 'Issue.summary@nl': 'Thee' }]);
    expect(problems).toMatchObject([{ code: 'overwrote', changes: [{ field: 'summary', lang: 'de', value: 'Tee' }] }]);
  });

  test.each([
    ['text', { title: 'Coffee' }, { title: 'Milk' }, 'Coffee'],
    ['text by clearing it', { title: 'Coffee' }, { title: null }, 'Coffee'],
    ['JSON', { settings: { wrap: true } }, { settings: { wrap: false } }, '{"wrap":true}'],
  ])('replacing unseen %s reports the lost value', async (_, first, second, value) => {
    const { read, codes, problems } = await race(edit(first), edit(second));
    const [[field, kept]] = Object.entries(second);
    expect(await read(field)).toEqual(kept);
    expect(codes).toEqual(['', 'overwrote']);
    expect(problems[0].changes).toEqual([{ op: 'set', type: 'Issue', key: 'i', field, value }]);
  });

  test('nothing is reported for the same text, or for a device that replaces its own', async () => {
    const { read, codes } = await race(edit({ title: 'Coffee' }), async (db) => {
      for (const title of ['Coffee', 'Milk', 'Water']) await db.mutate(edit({ title }));
    });
    expect([await read('title'), codes]).toEqual(['Water', NONE]);
  });
});

test('both increments count', async () => {
  const { read, codes } = await race(edit({ votes: { increment: 2 } }), edit({ votes: { increment: 5 } }));
  expect([await read('votes'), codes]).toEqual([7, NONE]);
});

describe('editing a list or a many-edge', () => {
  test('adds and removes apply one by one', async () => {
    const { read, codes } = await race(
      edit({ words: { add: ['x'], remove: ['a'] }, labels: { add: labels('c') } }),
      edit({ words: { add: ['x', 'y'], remove: ['a'] }, labels: { add: labels('cd') } }),
      { words: ['a', 'b'], labels: labels('a') },
    );
    expect([await read('words'), await read('labels'), codes]).toEqual([['b', 'x', 'y'], 'acd', NONE]);
  });

  test('replacing a list removes only what that device saw', async () => {
    const { read, codes } = await race(
      edit({ words: { add: ['x'] }, labels: { add: labels('c') }, steps: { add: labels('c') } }),
      edit({ words: ['b', 'y'], labels: labels('bd'), steps: labels('db') }),
      { words: ['a', 'b'], labels: labels('ab'), steps: labels('ab') },
    );
    expect([await read('words'), await read('labels'), codes]).toEqual([['b', 'x', 'y'], 'bcd', NONE]);
    expect(await read('steps')).toMatch(/^(cdb|dcb|dbc)$/);
  });

  const uidOf = async (db, name) => (await db.query(g.Label.query({ where: { name } })))[0].uid;
  const move = (name, before) => async (db) =>
    db.mutate(edit({ steps: { move: await uidOf(db, name), before: before && (await uidOf(db, before)) } }));
  const takeOut = (name) => async (db) => db.mutate(g.Issue.unlink(I, 'steps', [await uidOf(db, name)]));

  test.each([
    ['two moves both apply', move('d', 'a'), move('b', null), 'dacb'],
    ['two appends keep their order of arrival', edit({ steps: { add: labels('e') } }), move('a', null), 'bcdea'],
    ['a move does not bring back a member', takeOut('d'), move('d', 'a'), 'abc'],
    ['a move of a removed node does nothing', g.Label.remove({ name: 'd' }), move('d', 'a'), 'abc'],
    ['a move in front of a member that has left goes where that was', takeOut('b'), move('d', 'b'), 'adc'],
  ])('%s', async (_, first, second, order) => {
    const { read, codes } = await race(first, second, { steps: labels('abcd') });
    expect([await read('steps'), codes]).toEqual([order, NONE]);
  });
});

describe('removing a node', () => {
  const [removal, link] = [g.Label.remove({ name: 'a' }), edit({ labels: { add: labels('a') }, votes: 1 })];

  test('wins over an earlier edit', async () => {
    const { issues, codes } = await race(edit({ title: 'Coffee' }), g.Issue.remove(I));
    expect([await issues(), codes]).toEqual(['', NONE]);
  });

  test('wins over a later edit, whose report holds it', async () => {
    const { issues, codes, problems } = await race(g.Issue.remove(I), edit({ title: 'Coffee' }));
    expect([await issues(), codes]).toEqual(['', ['', 'not-found']]);
    expect(problems[0].changes).toMatchObject([{ op: 'set', key: 'i', field: 'title', value: 'Coffee' }]);
  });

  test('takes away an earlier link to it', async () => {
    const { read, codes } = await race(link, removal);
    expect([await read('labels'), await read('votes'), codes]).toEqual(['', 1, NONE]);
  });

  test('rejects a later link to it, with all of that write', async () => {
    const { read, codes } = await race(removal, link);
    expect([await read('labels'), await read('votes'), codes]).toEqual(['', null, ['', 'not-found']]);
  });

  test('twice is no conflict', async () => {
    expect((await race(removal, removal)).codes).toEqual(NONE);
  });
});

describe('removing a parent', () => {
  const [removal, child] = [g.Project.remove({ name: 'p' }), g.Issue.insert({ ...J, project: named('p') })];

  test('cascades to a child that its device never saw', async () => {
    const { issues, codes } = await race(child, removal);
    expect([await issues(), codes]).toEqual(['i', NONE]);
  });

  test('rejects a child that arrives later', async () => {
    const { issues, codes } = await race(removal, child);
    expect([await issues(), codes]).toEqual(['i', ['', 'not-found']]);
  });

  test('spares a child that has moved away, though its device had removed that too', async () => {
    const { read, codes } = await race(edit({ project: named('q') }), removal, { project: named('p') });
    expect([await read('project'), await read('title'), codes]).toEqual(['q', 'Tea', NONE]);
  });

  test('is rejected if an edge restricts it by then', async () => {
    const { read, codes } = await race(edit({ owner: named('a') }), g.Label.remove({ name: 'a' }));
    expect([await read('owner'), codes]).toEqual(['a', ['', 'invalid-mutation']]);
  });
});

describe('creating the same key', () => {
  test('makes one node, with the edges of both and what the later author gave, but not its defaults', async () => {
    const { read, issues, codes } = await race(
      g.Issue.insert({ ...J, status: 'done', title: 'First', votes: 1, labels: labels('a'), steps: labels('b') }),
      g.Issue.insert({ ...J, votes: 2, labels: labels('b'), steps: labels('ca') }),
    );
    const fields = await Promise.all(['status', 'title', 'votes', 'labels', 'steps'].map((field) => read(field, J)));
    expect([await issues(), fields, codes]).toEqual(['ij', ['done', 'First', 2, 'ab', 'bca'], NONE]);
  });

  test('reports the text that the later one replaces', async () => {
    const { problems } = await race(
      g.Issue.insert({ ...J, title: 'First' }),
      g.Issue.insert({ ...J, title: 'Second' }),
    );
    expect(problems).toMatchObject([{ code: 'overwrote', changes: [{ value: 'First' }] }]);
  });

  test('makes a removed node anew, with nothing of the old', async () => {
    const { read, codes } = await race(
      [g.Issue.insert({ ...J, status: 'done', votes: 1 }), g.Issue.remove(J)],
      g.Issue.insert({ ...J, title: 'Again' }),
    );
    const fields = await Promise.all(['status', 'title', 'votes'].map((field) => read(field, J)));
    expect([fields, codes]).toEqual([['todo', 'Again', null], NONE]);
  });

  test('an upsert that matched is an update, and so does not bring a removed node back', async () => {
    const { issues, codes } = await race(g.Issue.remove(I), g.Issue.upsert('name', [{ ...I, votes: 1 }]));
    expect([await issues(), codes]).toEqual(['', ['', 'not-found']]);
  });
});

test.each([
  ['a unique value', { slug: 'tea' }],
  ['values that are unique together', { project: named('p'), number: 1 }],
])('the later write that takes %s is rejected', async (_, values) => {
  const { issues, codes } = await race(edit(values), g.Issue.insert({ ...J, ...values }));
  expect([await issues(), codes]).toEqual(['i', ['', 'not-unique']]);
});

describe('reading, then writing', () => {
  const vote = (options) => (db) =>
    db.transaction(async (tx) => {
      const [{ votes }] = await tx.query(g.Issue.query({ select: { votes: true } }));
      await tx.mutate(edit({ votes: votes + 1 }), options);
      await tx.mutate(g.Issue.insert(J));
    });
  const carefully = (patch) => (db) => db.mutate(edit(patch), { ifUnchanged: true });

  test('a transaction is not serializable across devices', async () => {
    const { read, codes } = await race(vote(), vote(), { votes: 1 });
    expect([await read('votes'), codes]).toEqual([2, NONE]);
  });

  test('a transaction is rejected whole', async () => {
    const { read, issues, codes } = await race(edit({ votes: 5 }), vote({ ifUnchanged: true }), { votes: 1 });
    expect([await read('votes'), await issues(), codes]).toEqual([5, 'i', ['', 'conflict']]);
  });

  test.each([
    ['text', { title: 'Coffee' }, { title: 'Milk' }],
    ['a value that was absent', { votes: 1 }, { votes: 2 }],
    ['a value that is gone', { title: null }, { title: 'Milk' }],
    ['an edge', { topic: named('b') }, { topic: null }],
  ])('ifUnchanged rejects a write over %s that has changed', async (_, first, second) => {
    const { codes } = await race(edit(first), carefully(second), { topic: named('a') });
    expect(codes).toEqual(['', 'conflict']);
  });

  test('ifUnchanged minds only the values that the write replaces', async () => {
    const { read, codes } = await race(edit({ votes: 1 }), carefully({ title: 'Milk', topic: named('b') }), {
      topic: named('a'),
    });
    expect([await read('title'), await read('topic'), codes]).toEqual(['Milk', 'b', NONE]);
  });
});
