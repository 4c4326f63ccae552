// Live lists, as the page sees them, beside Dexie's `liveQuery`. Each write is undone by the next, so the data stays as it was.

import assert from 'node:assert/strict';
import { LIST_LENGTH, NOW, STATUSES, URGENT } from '../../data/app/tracker.mjs';
import { several } from '../../data/random.mjs';

const table = 'live lists';

export const liveRows = {
  liveRow: {
    label: 'one changed row in a live list of 5,000 reaches the page',
    table,
    target: { peer: 'dexie', times: 5 },
  },
  liveLists: {
    label: 'a commit that changes none of 1,000 open lists',
    table,
    target: { peer: 'before', atMost: 1.5 },
  },
};

const checked = (query, inputs, expected) => ({
  query,
  inputs,
  check: (answer, i) => expected && assert.deepEqual(answer, expected[i]),
});

/** To be called before any write is made to the reference. */
export function liveWorkloads(reference, measurements) {
  const issuesOf = ({ field, id, status, length }) =>
    reference.where((issue) => issue[field] === id && issue.status === status).slice(0, length);
  const rowsOf = (list) => issuesOf(list).map((issue) => reference.row(issue));
  const opening = (lists) => checked('openLists', [lists], [lists.map(rowsOf)]);

  const long = { field: 'project', id: 1, status: 'open', length: measurements.scaled(5000) };
  const listed = issuesOf(long);
  const changes = several(10, (n) => Math.floor(((n + 0.5) * listed.length) / 10)).flatMap((position) => {
    const { id, priority } = listed[position];
    return [(priority % URGENT) + 1, priority].map((own) => ({ position, id, priority: own }));
  });
  const changed = changes.map(({ position, priority }) => [
    listed.length,
    reference.row({ ...listed[position], priority }),
  ]);

  // The lists are of every other project and of other assignees. A touched issue goes to the top of its own lists.
  const listsBy = (field, count) =>
    several(count, (n) => STATUSES.map((status) => ({ field, id: n + 2, status, length: LIST_LENGTH }))).flat();
  const lists = [...listsBy('project', 49), ...listsBy('assignee', 151)];
  const touches = reference
    .where(({ project, assignee }) => project === 1 && assignee === 1)
    .slice(0, 25)
    .flatMap(({ id, updated }, n) => [NOW + n, updated].map((own) => ({ id, updated: own })));

  return {
    openLong: opening([long]),
    change: checked('changeListed', changes, changed),
    openMany: opening(lists),
    touch: checked('changeUnlisted', touches),
  };
}

async function liveRow(trial, page, { openLong, change }) {
  await trial.pass(page, '', openLong);
  trial.recordTimes('liveRow', (await trial.pass(page, '', change)).times, { part: 'first' });
  trial.recordTimes('liveRow', (await trial.pass(page, 'liveRow', change)).times);
}

/** The same commits are timed with no list open, both before and afterwards. */
async function liveLists(trial, page, { openMany, touch }) {
  const without = async () => {
    if (trial.isOurs) trial.recordTimes('liveLists', (await trial.pass(page, '', touch)).times, { engine: 'before' });
  };
  await trial.pass(page, '', touch);
  await without();
  await trial.pass(page, '', openMany);
  await trial.pass(page, '', touch);
  trial.recordTimes('liveLists', (await trial.pass(page, 'liveLists', touch)).times);
  await trial.pass(page, '', checked('closeLists', [null], [0]));
  await trial.pass(page, '', touch);
  await without();
}

export async function measureLive(trial, workloads) {
  const { measurements } = trial;
  for (const [row, measure] of Object.entries({ liveRow, liveLists })) {
    const onPage = () => trial.session((page) => measure(trial, page, workloads), { onPage: true });
    if (measurements.wants(row)) await measurements.attempt(`${trial.engine} ${row}`, onPage);
  }
}
