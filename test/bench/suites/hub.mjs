import assert from 'node:assert/strict';
import { seeded, several } from '../data/random.mjs';
import { queryInTurns } from '../harness/contest.mjs';

export const title = 'A node with a million edges';

export const about =
  'One node follows a million others, by a `many` field with a `reverse`. Small work on it should stay small.';

export const rows = {
  load: { label: 'insert and link them' },
  disk: { label: 'disk', unit: 'MB' },
  count: { label: 'count them' },
  page: { label: '100 of them, at an offset' },
  has: { label: 'test for one' },
  back: { label: 'follow one backwards' },
  all: { label: 'count them by a filter' },
  add: { label: 'commit one more' },
  remove: { label: 'commit the removal of one' },
};

export async function run(measurements) {
  const edges = measurements.scaled(1_000_000, 1000);
  const random = seeded(5);
  const ids = [...new Set(several(measurements.scaled(200, 20), () => 2 + random.below(edges - 100)))];
  const workload = (query, inputs, right) => ({
    query,
    inputs,
    check: (answer, i) => assert.deepEqual(answer, right(inputs[i])),
  });

  await measurements.withEngine('pocketgraph', 'hub/pocketgraph', async (trial) => {
    await trial.load(measurements.site.data('hub.json', { edges }));
    const workloads = {
      count: workload('count', [null], () => edges),
      page: workload('page', ids, (id) => several(100, (i) => id + 1 + i)),
      has: workload('has', ids, () => [1]),
      back: workload('back', ids, () => [1]),
      all: workload('all', [null], () => edges),
    };
    for (const [row, reads] of Object.entries(workloads)) await queryInTurns([trial], row, () => reads);
    await trial.session(async (thread) => {
      const commit = async (query, count, found) => {
        trial.recordTimes(
          query,
          (
            await trial.pass(
              thread,
              query,
              workload(query, ids, () => 1),
            )
          ).times,
        );
        await trial.pass(
          thread,
          '',
          workload('count', [null], () => count),
        );
        await trial.pass(
          thread,
          '',
          workload('has', ids, () => found),
        );
      };
      await commit('remove', edges - ids.length, []);
      await commit('add', edges, [1]);
    });
  });
}
