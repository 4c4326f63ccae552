import Dexie, { liveQuery } from 'dexie';
import { LIST_LENGTH, makeTracker, STATUSES, URGENT } from '../../data/app/tracker.mjs';
import { batchesOf } from '../batches.js';
import { liveQueries } from './live.js';

const BY_STATUS = '[project+status+updated]';
const BY_PRIORITY = '[project+status+priority+updated]';
const BY_ASSIGNEE = '[assignee+status+updated]';
const BY_TITLE = '[project+sortTitle]';

/** How many issues are read at a time while looking for those that pass a test. */
const CANDIDATES = 100;

export function open() {
  const db = new Dexie('bench', { chromeTransactionDurability: 'relaxed' });
  db.version(1).stores({
    users: 'id',
    projects: 'id',
    labels: 'id',
    issues: `++id, &key, ${BY_STATUS}, ${BY_PRIORITY}, ${BY_ASSIGNEE}, ${BY_TITLE}, updated, created, *labels, *words`,
    comments: '++id, [issue+created], [author+issue]',
  });
  return db.open();
}

/** IndexedDB has neither collations nor a text index, so a record also holds its title in lower case, and its words. */
function recordOf(issue) {
  const sortTitle = issue.title.toLowerCase();
  return { ...issue, sortTitle, words: [...new Set(sortTitle.split(' '))] };
}

export function prepare({ issues }) {
  const tables = makeTracker(issues);
  return { ...tables, issues: tables.issues.map(recordOf) };
}

export async function load(db, tables) {
  for (const [table, records] of Object.entries(tables)) {
    for (const batch of batchesOf(records)) await db.table(table).bulkAdd(batch);
  }
}

/** The records whose key in a compound index starts with `prefix`, and whose next part is below `end`. */
const startingWith = (table, index, prefix, end = Dexie.maxKey) =>
  table.where(index).between([...prefix, Dexie.minKey], [...prefix, end]);

const commentsOf = (db, id) => startingWith(db.comments, '[issue+created]', [id]);
const openIssues = (db, project, before) => startingWith(db.issues, BY_STATUS, [project, 'open'], before).reverse();

const rowOf = ({ key, title, status, priority, updated }, name) => [key, title, status, priority, updated, name];

async function rowsOf(db, issues) {
  const users = await db.users.bulkGet(issues.map(({ assignee }) => assignee));
  return issues.map((issue, i) => rowOf(issue, users[i].name));
}

const listOf = async (db, collection) => rowsOf(db, await collection.limit(LIST_LENGTH).toArray());

/** A list of the open issues that pass a test which needs another table. */
async function passing(db, project, test) {
  const found = [];
  for (let before; found.length < LIST_LENGTH;) {
    const issues = await openIssues(db, project, before).limit(CANDIDATES).toArray();
    if (issues.length === 0) break;
    const passed = await Promise.all(issues.map(test));
    found.push(...issues.filter((_, i) => passed[i]));
    before = issues.at(-1).updated;
  }
  return rowsOf(db, found.slice(0, LIST_LENGTH));
}

async function withComments(db, key) {
  const issue = await db.issues.get({ key });
  if (!issue) return null;
  const [[row], comments] = await Promise.all([rowsOf(db, [issue]), commentsOf(db, issue.id).toArray()]);
  const authors = await db.users.bulkGet(comments.map(({ author }) => author));
  return [row, issue.body, comments.map(({ created, body }, i) => [created, body, authors[i].name])];
}

async function countsOf(db, projects) {
  const count = async (status) => {
    const counts = await Promise.all(projects.map((id) => startingWith(db.issues, BY_STATUS, [id, status]).count()));
    return [status, counts.reduce((sum, one) => sum + one)];
  };
  return (await Promise.all(STATUSES.toSorted().map(count))).filter(([, issues]) => issues > 0);
}

const inTransaction = (mode) => (work) => ({
  run: async (db, input) =>
    db.transaction(mode, [db.users, db.projects, db.issues, db.comments], async () => work(db, input)),
});
const reading = inTransaction('r');
const writing = inTransaction('rw');

const before = reading((db, { project, time }) => listOf(db, openIssues(db, project, time)));

/** Outside a transaction, Dexie can answer a live query from its cache. Each assignee is fetched once. */
function watchList(db, { field, id, status, length }, listener, onError) {
  const index = field === 'project' ? BY_STATUS : BY_ASSIGNEE;
  const subscription = liveQuery(async () => {
    const issues = await startingWith(db.issues, index, [id, status]).reverse().limit(length).toArray();
    const users = await db.users.bulkGet([...new Set(issues.map(({ assignee }) => assignee))]);
    const names = new Map(users.map((user) => [user.id, user.name]));
    return issues.map((issue) => rowOf(issue, names.get(issue.assignee)));
  }).subscribe(listener, onError);
  return () => subscription.unsubscribe();
}

export const queries = {
  ...liveQueries(watchList, { run: async (db, { id, ...patch }) => db.issues.update(id, patch) }),
  byKey: reading(async (db, key) => (await rowsOf(db, [await db.issues.get({ key })]))[0]),
  withComments: reading(withComments),
  firstPage: reading((db, { project }) => listOf(db, openIssues(db, project))),
  urgent: reading((db, { project }) =>
    listOf(db, startingWith(db.issues, BY_PRIORITY, [project, 'open', URGENT]).reverse()),
  ),
  notUrgent: reading((db, { project }) =>
    listOf(
      db,
      openIssues(db, project).filter(({ priority }) => priority < URGENT),
    ),
  ),
  laterPage: before,
  before,
  byPriority: reading((db, { project }) =>
    listOf(db, startingWith(db.issues, BY_PRIORITY, [project, 'open']).reverse()),
  ),
  byTitle: reading((db, { project }) => listOf(db, startingWith(db.issues, BY_TITLE, [project]))),
  countProject: reading((db, { project }) => countsOf(db, [project])),
  countAll: reading(async (db) => countsOf(db, await db.projects.toCollection().primaryKeys())),
  labelled: reading((db, { project, label }) =>
    listOf(
      db,
      openIssues(db, project).filter(({ labels }) => labels.includes(label)),
    ),
  ),
  commented: reading((db, { project, user }) =>
    passing(db, project, ({ id }) => db.comments.where('[author+issue]').equals([user, id]).count()),
  ),
  uncommented: reading((db, { project }) =>
    passing(db, project, async ({ id }) => !(await commentsOf(db, id).count())),
  ),
  quiet: reading((db, { project, time }) =>
    passing(
      db,
      project,
      async ({ id }) => !(await db.comments.where('[issue+created]').between([id, time], [id, Dexie.maxKey]).count()),
    ),
  ),
  word: reading(async (db, word) => {
    const issues = await db.issues.where('words').equals(word).toArray();
    return rowsOf(db, issues.sort((a, b) => b.updated - a.updated).slice(0, LIST_LENGTH));
  }),
  newest: reading((db) => listOf(db, db.issues.orderBy('updated').reverse())),
  firstScreen: reading((db, { project, user, key }) =>
    Promise.all([
      db.projects.toArray((projects) => projects.map(({ name }) => name)),
      countsOf(db, [project]),
      listOf(db, openIssues(db, project)),
      listOf(db, startingWith(db.issues, BY_ASSIGNEE, [user, 'open']).reverse()),
      withComments(db, key),
    ]),
  ),
  totals: reading(async (db) => {
    const counts = new Map();
    for (const { priority } of await db.issues.toArray()) counts.set(priority, (counts.get(priority) ?? 0) + 1);
    return [[...counts].sort(([a], [b]) => a - b), await db.comments.count()];
  }),

  update: { run: async (db, { id, status, updated }) => db.issues.update(id, { status, updated }) },
  transaction: writing(async (db, { id, author, created, body }) => {
    const issue = await db.issues.get(id);
    await db.comments.add({ issue: id, author, created, body });
    await db.issues.put({ ...issue, priority: (issue.priority % URGENT) + 1, updated: created });
  }),
  deleteIssue: writing((db, id) => Promise.all([commentsOf(db, id).delete(), db.issues.delete(id)])),
  upsert: writing(async (db, rows) => {
    const old = await Promise.all(rows.map(({ key }) => db.issues.get({ key })));
    await db.issues.bulkPut(rows.map((row, i) => recordOf({ labels: [], ...old[i], ...row })));
  }),
  setMany: writing((db, { from, to, priority }) =>
    db.issues.where('created').between(from, to, true, true).modify({ priority }),
  ),
  deleteMany: { run: async (db, ids) => db.comments.bulkDelete(ids) },
};
