// Reads a question's graph into flat arrays, and gives one measure of each of its nodes.

import type { AnalysisQuestion } from '../../dql/question-tree.js';
import type { Block } from '../../dql/tree.js';
import { toUids, UidBuffer, unionAll, type Uids } from '../../posting/uids.js';
import { isNumeric } from '../../values/compare.js';
import { formatUid } from '../../values/value.js';
import { invalidQuery } from '../context.js';
import type { QuestionResult } from '../graph-questions.js';
import { facetValue } from '../match/facet-filter.js';
import { toNumber } from '../math/arithmetic.js';
import type { AnswerWriter } from '../output/answer-writer.js';
import { TypedGraph } from '../questions/typed-graph.js';
import { numberGroups, type Arcs } from './arcs.js';
import { communities } from './communities.js';
import { components, strongComponents } from './components.js';
import { pageRank } from './page-rank.js';

const GROUPINGS = { components, strongComponents, communities };
/** The JSON text of one node with its value. */
const ROW_BYTES = 48;

export async function solveAnalysis(
  writer: AnswerWriter,
  question: AnalysisQuestion,
  { filter }: Block,
): Promise<QuestionResult> {
  const { context } = writer;
  const { measure, first } = question;
  const graph = new TypedGraph(context, question, filter);
  const nodes = unionAll((await graph.explore()).levels);
  const arcs = await readArcs(graph, nodes, question);
  const values =
    measure === 'pageRank'
      ? await context.task.runCoroutine(pageRank(arcs))
      : numberGroups(await context.task.runCoroutine(GROUPINGS[measure](arcs)));
  // The highest rank comes first, and so does the largest group.
  const sign = measure === 'pageRank' ? -1 : 1;
  const rows = Array.from(nodes, (_, row) => row)
    .sort((a, b) => sign * (values[a] - values[b]) || a - b)
    .slice(0, first);
  writer.grow(rows.length);
  writer.addBytes(rows.length * ROW_BYTES);
  const objects = await context.map(rows, (row) => ({ uid: formatUid(nodes[row]), value: values[row] }));
  return { objects, variable: { uids: toUids(rows.map((row) => nodes[row])) } };
}

async function readArcs(graph: TypedGraph, nodes: Uids, { weight: key, measure }: AnalysisQuestion): Promise<Arcs> {
  const [sources, targets] = [new UidBuffer(), new UidBuffer()];
  const weights: number[] = [];
  const add = (from: number, to: number, weight: number) => {
    sources.push(from);
    targets.push(to);
    if (key !== undefined) weights.push(weight);
  };
  const isDirected = measure === 'pageRank' || measure === 'strongComponents';
  await graph.eachEdge(nodes, ({ name, direction }, from, to, facets) => {
    const value = key === undefined ? undefined : facetValue(facets, key);
    const weight = value && isNumeric(value) ? toNumber(value) : 1;
    if (!(weight >= 0 && weight < Infinity)) {
      const edge = `${formatUid(nodes[from])} ${name} ${formatUid(nodes[to])}`;
      throw invalidQuery(`$analyze needs weights of 0 or more, but the edge ${edge} weighs ${weight}.`);
    }
    if (!isDirected || direction !== 'in') add(from, to, weight);
    if (isDirected && direction !== 'out') add(to, from, weight);
  });
  return {
    size: nodes.length,
    sources: sources.toArray(),
    targets: targets.toArray(),
    weights: key === undefined ? new Float64Array(sources.length).fill(1) : Float64Array.from(weights),
  };
}
