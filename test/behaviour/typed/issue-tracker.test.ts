// An issue tracker from start to end, as its author would write it.

import { expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { datetime, id, int, json, many, newId, one, oneOf, open, reverse, schema, string } from 'pocketgraph';

const g = schema(
  {
    Project: { id: id(), name: string('exact').collate(), issues: reverse('Issue', 'project') },
    Label: { name: string().key() },
    Item: { text: string() },
    Person: { name: string().key() },
    Issue: {
      id: id(),
      number: int(),
      title: string('fulltext').required().check(z.string().max(200)),
      status: oneOf('todo', 'doing', 'done').default('todo'),
      created: datetime().default(() => new Date()),
      updated: datetime().onUpdate(() => new Date()),
      settings: json(z.object({ wrap: z.boolean() })),
      project: one('Project').required().onDelete('cascade'),
      parent: one('Issue').acyclic(),
      labels: many('Label'),
      checklist: many('Item').ordered(),
      mentions: many(['Issue', 'Person']),
    },
  },
  { Issue: { unique: [['project', 'number']], indexes: [['project', 'status', 'updated']] } },
);

async function opened(name) {
  const db = await open({ name, storage: 'memory', schema: g });
  onTestFinished(() => db.close());
  return db;
}

test('an issue is filed, edited, watched, backed up and removed with its project', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2031-01-31T23:30Z') });
  onTestFinished(() => vi.useRealTimers());
  const db = await opened('tracker');
  const projectId = newId();
  const project = { $find: { id: projectId } };
  const labels = [{ $upsert: { name: 'bug' } }];
  const checklist = [{ text: 'Pour' }, { text: 'Boil' }];
  const [, tea] = await db.mutate([
    g.Project.insert({ id: projectId, name: 'Kitchen' }),
    g.Issue.insert({ title: 'Tea', number: 1, project, labels, checklist, settings: { wrap: true } }),
  ]);

  vi.setSystemTime(new Date('2031-02-02'));
  const parent = { $find: { project, number: 1 } };
  const mentions = [tea, { $type: 'Person', $upsert: { name: 'Ada' } }];
  await db.mutate(
    g.Issue.upsert(
      ['project', 'number'],
      [
        { project, number: 1, status: 'doing' },
        { project, number: 2, title: 'Milk', labels, parent, mentions },
      ],
    ),
  );
  expect(await db.query(g.Label.count())).toBe(1);

  const detail = g.Issue.get(tea, {
    select: { uid: true, id: true, title: true, updated: true, settings: true, project: true, checklist: true },
  });
  const seen = vi.fn();
  onTestFinished(db.live(detail, (issue) => seen(issue?.checklist.map(({ text }) => text))));
  const [pour, boil] = (await db.query(detail)).checklist;
  await db.mutate(g.Issue.update(tea, { checklist: { move: boil.uid, before: pour.uid } }));
  await vi.waitFor(() => expect(seen).toHaveBeenLastCalledWith(['Boil', 'Pour']));

  vi.setSystemTime(new Date('2031-02-03'));
  const row = await db.query(detail);
  await db.mutate(g.Issue.update(row.uid, { ...row, title: 'Green tea' }));
  expect(await db.query(detail)).toEqual({ ...row, title: 'Green tea', updated: new Date('2031-02-03') });

  const byMonth = (timeZone) =>
    db.query(g.Issue.aggregate({ by: { month: 'created', timeZone }, select: { n: 'count' } }));
  expect(await byMonth('UTC')).toHaveLength(2);
  expect(await byMonth('Europe/Paris')).toEqual([{ month: new Date('2031-01-31T23:00Z'), n: 2 }]);

  const copy = await opened('copy');
  await copy.import(await new Response(db.export({ format: 'backup' })).blob());
  const select = {
    title: true,
    status: true,
    checklist: { select: { text: true } },
    mentions: { select: { title: true, name: true } },
  };
  expect(
    await copy.query(g.Issue.query({ where: { project: { id: projectId } }, order: [['updated', 'desc']], select })),
  ).toEqual([
    { title: 'Green tea', status: 'doing', checklist: checklist.toReversed(), mentions: [] },
    {
      title: 'Milk',
      status: 'todo',
      checklist: [],
      mentions: [
        { $type: 'Issue', title: 'Green tea' },
        { $type: 'Person', name: 'Ada' },
      ],
    },
  ]);

  await db.mutate(g.Project.remove({ id: projectId }));
  expect(await db.query(g.Issue.count())).toBe(0);
  await vi.waitFor(() => expect(seen).toHaveBeenLastCalledWith(undefined));
});
