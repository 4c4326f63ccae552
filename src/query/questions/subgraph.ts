import type { SubgraphQuestion } from '../../dql/question-tree.js';
import type { Block } from '../../dql/tree.js';
import { indexOf, unionAll } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import type { QuestionResult } from '../graph-questions.js';
import type { AnswerObject, AnswerWriter } from '../output/answer-writer.js';
import { TypedGraph, writeEdge } from './typed-graph.js';

export async function solveSubgraph(
  writer: AnswerWriter,
  question: SubgraphQuestion,
  { filter }: Block,
): Promise<QuestionResult> {
  const graph = new TypedGraph(writer.context, question, filter);
  const { levels, truncated } = await graph.explore(question.maxNodes);
  const uids = unionAll(levels);
  const names = Array.from(uids, formatUid);
  const edges: AnswerObject[] = [];
  const isWhole = await graph.eachEdge(uids, (edge, from, to, facets) => {
    if (edges.length === question.maxEdges) return false;
    edges.push(writeEdge(writer, edge, names[from], names[to], facets));
    return true;
  });
  const byDepth = levels.map((level) => Array.from(level, (uid) => names[indexOf(uids, uid)]));
  return { objects: [{ levels: byDepth, edges, truncated: truncated || !isWhole }], variable: { uids } };
}
