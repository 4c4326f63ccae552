import { limitError } from '../../base/limits.js';
import { blame } from '../../dql/blame.js';
import type { Block, Shortest, UidsArgument } from '../../dql/tree.js';
import { NO_UIDS, toUids } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { setMember, type AnswerObject, type AnswerWriter } from '../output/answer-writer.js';
import { predicateLabel } from '../predicates.js';
import { breadthFirstPath } from './breadth-first.js';
import { cheapestPaths, type PathBounds } from './dijkstra.js';
import { edgeSpecsOf, isWeighted, type EdgeSpec, type FoundPath } from './edge-specs.js';

/** Runs a `shortest` block, and gives the objects for `_path_`. */
export async function runShortest(writer: AnswerWriter, block: Block, shortest: Shortest): Promise<AnswerObject[]> {
  const { context } = writer;
  const step = context.tracer?.begin(block, 'shortest');
  const paths = await findPaths(context, edgeSpecsOf(context, block), shortest);
  const { depth = Infinity } = shortest;
  if (paths.some(({ hops }) => hops.length > depth)) {
    context.warn(
      `A path has more than ${depth} hops, since depth limits only how far shortest explores. Use maxhops: ${depth}.`,
    );
  }
  const ranking = new Uint32Array(paths[0]?.nodes ?? []);
  step?.end(ranking.length);
  if (block.as !== undefined) context.variables.define(block.as, { uids: toUids(ranking), ranking, isPath: true });

  const { limits } = context.task;
  if (paths.every(({ nodes }) => nodes.length <= limits.depth)) return paths.map((path) => writePath(writer, path));
  const tooDeep = limitError(limits, 'depth', 'A path has too many nodes to nest under _path_');
  // The variable still lists the path, which is how a long one is read.
  if (block.as === undefined) throw tooDeep;
  context.warn(tooDeep.message);
  return paths.map(({ weight }) => ({ _weight_: weight }));
}

async function findPaths(context: QueryContext, specs: readonly EdgeSpec[], shortest: Shortest): Promise<FoundPath[]> {
  const { depth = Infinity, maxWeight = Infinity } = shortest;
  const from = endOf(context, shortest.from, 'from');
  const to = endOf(context, shortest.to, 'to');
  if (from === undefined || to === undefined || depth <= 0 || maxWeight < 0) {
    // No edge will be followed, and mistakes in their filters should show all the same.
    for (const spec of specs) await spec.forward(NO_UIDS);
    return [];
  }
  return bestPaths(context, specs, from, to, shortest);
}

/** Chooses the quickest search that finds the paths. */
export async function bestPaths(
  context: QueryContext,
  specs: readonly EdgeSpec[],
  from: number,
  to: number,
  bounds: PathBounds,
): Promise<FoundPath[]> {
  const { numPaths = 1, depth = Infinity, minWeight = 0, maxWeight = Infinity } = bounds;
  if (specs.some(isWeighted)) return cheapestPaths(context, specs, from, to, bounds);
  // Without facets, a path weighs as much as it has hops.
  const maxHops = Math.min(depth, maxWeight, bounds.maxHops ?? Infinity);
  if (numPaths > 1 || minWeight > 0)
    return cheapestPaths(context, specs, from, to, { ...bounds, maxWeight: maxHops, maxHops: Infinity });
  const path = await breadthFirstPath(context, specs, from, to, maxHops);
  return path ? [path] : [];
}

function endOf({ variables }: QueryContext, argument: UidsArgument, name: string): number | undefined {
  const uids = variables.nodes(argument);
  if (uids.length <= 1) return uids.at(0);
  const message = `shortest(${name}: …) needs one node, and was given ${uids.length}. Narrow it with first: 1.`;
  throw blame(invalidQuery(message), { node: argument });
}

function writePath(writer: AnswerWriter, { nodes, hops, weight }: FoundPath): AnswerObject {
  writer.grow(nodes.length);
  const start: AnswerObject = { uid: formatUid(nodes[0]), _weight_: weight };
  let object = start;
  hops.forEach(({ spec: { field }, facets }, i) => {
    const key = field.alias ?? predicateLabel(field);
    const next: AnswerObject = { uid: formatUid(nodes[i + 1]) };
    writer.edgeFacets(next, facets, field, key);
    setMember(object, key, next);
    object = next;
  });
  return start;
}
