// The data of an issue tracker. It is seeded, and the workers make it for themselves, since a million issues would not fit
// in one JSON text. Every table is numbered from 1, and times are in milliseconds.

import { seeded, several, shuffledIds, zipf } from '../random.mjs';

export const STATUSES = ['open', 'done', 'doing', 'blocked', 'rejected'];
export const URGENT = 5;
export const LIST_LENGTH = 20;
export const DAY = 86_400_000;
export const NOW = Date.UTC(2025, 0, 1);
export const START = NOW - 730 * DAY;

const COMMENTS_PER_ISSUE = 3;

/** With an exponent of 1, a single issue would have a twelfth of all the comments. */
const COMMENT_SKEW = 0.6;

const SYLLABLES = [...'bdfgklmnprstvz'].flatMap((consonant) => [...'aeiou'].map((vowel) => consonant + vowel));

/** The made-up word of a rank. As in a language, the rarer ones are longer. */
export function wordOf(rank) {
  let word = '';
  for (let rest = rank + SYLLABLES.length; rest > 0; rest = Math.floor(rest / SYLLABLES.length)) {
    word += SYLLABLES[rest % SYLLABLES.length];
  }
  return word;
}

const WORDS = several(10_000, wordOf);

export const keyOf = (id) => `ISSUE-${id}`;

const capitalized = (text) => text[0].toUpperCase() + text.slice(1);

export function makeTracker(issueCount) {
  const random = seeded(6);
  const named = (count, kind) => several(count, (i) => ({ id: i + 1, name: `${capitalized(wordOf(i))} ${kind}` }));
  const [users, projects, labels] = [named(200, 'user'), named(50, 'project'), named(40, 'label')];
  const [user, project, label, status, word] = [users, projects, labels, STATUSES, WORDS].map(({ length }) =>
    zipf(random, length),
  );
  const priority = zipf(random, URGENT, 2);
  const text = (min, max) => several(min + random.below(max - min + 1), () => WORDS[word()]).join(' ');

  // No two titles or times are equal, so that every order has one right answer.
  const used = new Set();
  const unique = (make) => {
    for (;;) {
      const value = make();
      if (!used.has(value) && used.add(value)) return value;
    }
  };
  const timeAfter = (time) => unique(() => time + 1 + random.below(NOW - time - 1));

  const issues = several(issueCount, (i) => {
    const created = START + Math.floor(((NOW - DAY - START) * i) / issueCount);
    const title = unique(() => text(4, 8));
    return {
      id: i + 1,
      key: keyOf(i + 1),
      title: random.below(2) ? capitalized(title) : title,
      body: text(10, 40),
      status: STATUSES[status()],
      priority: priority() + 1,
      created,
      updated: timeAfter(created),
      project: project() + 1,
      assignee: user() + 1,
      labels: [...new Set(several(random.below(4), () => label() + 1))],
    };
  });

  const byPopularity = shuffledIds(random, issueCount);
  const popularity = zipf(random, issueCount, COMMENT_SKEW);
  const comments = several(COMMENTS_PER_ISSUE * issueCount, () => {
    const issue = byPopularity[popularity()];
    return { id: 0, issue, author: user() + 1, created: timeAfter(issues[issue - 1].created), body: text(4, 20) };
  }).sort((a, b) => a.created - b.created);
  comments.forEach((comment, i) => (comment.id = i + 1));

  return { users, projects, labels, issues, comments };
}
