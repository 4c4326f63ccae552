// Dijkstra's search for the cheapest path, and Yen's way of finding the next cheapest ones without loops.

import type { Shortest } from '../../dql/tree.js';
import type { Context } from '../context.js';
import { Heap } from './heap.js';
import { Network } from './network.js';
import type { Path, Way } from './ways.js';

/** What a search costs before its first arc, and what each node of a kept route costs, counted as edges followed. */
const SEARCH_COST = 200;
const NODE_COST = 20;

/** A path as the numbers of its nodes and arcs in the network. */
interface Route {
  readonly nodes: readonly number[];
  readonly arcs: readonly number[];
  readonly weight: number;
  /** Where it left the route that it was derived from, and the next nodes that earlier routes have taken there. */
  readonly fork: number;
  readonly barred: readonly number[];
}

export async function cheapestPaths(
  context: Context,
  ways: readonly Way[],
  from: number,
  to: number,
  { numPaths = 1, depth, minWeight = -Infinity, maxWeight = Infinity, maxFrontierSize }: Shortest,
): Promise<Path[]> {
  const network = new Network(context, ways);
  const start = network.numberOf(from);
  if (depth !== undefined) await network.confine(start, depth);
  const search = new Search(context, network, network.numberOf(to), maxWeight, maxFrontierSize || Infinity);
  const candidates = new Heap<Route>();
  const offer = (route: Route | undefined) => route && candidates.push(route, route.weight);
  offer(await search.extend([start], [], []));

  const paths: Path[] = [];
  while (candidates.size) {
    const route = candidates.pop();
    if (route.weight >= minWeight && paths.push(pathOf(network, route)) >= numPaths) break;
    // Each fork stands for the routes that agree with this one up to there and then differ, so none is found twice.
    const { nodes, arcs } = route;
    for (let fork = arcs.length - 1; fork >= route.fork; fork--) {
      if (network.endArc[nodes[fork]] - network.firstArc[nodes[fork]] === 1) continue;
      const barred = [...(fork === route.fork ? route.barred : []), nodes[fork + 1]];
      offer(await search.extend(nodes.slice(0, fork + 1), arcs.slice(0, fork), barred));
    }
  }
  return paths;
}

class Search {
  /** By node. An entry counts only if its mark is that of the current search, so nothing needs clearing. */
  private readonly marks: number[] = [];
  private readonly weights: number[] = [];
  private readonly settled: boolean[] = [];
  private readonly parents: number[] = [];
  private readonly arcsIn: number[] = [];
  private mark = 0;

  constructor(
    private readonly context: Context,
    private readonly network: Network,
    private readonly goal: number,
    private readonly maxWeight: number,
    private readonly maxFrontier: number,
  ) {}

  /** The cheapest route that starts with these nodes and arcs, and does not go on to a `barred` node next. */
  async extend(
    nodes: readonly number[],
    arcs: readonly number[],
    barred: readonly number[],
  ): Promise<Route | undefined> {
    const { context, network, settled } = this;
    context.task.follow(SEARCH_COST + nodes.length * NODE_COST);
    this.mark++;
    const origin = nodes[arcs.length];
    const soFar = arcs.reduce((sum, arc) => sum + network.costs[arc], 0);
    if (soFar > this.maxWeight) return undefined;
    for (const node of nodes) this.reach(node, soFar, node !== origin);
    const queue = new Heap<number>();
    queue.push(origin, soFar);
    let unread = [origin];
    while (queue.size) {
      const node = queue.pop();
      if (settled[node]) continue;
      if (node === this.goal) return this.route(nodes, arcs, barred);
      settled[node] = true;
      if (network.firstArc[node] < 0) {
        await network.read(unread);
        unread = [];
      }
      const work = this.relax(node, node === origin ? barred : undefined, queue, unread);
      context.task.follow(work);
      if (context.due(work)) await context.task.pause();
    }
    return undefined;
  }

  /** Queues the nodes that are cheaper to reach through this one. Returns the work done. */
  private relax(node: number, barred: readonly number[] | undefined, queue: Heap<number>, unread: number[]): number {
    const { firstArc, endArc, targets, costs } = this.network;
    for (let arc = firstArc[node]; arc < endArc[node]; arc++) {
      const target = targets[arc];
      const weight = this.weights[node] + costs[arc];
      const known = target < this.marks.length && this.marks[target] === this.mark;
      if (known && (this.settled[target] || this.weights[target] <= weight)) continue;
      if (weight > this.maxWeight || barred?.includes(target)) continue;
      this.reach(target, weight, false);
      this.parents[target] = node;
      this.arcsIn[target] = arc;
      queue.push(target, weight);
      if (firstArc[target] < 0) unread.push(target);
    }
    queue.truncate(this.maxFrontier);
    return 1 + endArc[node] - firstArc[node];
  }

  private reach(node: number, weight: number, settled: boolean): void {
    // Growing without holes keeps the arrays in their fast form.
    while (this.marks.length <= node) {
      for (const array of [this.marks, this.weights, this.parents, this.arcsIn]) array.push(0);
      this.settled.push(false);
    }
    this.marks[node] = this.mark;
    this.weights[node] = weight;
    this.settled[node] = settled;
  }

  private route(startNodes: readonly number[], startArcs: readonly number[], barred: readonly number[]): Route {
    const nodes: number[] = [];
    const arcs: number[] = [];
    const fork = startArcs.length;
    for (let node = this.goal; node !== startNodes[fork]; node = this.parents[node]) {
      nodes.push(node);
      arcs.push(this.arcsIn[node]);
    }
    this.context.task.follow(nodes.length * NODE_COST);
    const weight = this.weights[this.goal];
    return { nodes: startNodes.concat(nodes.reverse()), arcs: startArcs.concat(arcs.reverse()), weight, fork, barred };
  }
}

function pathOf({ nodes, ways, facets }: Network, route: Route): Path {
  const hops = route.arcs.map((arc) => ({ way: ways[arc], facets: facets[arc] }));
  return { nodes: route.nodes.map((node) => nodes.uids[node]), hops, weight: route.weight };
}
