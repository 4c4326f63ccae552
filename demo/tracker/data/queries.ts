// What the screens read. A query is a plain value, and the type of its result is inferred.

import type { ResultOf, Uid } from 'pocketgraph';
import { g, STATUSES, type Status } from './schema.js';

/** What the list is narrowed to. A project is named by its id, and a label by its name. */
export interface Filter {
  project?: string;
  label?: string;
  status?: Status;
  text: string;
}

const PAGE_SIZE = 40;
/** More issues than this would make the picture too small to read. */
const MAX_PICTURED = 14;

const whereOf = ({ project, label, status }: Filter) =>
  g.Issue.where({
    project: project ? { id: project } : undefined,
    labels: label ? { some: { name: label } } : undefined,
    status: status ?? { in: STATUSES },
  });

const searchOf = (text: string) =>
  text.trim() ? ({ prefix: text, typos: true, in: { title: 3, description: 1 } } as const) : undefined;

const summary = g.Issue.select({ uid: true, id: true, title: true, status: true });
const labelNames = { order: [['name', 'asc']], select: { uid: true, name: true } } as const;

/** The best matches come first, or without a search the latest changes. */
export const issuePage = (filter: Filter, page: { after: string | null }) =>
  g.Issue.page({
    ...page,
    first: PAGE_SIZE,
    where: whereOf(filter),
    search: searchOf(filter.text),
    order: searchOf(filter.text) ? undefined : [['updated', 'desc']],
    select: {
      ...summary,
      updated: true,
      $pending: true,
      project: { select: { name: true } },
      labels: labelNames,
      items: { count: 'checklist' },
      itemsDone: { count: 'checklist', where: { done: true } },
      blockers: { count: 'blockedBy', where: { status: { ne: 'done' } } },
      inTitle: { highlight: 'title', text: filter.text, match: 'prefix', typos: true },
      inDescription: { highlight: 'description', text: filter.text, match: 'prefix', typos: true, length: 90 },
    },
  });

export type ListedIssue = ResultOf<ReturnType<typeof issuePage>>['nodes'][number];

export const countsByStatus = (filter: Filter) =>
  g.Issue.aggregate({
    where: whereOf({ ...filter, status: undefined }),
    search: searchOf(filter.text),
    by: 'status',
    select: { count: 'count' },
  });

export const projects = g.Project.query({
  order: [['name', 'asc']],
  select: { uid: true, id: true, name: true, count: { count: 'issues' } },
});

export const labels = g.Label.query({
  order: [['name', 'asc']],
  select: { uid: true, name: true, count: { count: 'issues' } },
});

export const issueDetails = (id: string) =>
  g.Issue.get(
    { id },
    {
      select: {
        ...summary,
        project: { select: { uid: true } },
        labels: labelNames,
        checklist: { select: { uid: true, done: true } },
        attachments: true,
        blockedBy: { select: summary },
      },
    },
  );

export type Issue = NonNullable<ResultOf<ReturnType<typeof issueDetails>>>;

export const issueTitle = (id: string) => g.Issue.get({ id }, { select: { title: true } });

/** The issues that a chain of blocking joins to this one, nearest first. */
export const blockingAround = (uid: Uid) =>
  g.$subgraph({
    from: uid,
    via: 'Issue.blocks',
    direction: 'both',
    maxNodes: MAX_PICTURED,
    select: { Issue: summary },
  });

/** Suggestions for a new blocker of an issue. */
export const possibleBlockers = (uid: Uid, text: string) =>
  g.Issue.query({
    search: { prefix: text, typos: true, in: 'title' },
    where: { not: { uid }, blocks: { none: uid } },
    first: 5,
    select: summary,
  });
