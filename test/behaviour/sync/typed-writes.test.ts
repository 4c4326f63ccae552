// The server has to end up with what the device showed before it synced, so that no pull hides a faulty record.

import * as t from 'pocketgraph';
import { expect, it } from 'vitest';
import { contentsOf, expectConverged, problemsOf, startServer } from '../../support/sync.js';

/** Runs each step offline, and compares the device with the server once that has been sent. */
async function expectSentExactly(g, stepsOf) {
  const server = await startServer({ schema: g });
  const db = await server.device();
  for (const step of stepsOf(db)) {
    await db.sync.pause();
    await step();
    const shown = await contentsOf(db, g);
    await expectConverged(server, [db]);
    expect(await problemsOf(db), String(step)).toEqual([]);
    expect(await contentsOf(await server.space(), g), String(step)).toEqual(shown);
  }
}

it('sends every kind of value, alone and in lists', () => {
  const samples = {
    int64: [2n ** 62n, -5n],
    float: [0.1, 1e21],
    bigfloat: ['1.50', '-0.000000000000000000000000001'],
    datetime: [new Date(-1), new Date('2031-01-01T00:00:00.5Z')],
    binary: [new Uint8Array([0, 255]), new Uint8Array(0)],
    geo: [
      { lng: 1.5, lat: -2 },
      { type: 'Point', coordinates: [0, 0] },
    ],
    blob: [new File(['a'], 'a.txt'), new Blob([])],
    string: ['\u0000\ud83d\ude00', ''],
  };
  const builders = { ...t };
  const kinds = Object.keys(samples);
  const each = (make) => Object.fromEntries(kinds.flatMap(make));
  const fields = each((kind) => [
    [kind, builders[kind]()],
    [`${kind}s`, builders[kind]().list()],
  ]);
  const g = t.schema({ Item: { code: t.int64().key(), flag: t.bool(), embedding: t.vector(2), ...fields } });
  const patch = (at) =>
    each((kind) => [
      [kind, samples[kind][at]],
      [`${kind}s`, samples[kind].slice(at)],
    ]);
  const sums = { int64: { increment: 2n ** 60n }, float: { increment: 0.2 }, bigfloat: { increment: '0.25' } };
  return expectSentExactly(g, (db) => {
    const history = t.undoManager(db, { groupMs: 0 });
    return [
      () => db.mutate(g.Item.insert({ code: -(2n ** 63n), flag: false, embedding: [0.1, -0], ...patch(0) })),
      () => db.mutate(g.Item.update({}, sums)),
      () => db.mutate(g.Item.update({}, { strings: samples.string.toReversed() })),
      () => db.mutate(g.Item.update({}, patch(1))),
      () => history.undo(),
      () =>
        db.mutate(
          g.Item.update(
            {},
            each((kind) => [
              [kind, null],
              [`${kind}s`, null],
            ]),
          ),
        ),
      () => db.mutate(g.Item.update({}, sums)),
      () => db.mutate(g.Item.remove({})),
      () => history.undo(),
    ];
  });
});

it('sends compound upserts, edges to several types, shared predicates and computed values', () => {
  let ticks = 0;
  const g = t.schema(
    {
      Person: { email: t.string().key(), name: t.string().predicate('name') },
      Project: { id: t.id(), title: t.string().predicate('name'), issues: t.reverse('Issue', 'project') },
      Issue: {
        id: t.id(),
        number: t.int(),
        constructor: t.string(),
        tick: t.int().onUpdate(() => ++ticks),
        project: t.one('Project').required().onDelete('cascade'),
        mentions: t.many(['Issue', 'Person']).ordered().facets({ at: t.datetime() }),
      },
    },
    { Issue: { unique: [['project', 'number']] } },
  );
  const project = { $find: { id: 'p' } };
  const ada = { $type: 'Person', $upsert: { email: 'ada', name: 'Ada' }, $at: new Date(5) };
  const issue = (id) => ({ $type: 'Issue', $find: { id } });
  return expectSentExactly(g, (db) => {
    const history = t.undoManager(db, { groupMs: 0 });
    return [
      () =>
        db.mutate(
          g.Project.insert({
            id: 'p',
            title: 'Tea',
            issues: [
              { id: 'a', number: 1 },
              { id: 'b', number: 2 },
            ],
          }),
        ),
      () =>
        db.mutate(
          g.Issue.upsert(
            ['project', 'number'],
            [1, 3].map((number) => ({ project, number, constructor: 'x' })),
          ),
        ),
      () => db.mutate([g.Issue.update({ id: 'a' }, { number: 2 }), g.Issue.update({ id: 'b' }, { number: 1 })]),
      () => db.mutate(g.Issue.update({ id: 'a' }, { mentions: [ada, issue('b'), issue('a')] })),
      () => db.mutate(g.Issue.update({ id: 'a' }, { mentions: { move: issue('a'), before: issue('b') } })),
      () => db.mutate({ query: '{ v as var(func: has(name)) }', setNquads: 'uid(v) <name> "Same" .' }),
      ...Array.from({ length: 3 }, () => () => history.undo()),
      ...Array.from({ length: 3 }, () => () => history.redo()),
      () => db.mutate(g.Project.remove({})),
      () => history.undo(),
      () => history.redo(),
    ];
  });
});
