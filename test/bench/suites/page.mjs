import assert from 'node:assert/strict';
import { Graph, GRAPH_SETTINGS, synsetsFor } from '../data/graph.mjs';
import { spread } from '../harness/trial.mjs';

export const title = 'The page’s thread';

export const about = `WordNet is imported as N-Quads from a \`Response\`, and then 10,000 nodes of three fields are read by a typed query. The longest
task is bounded from above by the longest wait of a repeating timer, which is never under about 4 ms.`;

export const rows = {
  import: { label: 'import' },
  importTask: { label: 'longest task during the import', target: { limit: 50 } },
  answer: { label: 'a 10,000-node answer' },
  answerTask: { label: 'longest task during the answer', target: { limit: 50 } },
};

const ANSWERS = 10;

export async function run(measurements) {
  const graph = new Graph(synsetsFor(measurements));
  const { url, facts } = graph.serveNquads(measurements.site);
  const expected = graph.synsets.slice(0, 10_000).map(({ id, gloss }) => [id, gloss]);

  const onPage = async (trial, page) => {
    const imported = await trial.time(page, 'import', 'longestTask', 'import', url);
    assert.equal(imported.answer, facts);
    trial.record('import', { value: imported.time });
    trial.record('importTask', { value: imported.longest });

    const runs = [];
    while (runs.length < ANSWERS) runs.push(await page.call('longestTask', 'many', expected.length));
    for (const { answer } of runs) assert.deepEqual(answer, expected);
    trial.record('answer', spread(runs.map(({ time }) => time)));
    trial.record('answerTask', { value: Math.max(...runs.map(({ longest }) => longest)) });
  };
  const measure = (trial) => trial.session((page) => onPage(trial, page), { onPage: true });
  await measurements.withEngine('pocketgraph', 'graph/pocketgraph', measure, GRAPH_SETTINGS);
}
