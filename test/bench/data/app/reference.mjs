// The issue tracker in plain JavaScript, with no index. It has the adapters' queries and writes, and gives the right answers.
//
// An issue in a list is `[key, title, status, priority, updated, assignee's name]`.

import { LIST_LENGTH, makeTracker, URGENT } from './tracker.mjs';

const newestFirst = (a, b) => b.updated - a.updated || a.id - b.id;

function countBy(items, field) {
  const counts = new Map();
  for (const item of items) counts.set(item[field], (counts.get(item[field]) ?? 0) + 1);
  return [...counts].sort(([a], [b]) => (a < b ? -1 : 1));
}

export class Reference {
  #issues;
  #comments;
  #lastId;

  constructor(issueCount) {
    const { users, projects, issues, comments } = makeTracker(issueCount);
    Object.assign(this, { users, projects, issueCount, commentCount: comments.length });
    this.#lastId = issueCount;
    this.#issues = new Map(issues.map((issue) => [issue.id, Object.assign(issue, { comments: [] })]));
    this.#comments = comments;
    for (const comment of comments) this.issue(comment.issue).comments.push(comment);
  }

  issue(id) {
    return this.#issues.get(id);
  }

  comment(id) {
    return this.#comments[id - 1];
  }

  /** The issues that pass a test, the latest updated first unless another order is given. */
  where(test, order = newestFirst) {
    return this.#filter(test).sort(order);
  }

  #filter(test) {
    const found = [];
    for (const issue of this.#issues.values()) if (test(issue)) found.push(issue);
    return found;
  }

  #withKey(key) {
    return this.#filter((issue) => issue.key === key)[0];
  }

  row({ key, title, status, priority, updated, assignee }) {
    return [key, title, status, priority, updated, this.users[assignee - 1].name];
  }

  #list(test, order) {
    return this.where(test, order)
      .slice(0, LIST_LENGTH)
      .map((issue) => this.row(issue));
  }

  #open(project, test = () => true, order) {
    return this.#list((issue) => issue.project === project && issue.status === 'open' && test(issue), order);
  }

  queries = {
    byKey: (key) => this.row(this.#withKey(key)),
    withComments: (key) => {
      const issue = this.#withKey(key);
      if (!issue) return null;
      const comments = issue.comments.map(({ created, body, author }) => [created, body, this.users[author - 1].name]);
      return [this.row(issue), issue.body, comments];
    },
    firstPage: ({ project }) => this.#open(project),
    urgent: ({ project }) => this.#open(project, ({ priority }) => priority === URGENT),
    notUrgent: ({ project }) => this.#open(project, ({ priority }) => priority < URGENT),
    laterPage: ({ project, time }) => this.#open(project, ({ updated }) => updated < time),
    before: (input) => this.queries.laterPage(input),
    byPriority: ({ project }) => this.#open(project, undefined, (a, b) => b.priority - a.priority || newestFirst(a, b)),
    byTitle: ({ project }) =>
      this.#list(
        (issue) => issue.project === project,
        (a, b) => (a.title.toLowerCase() < b.title.toLowerCase() ? -1 : 1),
      ),
    countProject: ({ project }) =>
      countBy(
        this.#filter((issue) => issue.project === project),
        'status',
      ),
    countAll: () => countBy(this.#issues.values(), 'status'),
    labelled: ({ project, label }) => this.#open(project, ({ labels }) => labels.includes(label)),
    commented: ({ project, user }) =>
      this.#open(project, ({ comments }) => comments.some(({ author }) => author === user)),
    uncommented: ({ project }) => this.#open(project, ({ comments }) => comments.length === 0),
    quiet: ({ project, time }) =>
      this.#open(project, ({ comments }) => comments.every(({ created }) => created < time)),
    word: (word) => this.#list(({ title }) => ` ${title.toLowerCase()} `.includes(` ${word} `)),
    newest: () => this.#list(() => true),
    firstScreen: ({ project, user, key }) => [
      this.projects.map(({ name }) => name),
      this.queries.countProject({ project }),
      this.queries.firstPage({ project }),
      this.#list(({ assignee, status }) => assignee === user && status === 'open'),
      this.queries.withComments(key),
    ],
    totals: () => [
      countBy(this.#issues.values(), 'priority'),
      this.#filter(() => true).reduce((sum, { comments }) => sum + comments.length, 0),
    ],
  };

  writes = {
    update: ({ id, status, updated }) => Object.assign(this.issue(id), { status, updated }),
    touch: ({ id, updated }) => Object.assign(this.issue(id), { updated }),
    touchMany: ({ ids, updated }) => ids.forEach((id) => this.writes.touch({ id, updated })),
    transaction: ({ id, author, created, body }) => {
      const issue = this.issue(id);
      issue.comments.push({ author, created, body });
      Object.assign(issue, { updated: created, priority: (issue.priority % URGENT) + 1 });
    },
    deleteIssue: (id) => this.#issues.delete(id),
    upsert: (rows) => {
      const byKey = new Map(this.#filter(() => true).map((issue) => [issue.key, issue]));
      for (const row of rows) {
        if (byKey.has(row.key)) Object.assign(byKey.get(row.key), row);
        else this.#issues.set(++this.#lastId, { ...row, id: this.#lastId, labels: [], comments: [] });
      }
    },
    setMany: ({ from, to, priority }) => {
      for (const issue of this.#filter(({ created }) => created >= from && created <= to)) issue.priority = priority;
    },
    deleteMany: (ids) => {
      for (const comment of ids.map((id) => this.comment(id))) {
        const { comments } = this.issue(comment.issue);
        comments.splice(comments.indexOf(comment), 1);
      }
    },
  };
}
