// The issue tracker's read workloads. Each holds the answers that were right when it was made.

import assert from 'node:assert/strict';
import { seeded, several } from '../random.mjs';
import { DAY, keyOf, LIST_LENGTH, NOW, wordOf } from './tracker.mjs';

const BIG_PROJECTS = 3;
const LATER_PAGE = 50;

export const READ_LABELS = {
  byKey: 'one issue by its key',
  withComments: 'the same, with its comments and their authors',
  firstPage: 'the first page',
  urgent: 'with a filter that passes few',
  notUrgent: 'with a filter that passes most',
  laterPage: 'page 50, by cursor',
  before: 'updated before a time',
  byPriority: 'by priority, then updated',
  byTitle: 'by title, ignoring case',
  countProject: 'counts by status, of one project',
  countAll: 'counts by status, of all',
  labelled: 'with a label',
  commented: 'with a comment by a user',
  uncommented: 'with no comment',
  quiet: 'with every comment older than a week',
  rareWord: 'with a rare word in the title',
  commonWord: 'with a common word in the title',
};

/** `rows` is the number of rows in all the answers together. */
export function checkedWorkload(reference, query, inputs) {
  const answers = new Map();
  for (const input of inputs) {
    const text = JSON.stringify(input);
    if (!answers.has(text)) answers.set(text, reference.queries[query](input));
  }
  const right = inputs.map((input) => answers.get(JSON.stringify(input)));
  const check = (answer, i) => assert.deepEqual(answer, right[i], `${query} ${JSON.stringify(inputs[i])}`);
  return { query, inputs, check, rows: right.reduce((sum, answer) => sum + (answer?.length ?? 0), 0) };
}

/** For each big project, how many issues come before page 50, or before its last full page, and the last one's time. */
export function laterPages(reference) {
  return several(BIG_PROJECTS, (i) => {
    const open = reference.where(({ project, status }) => project === i + 1 && status === 'open');
    const skip = Math.max(1, Math.min((LATER_PAGE - 1) * LIST_LENGTH, open.length - LIST_LENGTH));
    return { project: i + 1, skip, time: open[skip - 1].updated };
  });
}

export function readWorkloads(reference, measurements) {
  const random = seeded(7);
  const sample = (query, make, count = 30) =>
    checkedWorkload(reference, query, several(measurements.scaled(count, 6), make));
  const inProject = (query, more, count) =>
    sample(query, (i) => ({ project: 1 + (i % BIG_PROJECTS), ...more?.() }), count);
  const key = () => keyOf(1 + random.below(reference.issueCount));
  const user = () => 1 + random.below(20);
  const pages = laterPages(reference);
  return {
    firstScreen: inProject('firstScreen', () => ({ user: user(), key: key() }), 6),
    byKey: sample('byKey', key, 100),
    withComments: sample('withComments', key, 100),
    firstPage: inProject('firstPage'),
    urgent: inProject('urgent'),
    notUrgent: inProject('notUrgent'),
    laterPage: sample('laterPage', (i) => pages[i % BIG_PROJECTS]),
    before: inProject('before', () => ({ time: NOW - (30 + random.below(335)) * DAY }), 15),
    byPriority: inProject('byPriority'),
    byTitle: inProject('byTitle', undefined, 15),
    countProject: inProject('countProject', undefined, 15),
    countAll: sample('countAll', () => null, 3),
    labelled: inProject('labelled', () => ({ label: 1 + random.below(40) })),
    commented: inProject('commented', () => ({ user: user() })),
    uncommented: inProject('uncommented'),
    quiet: inProject('quiet', () => ({ time: NOW - 7 * DAY }), 15),
    rareWord: sample('word', () => wordOf(1000 + random.below(4000))),
    commonWord: sample('word', (i) => wordOf(i), 10),
  };
}
