// The cheapest paths across types, along edges in either direction.

import type { GraphEdge, PathsQuestion } from '../../dql/question-tree.js';
import type { Block } from '../../dql/tree.js';
import type { Predicate } from '../../graph/catalog.js';
import { indexOf, toUids, type Uids } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import { invalidQuery, type QueryContext } from '../context.js';
import type { QuestionResult } from '../graph-questions.js';
import { isPlain } from '../hops.js';
import { keepTargets, realignLists, targetsOf } from '../lists.js';
import type { AnswerWriter } from '../output/answer-writer.js';
import type { EdgeSpec, FoundPath } from '../paths/edge-specs.js';
import { bestPaths } from '../paths/shortest.js';
import { resolvePredicate } from '../predicates.js';
import { TypedGraph, writeEdge } from './typed-graph.js';

/** One kind of edge, followed in one direction. */
interface DirectedSpec extends EdgeSpec {
  readonly edge: GraphEdge;
  readonly inward: boolean;
}

export async function solvePaths(writer: AnswerWriter, question: PathsQuestion, block: Block): Promise<QuestionResult> {
  const { context } = writer;
  const graph = new TypedGraph(context, question, block.filter);
  const [from, to] = [endOf(context, question, 'from'), endOf(context, question, 'to')];
  const search = async (testsNodes: boolean) => {
    if (from === undefined || to === undefined) return [];
    const specs = question.via.flatMap((edge) => specsOf(context, graph, edge, question.weight, testsNodes));
    return bestPaths(context, specs, from, to, { numPaths: question.k, maxHops: question.depth });
  };
  // Without a filter, only a node that DQL has left without a type could fail the test. So it is made on the result.
  let paths = await search(block.filter !== undefined);
  let uids = nodesOf(paths);
  if (!block.filter && (await graph.admit(uids)).length < uids.length) uids = nodesOf((paths = await search(true)));
  const objects: object[] = [];
  for (const path of paths) objects.push(await writePath(writer, graph, path));
  return { objects, variable: { uids } };
}

function nodesOf(paths: readonly FoundPath[]): Uids {
  return toUids(paths.flatMap(({ nodes }) => nodes));
}

function endOf({ variables }: QueryContext, question: PathsQuestion, end: 'from' | 'to'): number | undefined {
  const uids = variables.nodes(question[end]);
  if (uids.length > 1) throw invalidQuery(`$paths.${end} has to be one node, but ${uids.length} match.`);
  return uids.at(0);
}

function specsOf(
  context: QueryContext,
  graph: TypedGraph,
  edge: GraphEdge,
  weight: string | undefined,
  testsNodes: boolean,
): DirectedSpec[] {
  const facets = weight !== undefined && edge.facets?.includes(weight) ? [{ key: weight }] : undefined;
  const directions = edge.direction === 'both' ? [false, true] : [edge.direction === 'in'];
  const stored = testsNodes ? undefined : storedPredicate(context, edge);
  return directions.map((inward) => ({
    edge,
    inward,
    stored,
    field: { kind: 'predicate', predicate: edge.name, reverse: inward !== Boolean(edge.reverse) || undefined, facets },
    async forward(nodes) {
      const lists = await graph.lists(edge, inward, nodes, facets !== undefined);
      return testsNodes && lists.uids.length ? keepTargets(lists, await graph.admit(targetsOf(lists))) : lists;
    },
    // A search from one end is cheaper than reading every edge for the sake of the other.
    backward:
      edge.oneWay && edge.direction === 'out'
        ? undefined
        : async (nodes) => {
            const entered = testsNodes ? await graph.admit(nodes) : nodes;
            return realignLists(await graph.lists(edge, !inward, entered), entered, nodes);
          },
  }));
}

/** The predicate whose runs hold exactly these edges, in each direction that a search may read. */
function storedPredicate({ graph }: QueryContext, edge: GraphEdge): Predicate | undefined {
  if (!isPlain(edge) || (edge.oneWay && edge.direction !== 'out')) return undefined;
  const predicate = resolvePredicate(graph, edge.oneWay ? edge : { predicate: edge.predicate, reverse: true });
  return predicate?.type === 'uid' ? predicate : undefined;
}

async function writePath(writer: AnswerWriter, graph: TypedGraph, { nodes, hops, weight }: FoundPath): Promise<object> {
  writer.grow(nodes.length);
  const edges: object[] = [];
  for (const [i, { spec }] of hops.entries()) {
    const { edge, inward } = spec as DirectedSpec;
    const [from, to] = inward ? [nodes[i + 1], nodes[i]] : [nodes[i], nodes[i + 1]];
    const lists = edge.facets && (await graph.lists(edge, false, Uint32Array.of(from), true));
    edges.push(writeEdge(writer, edge, formatUid(from), formatUid(to), lists?.facets?.[indexOf(lists.uids, to)]));
  }
  return { nodes: nodes.map(formatUid), edges, weight };
}
