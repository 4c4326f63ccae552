import { LIST_LENGTH, makeTracker, URGENT } from '../../data/app/tracker.mjs';
import { g, insertAll, opener, uidOf } from '../pocketgraph.js';
import { liveQueries } from './live.js';

export { io } from '../pocketgraph.js';

/** The log's size at which a checkpoint starts, from docs/architecture.md. */
const CHECKPOINT_BYTES = 750_000;

/** By project, the cursor of the later page. */
let cursors;

/** SQLite's compound indexes on issues. Its other ones find comments and labels by an id, as our reverse edges do. */
const COMPOUND_INDEXES = [
  ['project', 'status', 'updated'],
  ['project', 'status', 'priority', 'updated'],
  ['assignee', 'status', 'updated'],
  ['project', 'title'],
];

export const open = opener(({ schema, string, int, datetime, one, many, reverse }, settings) => {
  ({ cursors } = settings);
  const types = {
    User: { name: string(), issues: reverse('Issue', 'assignee'), comments: reverse('Comment', 'author') },
    Project: { name: string(), issues: reverse('Issue', 'project') },
    Label: { name: string(), issues: reverse('Issue', 'labels') },
    Issue: {
      key: string().unique(),
      title: string('word').collate(),
      body: string(),
      status: string('exact'),
      priority: int(),
      created: datetime(),
      updated: datetime(),
      project: one('Project'),
      assignee: one('User'),
      labels: many('Label'),
      comments: reverse('Comment', 'issue'),
    },
    Comment: { issue: one('Issue'), author: one('User'), created: datetime(), body: string() },
  };
  return schema(types, { Issue: { indexes: settings.withoutCompoundIndexes ? [] : COMPOUND_INDEXES } });
});

export const prepare = ({ issues }) => makeTracker(issues);

const issueOf = ({ key, title, body, status, priority, created, updated, project, assignee, labels }) => ({
  key,
  title,
  body,
  status,
  priority,
  created: new Date(created),
  updated: new Date(updated),
  project: uidOf('Project', project),
  assignee: uidOf('User', assignee),
  labels: labels?.map((label) => uidOf('Label', label)),
});

const commentOf = ({ issue, author, created, body }) => ({
  issue: uidOf('Issue', issue),
  author: uidOf('User', author),
  created: new Date(created),
  body,
});

export async function load(db, { users, projects, labels, issues, comments }) {
  for (const [type, items] of Object.entries({ User: users, Project: projects, Label: labels })) {
    await insertAll(db, type, items, ({ name }) => ({ name }));
  }
  await insertAll(db, 'Issue', issues, issueOf);
  return insertAll(db, 'Comment', comments, commentOf);
}

const named = { select: { name: true } };
const card = { key: true, title: true, status: true, priority: true, updated: true, assignee: named };
const NEWEST_FIRST = [['updated', 'desc']];

const rowOf = (issue) => [issue.key, issue.title, issue.status, issue.priority, +issue.updated, issue.assignee.name];
const rowsOf = (issues) => issues.map(rowOf);
const countsOf = (groups, field = 'status') =>
  groups.map((group) => [group[field], group.issues]).sort(([a], [b]) => (a < b ? -1 : 1));
const detailOf = (issue) =>
  issue && [rowOf(issue), issue.body, issue.comments.map(({ created, body, author }) => [+created, body, author.name])];

/** Gives a read's input the uids and dates that an app would hold. */
const take = ({ project, user, label, time, ...rest }) => ({
  ...rest,
  project: uidOf('Project', project),
  user: user && uidOf('User', user),
  label: label && uidOf('Label', label),
  time: time && new Date(time),
  cursor: cursors?.[project],
});

const listOf = (where, order = NEWEST_FIRST) => g.Issue.query({ where, order, first: LIST_LENGTH, select: card });

const pageOf = (project, first, after) =>
  g.Issue.page({ where: { project, status: 'open' }, order: NEWEST_FIRST, first, after, select: card });

const countsBy = (by, where) => g.Issue.aggregate({ where, by, select: { issues: 'count' } });

function withComments(key) {
  const comments = { order: [['created', 'asc']], select: { created: true, body: true, author: named } };
  return g.Issue.get({ key }, { select: { ...card, body: true, comments } });
}

/** A list of a project's open issues. */
const openIssues = (filterFor, order) => ({
  take,
  run: (db, input) => db.query(listOf({ project: input.project, status: 'open', ...filterFor?.(input) }, order)),
  read: rowsOf,
});

const issueUid = (id) => uidOf('Issue', id);
const takeUpdate = ({ id, updated, ...patch }) => [issueUid(id), { ...patch, updated: updated && new Date(updated) }];
const takeUpdates = ({ ids, updated }) => [{ uid: ids.map(issueUid) }, { updated: new Date(updated) }];
const update = (db, [target, patch]) => db.mutate(g.Issue.update(target, patch));

function watchList(db, { field, id, status, length }, listener, onError) {
  const where = { [field]: uidOf(field === 'project' ? 'Project' : 'User', id), status };
  return db.live(g.Issue.query({ where, order: NEWEST_FIRST, first: length, select: card }), listener, { onError });
}

export const queries = {
  ...liveQueries(watchList, { take: takeUpdate, run: update }, rowsOf),
  byKey: { run: (db, key) => db.query(g.Issue.get({ key }, { select: card })), read: rowOf },
  withComments: { run: (db, key) => db.query(withComments(key)), read: detailOf },
  firstPage: openIssues(),
  urgent: openIssues(() => ({ priority: URGENT })),
  notUrgent: openIssues(() => ({ priority: { lt: URGENT } })),
  cursor: { take, run: (db, { project, skip }) => db.query(pageOf(project, skip, null)), read: ({ next }) => next },
  laterPage: {
    take,
    run: (db, { project, cursor }) => db.query(pageOf(project, LIST_LENGTH, cursor)),
    read: ({ nodes }) => rowsOf(nodes),
  },
  before: openIssues(({ time }) => ({ updated: { lt: time } })),
  byPriority: openIssues(undefined, [['priority', 'desc'], ...NEWEST_FIRST]),
  byTitle: { take, run: (db, { project }) => db.query(listOf({ project }, [['title', 'asc']])), read: rowsOf },
  countProject: { take, run: (db, { project }) => db.query(countsBy('status', { project })), read: countsOf },
  countAll: { run: (db) => db.query(countsBy('status')), read: countsOf },
  labelled: openIssues(({ label }) => ({ labels: { some: label } })),
  commented: openIssues(({ user }) => ({ comments: { some: { author: user } } })),
  uncommented: openIssues(() => ({ comments: { count: 0 } })),
  quiet: openIssues(({ time }) => ({ comments: { every: { created: { lt: time } } } })),
  word: { run: (db, phrase) => db.query(listOf({ title: { phrase } })), read: rowsOf },
  newest: { run: (db) => db.query(listOf()), read: rowsOf },
  firstScreen: {
    take,
    run: (db, { project, user, key }) =>
      Promise.all([
        db.query(g.Project.query(named)),
        db.query(countsBy('status', { project })),
        db.query(listOf({ project, status: 'open' })),
        db.query(listOf({ assignee: user, status: 'open' })),
        db.query(withComments(key)),
      ]),
    read: ([projects, counts, page, mine, issue]) => [
      projects.map(({ name }) => name),
      countsOf(counts),
      rowsOf(page),
      rowsOf(mine),
      detailOf(issue),
    ],
  },
  totals: {
    run: (db) => Promise.all([db.query(countsBy('priority')), db.query(g.Comment.count({}))]),
    read: ([counts, comments]) => [countsOf(counts, 'priority'), comments],
  },

  update: { take: takeUpdate, run: update },
  transaction: {
    take: ({ id, ...comment }) => commentOf({ issue: id, ...comment }),
    run: (db, comment) =>
      db.transaction(async (tx) => {
        const { priority } = await tx.query(g.Issue.get(comment.issue, { select: { priority: true } }));
        await tx.mutate(g.Comment.insert(comment));
        await tx.mutate(g.Issue.update(comment.issue, { priority: (priority % URGENT) + 1, updated: comment.created }));
      }),
  },
  deleteIssue: {
    take: issueUid,
    run: (db, issue) => db.mutate([g.Comment.remove({ issue }), g.Issue.remove(issue)]),
  },
  upsert: { take: (rows) => rows.map(issueOf), run: (db, rows) => db.mutate(g.Issue.upsert('key', rows)) },
  setMany: {
    take: ({ from, to, priority }) => [{ created: { between: [new Date(from), new Date(to)] } }, { priority }],
    run: update,
  },
  deleteMany: {
    take: (ids) => ids.map((id) => uidOf('Comment', id)),
    run: (db, uid) => db.mutate(g.Comment.remove({ uid })),
  },

  touch: { take: takeUpdate, run: update },
  touchMany: { take: takeUpdates, run: update },
  logged: { run: (db) => db.usage(), read: ({ log }) => log.commits },
  /** Writes until a checkpoint is due, and gives the number of writes that it took. */
  fillLog: {
    take: (writes) => writes.map(takeUpdates),
    async run(db, writes) {
      for (const [i, write] of writes.entries()) {
        await update(db, write);
        if ((await db.usage()).log.bytes >= CHECKPOINT_BYTES) return i + 1;
      }
      throw new Error('The writes did not fill the log.');
    },
  },
};
