import { Graph, graphWorkloads, rowsWorkload, synsetsFor } from '../data/graph.mjs';

export const title = 'Typed queries';

export const about = `On WordNet, from building the typed query to its decoded answer, beside DQL text with variables that gives the
same answer from the same database, the test of the root's type included. For the warm figures the two take turns in one worker.`;

const target = { peer: 'dql', atMost: 1.2 };

export const rows = {
  lookup: { label: 'look up a lemma', target },
  nested: { label: 'a lemma and two levels of links', target },
};

export async function run(measurements) {
  const graph = new Graph(synsetsFor(measurements));
  const { lookup } = graphWorkloads(graph, measurements);
  const tree = ({ id, lemmas, edges }, depth) => {
    const targets = depth > 0 ? [...new Set(edges.map((edge) => edge.target))] : [];
    return [[id, lemmas[0]], ...targets.flatMap((next) => tree(graph.synset(next), depth - 1))];
  };
  const words = lookup.inputs.slice(0, measurements.scaled(300, 10));
  const nested = rowsWorkload('nested', words, (word) => graph.lookup(word).flatMap((synset) => tree(synset, 2)));

  await measurements.withEngine('pocketgraph', 'typed/pocketgraph', async (trial) => {
    await trial.load(measurements.site.data('graph.json', graph.synsets));
    for (const [row, typed] of Object.entries({ lookup, nested })) {
      const dql = { ...typed, query: `${row}InDql` };
      await trial.queries({ [row]: typed });
      await trial.queries({ [row]: dql }, 'dql');
      await trial.inTurns(row, { pocketgraph: typed, dql });
    }
  });
}
