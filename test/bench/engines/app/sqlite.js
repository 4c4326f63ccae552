import { LIST_LENGTH, makeTracker, URGENT } from '../../data/app/tracker.mjs';
import { batchesOf } from '../batches.js';

export { open } from '../sqlite.js';

const TABLES = `
  CREATE TABLE user (id INTEGER PRIMARY KEY, name TEXT);
  CREATE TABLE project (id INTEGER PRIMARY KEY, name TEXT);
  CREATE TABLE label (id INTEGER PRIMARY KEY, name TEXT);
  CREATE TABLE issue (id INTEGER PRIMARY KEY, key TEXT, title TEXT, status TEXT, priority INTEGER, created INTEGER,
    updated INTEGER, project INTEGER, assignee INTEGER, body TEXT);
  CREATE TABLE issue_label (issue INTEGER, label INTEGER, PRIMARY KEY (issue, label)) WITHOUT ROWID;
  CREATE TABLE comment (id INTEGER PRIMARY KEY, issue INTEGER, author INTEGER, created INTEGER, body TEXT)`;

const INDEXES = `
  CREATE UNIQUE INDEX issue_key ON issue (key);
  CREATE INDEX issue_list ON issue (project, status, updated);
  CREATE INDEX issue_priority ON issue (project, status, priority, updated);
  CREATE INDEX issue_assignee ON issue (assignee, status, updated);
  CREATE INDEX issue_title ON issue (project, title COLLATE NOCASE);
  CREATE INDEX issue_updated ON issue (updated);
  CREATE INDEX issue_created ON issue (created);
  CREATE INDEX comment_issue ON comment (issue, created);
  CREATE INDEX comment_author ON comment (author, issue);
  CREATE INDEX label_issue ON issue_label (label, issue);

  CREATE VIRTUAL TABLE titles USING fts5 (title, content = issue, content_rowid = id);
  INSERT INTO titles (titles) VALUES ('rebuild');
  INSERT INTO titles (titles) VALUES ('optimize');
  CREATE TRIGGER title_insert AFTER INSERT ON issue BEGIN
    INSERT INTO titles (rowid, title) VALUES (new.id, new.title);
  END;
  CREATE TRIGGER title_delete AFTER DELETE ON issue BEGIN
    INSERT INTO titles (titles, rowid, title) VALUES ('delete', old.id, old.title);
  END;
  CREATE TRIGGER title_update AFTER UPDATE OF title ON issue BEGIN
    INSERT INTO titles (titles, rowid, title) VALUES ('delete', old.id, old.title);
    INSERT INTO titles (rowid, title) VALUES (new.id, new.title);
  END;
  ANALYZE`;

const ISSUE_COLUMNS = ['key', 'title', 'status', 'priority', 'created', 'updated', 'project', 'assignee', 'body'];

const tuples = (items, columns) => items.map((item) => columns.map((column) => item[column]));

/** Many rows go in as one JSON parameter, so there is no limit of variables to reach. */
const fromJson = (columns) => `SELECT ${columns.map((_, i) => `value->>${i}`).join(', ')} FROM jsonb_each(?)`;

export function prepare({ issues: count }) {
  const { users, projects, labels, issues, comments } = makeTracker(count);
  return {
    user: tuples(users, ['id', 'name']),
    project: tuples(projects, ['id', 'name']),
    label: tuples(labels, ['id', 'name']),
    issue: tuples(issues, ['id', ...ISSUE_COLUMNS]),
    issue_label: issues.flatMap((issue) => issue.labels.map((label) => [issue.id, label])),
    comment: tuples(comments, ['id', 'issue', 'author', 'created', 'body']),
  };
}

export function load(db, tables) {
  db.bulk(() => {
    db.exec(TABLES);
    for (const [table, rows] of Object.entries(tables)) {
      for (const batch of batchesOf(rows)) db.value(`INSERT INTO ${table} ${fromJson(rows[0])}`, JSON.stringify(batch));
    }
    db.exec(INDEXES);
  });
}

const ROW = 'json_array(key, title, status, priority, updated, (SELECT name FROM user WHERE user.id = assignee))';

const list = (where, order = 'updated DESC') => `
  SELECT json_group_array(${ROW}) FROM (
    SELECT key, title, status, priority, updated, assignee FROM issue WHERE ${where} ORDER BY ${order} LIMIT ${LIST_LENGTH})`;

const counts = (column, where = 'true') => `
  SELECT json_group_array(json_array(${column}, issues)) FROM (
    SELECT ${column}, count(*) AS issues FROM issue WHERE ${where} GROUP BY ${column} ORDER BY ${column})`;

const OPEN = "project = ?1 AND status = 'open'";
const ITS_COMMENTS = 'SELECT 1 FROM comment WHERE comment.issue = issue.id';

const BY_KEY = `SELECT ${ROW} FROM issue WHERE key = ?`;
const WITH_COMMENTS = `
  SELECT coalesce((
    SELECT concat('[', ${ROW}, ',', json_quote(body), ',', (
      SELECT json_group_array(json_array(created, body, name)) FROM (
        SELECT comment.created, comment.body, name FROM comment JOIN user ON user.id = author
        WHERE comment.issue = issue.id ORDER BY comment.created)), ']')
    FROM issue WHERE key = ?), 'null')`;
const FIRST_PAGE = list(OPEN);
const MINE = list("assignee = ? AND status = 'open'");
const WORD = list('id IN (SELECT rowid FROM titles WHERE titles MATCH ?)');
const NEWEST = list('true');
const COUNT_PROJECT = counts('status', 'project = ?');

// Grouping by both columns follows the index, where grouping by the status alone would sort every row.
const COUNT_ALL = `
  SELECT json_group_array(json_array(status, issues)) FROM (
    SELECT status, sum(issues) AS issues FROM (SELECT status, count(*) AS issues FROM issue GROUP BY project, status)
    GROUP BY status ORDER BY status)`;

const UPSERT = `
  INSERT INTO issue (${ISSUE_COLUMNS.join(', ')}) ${fromJson(ISSUE_COLUMNS)} WHERE true
  ON CONFLICT (key) DO UPDATE SET ${ISSUE_COLUMNS.slice(1)
    .map((column) => `${column} = excluded.${column}`)
    .join(', ')}`;

/** A statement whose parameters are the project and, if it is named, one more member of the input. */
const inProject = (sql, member) => ({
  run: (db, input) => (member ? db.json(sql, input.project, input[member]) : db.json(sql, input.project)),
});

const inTransaction = (work) => ({
  run(db, input) {
    db.value('BEGIN');
    work(db, input);
    db.value('COMMIT');
  },
});

export const queries = {
  byKey: { run: (db, key) => db.json(BY_KEY, key) },
  withComments: { run: (db, key) => db.json(WITH_COMMENTS, key) },
  firstPage: inProject(FIRST_PAGE),
  urgent: inProject(list(`${OPEN} AND priority = ${URGENT}`)),
  // The plus keeps the planner from a range of the priority index, after which it would have to sort.
  notUrgent: inProject(list(`${OPEN} AND +priority < ${URGENT}`)),
  laterPage: inProject(list(`${OPEN} AND updated < ?2`), 'time'),
  before: inProject(list(`${OPEN} AND updated < ?2`), 'time'),
  byPriority: inProject(list(OPEN, 'priority DESC, updated DESC')),
  byTitle: inProject(list('project = ?', 'title COLLATE NOCASE')),
  countProject: inProject(COUNT_PROJECT),
  countAll: { run: (db) => db.json(COUNT_ALL) },
  labelled: inProject(
    list(`${OPEN} AND EXISTS (SELECT 1 FROM issue_label WHERE issue_label.issue = issue.id AND label = ?2)`),
    'label',
  ),
  commented: inProject(list(`${OPEN} AND EXISTS (${ITS_COMMENTS} AND author = ?2)`), 'user'),
  uncommented: inProject(list(`${OPEN} AND NOT EXISTS (${ITS_COMMENTS})`)),
  quiet: inProject(list(`${OPEN} AND NOT EXISTS (${ITS_COMMENTS} AND comment.created >= ?2)`), 'time'),
  word: { run: (db, word) => db.json(WORD, `"${word}"`) },
  newest: { run: (db) => db.json(NEWEST) },
  firstScreen: {
    run: (db, { project, user, key }) => [
      db.json('SELECT json_group_array(name) FROM project'),
      db.json(COUNT_PROJECT, project),
      db.json(FIRST_PAGE, project),
      db.json(MINE, user),
      db.json(WITH_COMMENTS, key),
    ],
  },
  totals: { run: (db) => [db.json(counts('priority')), db.value('SELECT count(*) FROM comment')] },

  update: {
    run: (db, { id, status, updated }) =>
      db.value('UPDATE issue SET status = ?, updated = ? WHERE id = ?', status, updated, id),
  },
  transaction: inTransaction((db, { id, author, created, body }) => {
    const priority = db.value('SELECT priority FROM issue WHERE id = ?', id);
    db.value('INSERT INTO comment (issue, author, created, body) VALUES (?, ?, ?, ?)', id, author, created, body);
    db.value('UPDATE issue SET priority = ?, updated = ? WHERE id = ?', (priority % URGENT) + 1, created, id);
  }),
  deleteIssue: inTransaction((db, id) => {
    db.value('DELETE FROM comment WHERE issue = ?', id);
    db.value('DELETE FROM issue_label WHERE issue = ?', id);
    db.value('DELETE FROM issue WHERE id = ?', id);
  }),
  upsert: { take: (rows) => tuples(rows, ISSUE_COLUMNS), run: (db, rows) => db.value(UPSERT, JSON.stringify(rows)) },
  setMany: {
    run: (db, { from, to, priority }) =>
      db.value('UPDATE issue SET priority = ? WHERE created BETWEEN ? AND ?', priority, from, to),
  },
  deleteMany: {
    run: (db, ids) =>
      db.value('DELETE FROM comment WHERE id IN (SELECT value FROM jsonb_each(?))', JSON.stringify(ids)),
  },
};
