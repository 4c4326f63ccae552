import { limitError } from '../../base/limits.js';
import { blame } from '../../dql/blame.js';
import type { Block, Shortest, UidsArgument } from '../../dql/tree.js';
import { NO_UIDS, toUids } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import { invalidQuery, type Context } from '../context.js';
import { put, type Members, type Printer } from '../output/answer-writer.js';
import { spell } from '../predicates.js';
import { fewestHops } from './breadth-first.js';
import { cheapestPaths } from './dijkstra.js';
import { forward, isWeighted, waysOf, type Path, type Way } from './edge-specs.js';

/** Runs a `shortest` block, and gives the objects for `_path_`. */
export async function runShortest(printer: Printer, block: Block, shortest: Shortest): Promise<Members[]> {
  const { context } = printer;
  const step = context.tracer?.begin(block, 'shortest');
  const paths = await findPaths(context, waysOf(context, block), shortest);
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
  if (paths.every(({ nodes }) => nodes.length <= limits.depth)) return paths.map((path) => writePath(printer, path));
  const tooDeep = limitError(limits, 'depth', 'A path has too many nodes to nest under _path_');
  // The variable still lists the path, which is how a long one is read.
  if (block.as === undefined) throw tooDeep;
  context.warn(tooDeep.message);
  return paths.map(({ weight }) => ({ _weight_: weight }));
}

async function findPaths(context: Context, ways: readonly Way[], shortest: Shortest): Promise<Path[]> {
  const { numPaths = 1, depth = Infinity, minWeight = 0, maxWeight = Infinity } = shortest;
  const from = endOf(context, shortest.from, 'from');
  const to = endOf(context, shortest.to, 'to');
  if (from === undefined || to === undefined || depth <= 0 || maxWeight < 0) {
    // No edge will be followed, and mistakes in their filters should show all the same.
    for (const way of ways) await forward(context, way, NO_UIDS);
    return [];
  }
  if (ways.some(isWeighted)) return cheapestPaths(context, ways, from, to, shortest);
  // Without facets, a path weighs as much as it has hops.
  const maxHops = Math.min(depth, maxWeight, shortest.maxHops ?? Infinity);
  if (numPaths > 1 || minWeight > 0)
    return cheapestPaths(context, ways, from, to, { ...shortest, maxWeight: maxHops, maxHops: Infinity });
  const path = await fewestHops(context, ways, from, to, maxHops);
  return path ? [path] : [];
}

function endOf({ variables }: Context, argument: UidsArgument, name: string): number | undefined {
  const uids = variables.nodes(argument);
  if (uids.length <= 1) return uids.at(0);
  const message = `shortest(${name}: …) needs one node, and was given ${uids.length}. Narrow it with first: 1.`;
  throw blame(invalidQuery(message), { node: argument });
}

function writePath(printer: Printer, { nodes, hops, weight }: Path): Members {
  printer.grow(nodes.length);
  const start: Members = { uid: formatUid(nodes[0]), _weight_: weight };
  let object = start;
  hops.forEach(({ way: { field }, facets }, i) => {
    const key = field.alias ?? spell(field);
    const next: Members = { uid: formatUid(nodes[i + 1]) };
    printer.edgeFacets(next, facets, field, key);
    put(object, key, next);
    object = next;
  });
  return start;
}
