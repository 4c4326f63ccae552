// Dijkstra's search for the cheapest path, and Yen's way of finding the next cheapest ones without loops.

import type { Shortest } from '../../dql/tree.js';
import type { QueryContext } from '../context.js';
import type { EdgeSpec, FoundPath } from './edge-specs.js';
import { Heap } from './heap.js';
import { LoadedSubgraph } from './loaded-subgraph.js';

/** What a search costs before its first arc, and what each node of a kept route costs, counted as edges followed. */
const SEARCH_COST = 200;
const NODE_COST = 20;

/** More hops than any route has. */
const UNSETTLED = 2 ** 30 - 1;

/** A path as the numbers of its nodes and arcs in the loaded subgraph. */
interface Route {
  readonly nodes: readonly number[];
  readonly arcs: readonly number[];
  readonly weight: number;
  /** Where it left the route that it was derived from, and the next nodes that earlier routes have taken there. */
  readonly spur: number;
  readonly excluded: readonly number[];
}

/** Which paths are wanted. */
export type PathBounds = Omit<Shortest, 'from' | 'to'>;

export async function cheapestPaths(
  context: QueryContext,
  specs: readonly EdgeSpec[],
  from: number,
  to: number,
  { numPaths = 1, depth, maxHops = Infinity, minWeight = -Infinity, maxWeight = Infinity, maxFrontierSize }: PathBounds,
): Promise<FoundPath[]> {
  const subgraph = new LoadedSubgraph(context, specs);
  const start = subgraph.numberOf(from);
  // A route of at most `depth` hops never leaves what `depth` allows, so nothing has to be read ahead for it.
  if (depth !== undefined && depth < maxHops) await subgraph.limitToDepth(start, depth);
  const bounds = { weight: maxWeight, hops: maxHops, frontier: maxFrontierSize || Infinity };
  const search = new Search(context, subgraph, subgraph.numberOf(to), bounds);
  const candidates = new Heap<Route>();
  const offer = (route: Route | undefined) => route && candidates.push(route, route.weight);
  offer(await search.extend([start], [], []));

  const paths: FoundPath[] = [];
  while (candidates.size) {
    const route = candidates.pop();
    if (route.weight >= minWeight && paths.push(pathOf(subgraph, route)) >= numPaths) break;
    // Each fork stands for the routes that agree with this one up to there and then differ, so none is found twice.
    const { nodes, arcs } = route;
    for (let spur = arcs.length - 1; spur >= route.spur; spur--) {
      if (subgraph.endArc[nodes[spur]] - subgraph.firstArc[nodes[spur]] === 1) continue;
      const excluded = [...(spur === route.spur ? route.excluded : []), nodes[spur + 1]];
      offer(await search.extend(nodes.slice(0, spur + 1), arcs.slice(0, spur), excluded));
    }
  }
  return paths;
}

/** One way to reach a node, linked back to the origin of the search. */
interface Label {
  readonly node: number;
  readonly weight: number;
  /** Always 0 when hops are not limited. */
  readonly hops: number;
  readonly arc: number;
  readonly parent: Label | undefined;
}

/**
 * With a limit on hops, the cheapest way to a node may leave too few for the rest. So a node is settled again each
 * time that it is reached at a higher cost in fewer hops. Without a limit no hops are counted, and it is settled once.
 */
class Search {
  /** By node. An entry counts only if its mark is that of the current search, so nothing needs clearing. */
  private readonly marks: number[] = [];
  private readonly cheapest: Label[] = [];
  /** The fewest hops with which the node has been settled. */
  private readonly settledHops: number[] = [];
  private mark = 0;
  private readonly hopsPerArc: number;

  constructor(
    private readonly context: QueryContext,
    private readonly subgraph: LoadedSubgraph,
    private readonly goal: number,
    private readonly bounds: { readonly weight: number; readonly hops: number; readonly frontier: number },
  ) {
    this.hopsPerArc = bounds.hops < Infinity ? 1 : 0;
  }

  /** The cheapest route that starts with these nodes and arcs, and does not go on to an `excluded` node next. */
  async extend(
    nodes: readonly number[],
    arcs: readonly number[],
    excluded: readonly number[],
  ): Promise<Route | undefined> {
    const { context, subgraph, settledHops, bounds } = this;
    context.task.countTraversal(SEARCH_COST + nodes.length * NODE_COST);
    this.mark++;
    const weight = arcs.reduce((sum, arc) => sum + subgraph.costs[arc], 0);
    if (weight > bounds.weight) return undefined;
    const hops = arcs.length * this.hopsPerArc;
    const origin: Label = { node: nodes[arcs.length], weight, hops, arc: -1, parent: undefined };
    for (const node of nodes) this.reach(node, origin, node === origin.node ? UNSETTLED : 0);
    const queue = new Heap<Label>();
    queue.push(origin, weight);
    let unread = [origin.node];
    while (queue.size) {
      const label = queue.pop();
      const { node } = label;
      if (settledHops[node] <= label.hops) continue;
      if (node === this.goal) return this.route(label, nodes, arcs, excluded);
      settledHops[node] = label.hops;
      if (label.hops >= bounds.hops) continue;
      if (subgraph.firstArc[node] < 0) {
        await subgraph.read(unread);
        unread = [];
      }
      const work = this.relax(label, label === origin ? excluded : undefined, queue, unread);
      context.task.countTraversal(work);
      if (context.shouldYield(work)) await context.task.yield();
    }
    return undefined;
  }

  /** Queues the nodes that are cheaper or nearer through this one. Returns the work done. */
  private relax(parent: Label, excluded: readonly number[] | undefined, queue: Heap<Label>, unread: number[]): number {
    const { firstArc, endArc, targets, costs } = this.subgraph;
    const { cheapest, settledHops, bounds } = this;
    const hops = parent.hops + this.hopsPerArc;
    for (let arc = firstArc[parent.node]; arc < endArc[parent.node]; arc++) {
      const node = targets[arc];
      const weight = parent.weight + costs[arc];
      const best = node < this.marks.length && this.marks[node] === this.mark ? cheapest[node] : undefined;
      if (best && (settledHops[node] <= hops || (best.weight <= weight && best.hops <= hops))) continue;
      if (weight > bounds.weight || excluded?.includes(node)) continue;
      const label: Label = { node, weight, hops, arc, parent };
      if (!best) this.reach(node, label, UNSETTLED);
      else if (weight <= best.weight) cheapest[node] = label;
      queue.push(label, weight);
      if (firstArc[node] < 0 && hops < bounds.hops) unread.push(node);
    }
    queue.truncate(bounds.frontier);
    return 1 + endArc[parent.node] - firstArc[parent.node];
  }

  private reach(node: number, label: Label, settledHops: number): void {
    // Growing without holes keeps the arrays in their fast form.
    while (this.marks.length <= node) {
      this.marks.push(0);
      this.cheapest.push(label);
      this.settledHops.push(0);
    }
    this.marks[node] = this.mark;
    this.cheapest[node] = label;
    this.settledHops[node] = settledHops;
  }

  private route(
    end: Label,
    startNodes: readonly number[],
    startArcs: readonly number[],
    excluded: readonly number[],
  ): Route {
    const nodes: number[] = [];
    const arcs: number[] = [];
    for (let label = end; label.parent; label = label.parent) {
      nodes.push(label.node);
      arcs.push(label.arc);
    }
    this.context.task.countTraversal(nodes.length * NODE_COST);
    return {
      nodes: startNodes.concat(nodes.reverse()),
      arcs: startArcs.concat(arcs.reverse()),
      weight: end.weight,
      spur: startArcs.length,
      excluded,
    };
  }
}

function pathOf({ nodes, specs, facets }: LoadedSubgraph, route: Route): FoundPath {
  const hops = route.arcs.map((arc) => ({ spec: specs[arc], facets: facets[arc] }));
  return { nodes: route.nodes.map((node) => nodes.uids[node]), hops, weight: route.weight };
}
