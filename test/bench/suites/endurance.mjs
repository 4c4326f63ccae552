import { GRAPH_SETTINGS, newNodes } from '../data/graph.mjs';
import { spread } from '../harness/trial.mjs';

export const title = '100,000 small commits';

export const about = `Awaited one-node commits in a row, from an empty database: the last tenth beside the first, and reopening after
each. The mean shows the checkpoints that the median hides. The target is no growth, with a quarter allowed for noise.`;

const target = { peer: 'early', atMost: 1.25 };

export const rows = {
  commit: { label: 'one commit', target },
  mean: { label: 'one commit, on average', target },
  reopen: { label: 'reopen', target },
  disk: { label: 'disk', unit: 'MB' },
};

export async function run(measurements) {
  const count = measurements.scaled(10_000, 50);
  const tenths = Array.from({ length: 10 }, (_, i) => newNodes(i * count, count));

  /** Commits some tenths in one worker, and records the last of them. */
  const stage = async (trial, engine, parts) => {
    const times = await trial.session(async (thread) => {
      for (const { commits } of parts.slice(0, -1)) await trial.pass(thread, '', commits);
      return spread((await trial.pass(thread, `commit.${engine}`, parts.at(-1).commits)).times);
    });
    measurements.record('commit', engine, times);
    measurements.record('mean', engine, { value: times.mean });
    measurements.record('disk', engine, { value: await trial.browser.quitAndWeigh() });
    await trial.reopen(tenths[0].lookups, { engine });
  };

  const measure = async (trial) => {
    await stage(trial, 'early', tenths.slice(0, 1));
    await stage(trial, 'pocketgraph', tenths.slice(1));
    await trial.session(async (thread) => {
      for (const { lookups } of tenths) await trial.pass(thread, '', lookups);
    });
  };
  await measurements.withEngine('pocketgraph', 'graph/pocketgraph', measure, GRAPH_SETTINGS);
}
