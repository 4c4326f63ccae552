// The app that the simulator runs, in two versions. Version 2 renames one field and rewrites another.
//
// Each write also makes a Witness and adds one to its `hits`, and the server numbers the witnesses as it accepts them. So any
// copy of the data tells which writes it holds, how often each was applied, and in which order.

import { id, int, many, one, schema, string } from 'pocketgraph';

const schemaWith = (texts) =>
  schema({
    Project: { name: string().key() },
    Label: { name: string().key() },
    Task: {
      id: id(),
      ...texts,
      code: string().unique(),
      votes: int(),
      tags: string().list(),
      project: one('Project').required().onDelete('cascade'),
      parent: one('Task').acyclic(),
      labels: many('Label'),
      steps: many('Label').ordered(),
      draft: string().local(),
    },
    Witness: { id: string().key(), hits: int(), order: int() },
  });

async function toVersion2(m) {
  await m.rename('Task.title', 'Task.name');
  await m.each('Task', ['note'], ({ note }) => ({ memo: note?.toUpperCase() }));
  await m.drop('Task.note');
}

/** `title` and `note` are the names that those two fields have in the version. */
export const APPS = {
  1: { version: 1, g: schemaWith({ title: string(), note: string() }), title: 'title', note: 'note' },
  2: {
    version: 2,
    g: schemaWith({ name: string(), memo: string() }),
    title: 'name',
    note: 'memo',
    migrations: { 2: toVersion2 },
  },
};

export const optionsOf = ({ g, version, migrations }) => ({ schema: g, version, migrations });

/** The server rejects a write that holds this text. */
export const VETOED = 'vetoed';

export async function judgeWrite({ g }, { changes, tx, reject }) {
  if (changes.some(({ value }) => value === VETOED)) return reject('That title is not allowed.');
  for (const { op, type, key } of changes) {
    if (op !== 'increment' || type !== 'Witness') continue;
    const order = await tx.query(g.Witness.count());
    await tx.mutate(g.Witness.update({ id: key }, { order }));
  }
}

/** All that a handle shows, from one snapshot. `state` is in the form of the model. */
export async function readView(db, { g, title, note }) {
  const named = { select: { name: true } };
  const plain = { id: true, [title]: true, [note]: true, code: true, votes: true, tags: true };
  const edges = { project: named, parent: { select: { id: true } }, labels: named, steps: named };
  const { projects, labels, tasks, witnesses } = await db.query(
    g.$all({
      projects: g.Project.query({ select: { uid: true, name: true } }),
      labels: g.Label.query({ select: { uid: true, name: true } }),
      tasks: g.Task.query({ select: { uid: true, ...plain, ...edges } }),
      witnesses: g.Witness.query({ select: { id: true, hits: true, order: true } }),
    }),
  );
  const names = (nodes) => nodes.map(({ name }) => name);
  const taskOf = (task) => ({
    title: task[title],
    note: task[note]?.toUpperCase() ?? null,
    code: task.code,
    votes: task.votes,
    tags: task.tags.toSorted(),
    project: task.project?.name ?? null,
    parent: task.parent?.id ?? null,
    labels: names(task.labels).sort(),
    steps: names(task.steps),
  });
  return {
    state: {
      projects: names(projects).sort(),
      labels: names(labels).sort(),
      tasks: Object.fromEntries(tasks.map((task) => [task.id, taskOf(task)])),
    },
    witnesses: witnesses.toSorted((a, b) => (a.id < b.id ? -1 : 1)),
    uids: Object.fromEntries([...projects, ...labels, ...tasks].map((node) => [node.id ?? node.name, node.uid])),
  };
}
