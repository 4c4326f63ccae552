import { analysisWorkloads, notebook, questionWorkloads, wordnet } from '../data/questions.mjs';
import { queryInTurns } from '../harness/contest.mjs';

export const title = 'Graph questions';

export const about = `A notebook has 10,000 pages of 20 blocks, and a quarter of the blocks refer to a page, chosen by Zipf's law. A
page's links are derived from its blocks, in both engines. WordNet has its synsets, their 26 kinds of edge, and its words as nodes
of a second type. A word's backlinks are the synsets just below its own. Paths lead from page to page through blocks, and from word
to word through synsets. SQLite finds a subgraph by a recursive query, and a path from both ends, a query for each level. A search
gives the best ten for four letters. graphology is given the graph by \`$subgraph\`, which counts towards its time.`;

const GRAPHS = { notebook: ['Notebook', notebook], wordnet: ['WordNet', wordnet] };
const ROUNDS = 2;
const TIMES = 3;

const QUESTIONS = {
  Subgraph: ['a subgraph of two steps, with its inner edges', 'sqlite'],
  Backlinks: ['backlinks', 'sqlite'],
  Path: ['a path across types', 'sqlite'],
  Search: ['one search over two types', 'sqlite'],
  PageRank: ['PageRank', 'graphology'],
  Components: ['components', 'graphology'],
};

export const rows = Object.fromEntries(
  Object.entries(GRAPHS).flatMap(([graph, [name]]) =>
    Object.entries(QUESTIONS).map(([id, [label, peer]]) => [
      graph + id,
      { label: `${name}: ${label}`, target: { peer, times: TIMES } },
    ]),
  ),
);

export async function run(measurements) {
  for (const [name, [, make]] of Object.entries(GRAPHS)) {
    if (!Object.keys(QUESTIONS).some((id) => measurements.wants(name + id))) continue;
    const graph = make(measurements);
    const url = measurements.site.data(`${name}.json`, graph.data);
    const measure = async (trials) => {
      for (const trial of trials) await trial.load(url);
      for (const [id, workload] of Object.entries(questionWorkloads(graph, measurements))) {
        await queryInTurns(trials, name + id, () => workload, { rounds: ROUNDS, warm: () => false });
      }
      const ours = trials.find(({ isOurs }) => isOurs);
      for (const [id, workload] of Object.entries(ours ? analysisWorkloads(graph) : {})) {
        await ours.query(name + id, workload, { warm: false });
        await ours.query(name + id, { ...workload, query: 'graphology' }, { warm: false, engine: 'graphology' });
      }
    };
    const adapters = { pocketgraph: 'questions/pocketgraph', sqlite: 'questions/sqlite' };
    await measurements.withEngines(adapters, measure, graph.settings);
  }
}
