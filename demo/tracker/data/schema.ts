// The tracker's data. The page and the sync server both use this file.

import { blob, bool, datetime, id, many, one, oneOf, reverse, schema, string, type Migration } from 'pocketgraph';
import * as v from 'valibot';

export const STATUSES = ['todo', 'doing', 'done'] as const;
export type Status = (typeof STATUSES)[number];

const line = (max: number) =>
  v.pipe(v.string(), v.trim(), v.nonEmpty('It cannot be empty.'), v.maxLength(max, `At most ${max} characters fit.`));

export const g = schema(
  {
    Project: {
      id: id(),
      name: string().collate().required().check(line(60)),
      issues: reverse('Issue', 'project'),
    },
    Label: {
      name: string().key().check(line(30)),
      issues: reverse('Issue', 'labels'),
    },
    Issue: {
      id: id(),
      title: string('word').required().check(line(200)),
      description: string('word').default(''),
      status: oneOf(...STATUSES).default('todo'),
      updated: datetime()
        .required()
        .onUpdate(() => new Date()),
      project: one('Project').required().onDelete('cascade'),
      labels: many('Label'),
      checklist: many('Item').ordered(),
      attachments: blob().list(),
      blocks: many('Issue').acyclic(),
      blockedBy: reverse('Issue', 'blocks'),
    },
    Item: {
      id: id(),
      text: string().required().check(line(200)),
      done: bool().default(false),
      issue: one('Issue').required().onDelete('cascade'),
    },
  },
  // These serve the list in the order that it shows, so that a page costs the same however many issues there are.
  {
    Issue: {
      indexes: [
        ['status', 'updated'],
        ['project', 'status', 'updated'],
      ],
    },
  },
);

export const version = 2;

export const migrations: Record<number, Migration> = {
  // In version 1 an issue had a name, and was either closed or not.
  2: async (m) => {
    await m.rename('Issue.name', 'Issue.title');
    await m.each('Issue', ['closed'], ({ closed }) => ({ status: closed ? 'done' : 'todo' }));
    await m.drop('Issue.closed');
  },
};
