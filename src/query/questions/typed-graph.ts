// The graph that a question is about: the nodes of some types that pass a filter, and some kinds of edge between them.

import { allReady, andThen, type Awaitable } from '../../base/async.js';
import { and, hasType, opposite, or } from '../../dql/calls.js';
import type { GraphEdge, Hop, TypedTraversal } from '../../dql/question-tree.js';
import type { Filter } from '../../dql/tree.js';
import { NO_UIDS, UidBuffer, type Uids } from '../../posting/uids.js';
import type { Facets } from '../../values/value.js';
import type { QueryContext } from '../context.js';
import { hopLists, plainRunOf, stepAlong } from '../hops.js';
import { gatherEdges, realignLists, targetsOf, type AdjacencyLists } from '../lists.js';
import { bindFilter } from '../match/filter.js';
import type { Matcher } from '../match/matcher.js';
import { addingUnseen } from '../match/reachable.js';
import { takeFirst } from '../match/take-first.js';
import { typeMatcher } from '../match/node-types.js';
import type { AnswerObject, AnswerWriter } from '../output/answer-writer.js';
import { visitLists } from '../stored-edges.js';
import { UidTable } from '../uid-table.js';

/** The edges of this many nodes are read first. Later batches grow while they hold few edges, and shrink otherwise. */
const FIRST_BATCH = 256;
const MAX_BATCH = 8192;
const EDGES_PER_BATCH = 100_000;
/** The JSON text of an edge, without its name and its facets. */
const EDGE_BYTES = 48;

/** Receives an edge between the nodes in two rows. Returning `false` stops the reading. */
export type EdgeVisitor = (edge: GraphEdge, from: number, to: number, facets: Facets | undefined) => boolean | void;

export class TypedGraph {
  private readonly test: Matcher;
  private readonly inverted = new Map<GraphEdge, Promise<InvertedLists>>();

  constructor(
    private readonly context: QueryContext,
    private readonly question: TypedTraversal,
    filter: Filter | undefined,
  ) {
    const ofTypes = or(question.types.map(hasType));
    this.test = bindFilter(context, and([filter, ofTypes]) ?? ofTypes);
  }

  /** Those of the nodes that a step may enter. */
  readonly admit = async (uids: Uids): Promise<Uids> => (await this.test.find(uids)).uids;

  /** The nodes at each depth, from the starts on. If there are too many, the nearest and then the oldest are kept. */
  async explore(maxNodes = Infinity): Promise<{ levels: Uids[]; truncated: boolean }> {
    const { context } = this;
    const { from, via, depth = Infinity } = this.question;
    const inward = depth ? via.filter(({ direction }) => direction !== 'out') : [];
    const indexed: Hop[] = inward.filter(({ oneWay }) => !oneWay).map(opposite);
    const step = stepAlong(context, indexed.concat(via.filter(({ direction }) => direction !== 'in')));
    const unindexed = inward.filter(({ oneWay }) => oneWay);
    const seen = new UidTable();
    const levels: Uids[] = [];
    let level = context.variables.nodes(from);
    let room = maxNodes;
    if (depth) for (const uid of level) seen.add(uid);
    while (level.length && level.length <= room) {
      room -= level.length;
      if (levels.push(level) > depth) level = NO_UIDS;
      else {
        const fresh = new UidBuffer();
        const add = addingUnseen(seen, fresh);
        await step(level, add);
        for (const edge of unindexed) {
          const { uids } = await this.lists(edge, true, level);
          add(uids, 0, uids.length);
        }
        const found = fresh.toSet();
        // One node more than fits shows that something is left out.
        level = await (found.length > room ? takeFirst([found], room + 1, this.admit) : this.admit(found));
        if (context.shouldYield(found.length + via.length)) await context.task.yield();
      }
    }
    seen.recycle();
    if (level.length) levels.push(level.subarray(0, room));
    return { levels, truncated: level.length > 0 };
  }

  /** The edges of one kind that leave each node or, if `inward`, those that arrive at it. */
  lists(edge: GraphEdge, inward: boolean, nodes: Uids, withFacets = false): Awaitable<AdjacencyLists> {
    if (!inward || !edge.oneWay) return hopLists(this.context, inward ? opposite(edge) : edge, nodes, { withFacets });
    const inverting = this.inverted.get(edge) ?? invert(this.context, edge, withFacets);
    this.inverted.set(edge, inverting);
    return inverting.then(({ targets, lists }) => realignLists(lists, targets, nodes));
  }

  /** Visits the edges among some nodes, in an order that depends only on the data. Returns whether it visited all. */
  async eachEdge(nodes: Uids, visit: EdgeVisitor): Promise<boolean> {
    const { context } = this;
    const { via } = this.question;
    const rows = new UidTable();
    for (let row = 0; row < nodes.length; row++) rows.add(nodes[row]);
    let isWhole = true;
    for (let start = 0, size = FIRST_BATCH; isWhole && start < nodes.length;) {
      const batch = nodes.subarray(start, start + size);
      // The reads start together, and end in any order.
      const found = await allReady(via.map((edge) => edgesAmong(context, edge, batch, nodes, rows)));
      isWhole = found.every((edges, kind) => visitAll(via[kind], edges, start, visit));
      const count = found.reduce((sum, { sources }) => sum + sources.length, 0);
      start += size;
      size = count > EDGES_PER_BATCH ? Math.ceil(size / 2) : Math.min(size * 2, MAX_BATCH);
      if (context.shouldYield(count + batch.length)) await context.task.yield();
    }
    rows.recycle();
    return isWhole;
  }
}

/** For each of some edges, the row of its source in a batch, the row of its target among all nodes, and its facets. */
interface FoundEdges {
  readonly sources: number[];
  readonly targets: number[];
  readonly facets: (Facets | undefined)[];
}

/** `rows` numbers the `nodes`. */
function edgesAmong(
  context: QueryContext,
  edge: GraphEdge,
  batch: Uids,
  nodes: Uids,
  rows: UidTable,
): Awaitable<FoundEdges> {
  const found: FoundEdges = { sources: [], targets: [], facets: [] };
  const add = (source: number, { uids, facets }: Pick<AdjacencyLists, 'uids' | 'facets'>, from: number, to: number) => {
    context.task.countTraversal(to - from);
    for (let at = from; at < to; at++) {
      const target = rows.find(uids[at]);
      if (target < 0) continue;
      found.sources.push(source);
      found.targets.push(target);
      if (facets) found.facets.push(facets[at]);
    }
  };
  const run = !edge.facets && plainRunOf(context, edge);
  if (run) return andThen(visitLists(context, run, batch, add), () => found);
  return andThen(hopLists(context, edge, batch, { withFacets: edge.facets !== undefined, among: nodes }), (lists) => {
    for (let row = 0; row < batch.length; row++) add(row, lists, lists.starts[row], lists.starts[row + 1]);
    return found;
  });
}

function visitAll(edge: GraphEdge, { sources, targets, facets }: FoundEdges, firstRow: number, visit: EdgeVisitor) {
  return sources.every((source, i) => visit(edge, firstRow + source, targets[i], facets.at(i)) !== false);
}

/** For each of the `targets`, the nodes that have an edge to it. */
interface InvertedLists {
  readonly targets: Uids;
  readonly lists: AdjacencyLists;
}

/** Reads every edge of a kind that has no reverse index, and sorts them by target. */
async function invert(context: QueryContext, edge: GraphEdge, withFacets: boolean): Promise<InvertedLists> {
  const { name, owner, predicate } = edge;
  const message = `Following ${name} from its targets reads all of its edges. Declare a reverse() field for it.`;
  context.tracer?.suggest(edge, { type: owner, predicates: [predicate], message });
  const { uids: sources } = await typeMatcher(context, edge, owner).find();
  const forward = await hopLists(context, edge, sources, { withFacets });
  const targets = targetsOf(forward);
  const rows = new UidTable();
  for (const uid of targets) rows.add(uid);
  const starts = new Uint32Array(targets.length + 1);
  for (const uid of forward.uids) starts[rows.find(uid) + 1]++;
  for (let row = 0; row < targets.length; row++) starts[row + 1] += starts[row];
  const next = starts.slice();
  const order = new Uint32Array(forward.uids.length);
  forward.uids.forEach((uid, at) => (order[next[rows.find(uid)]++] = at));
  const uids = new Uint32Array(order.length);
  sources.forEach((uid, row) => uids.fill(uid, forward.starts[row], forward.starts[row + 1]));
  rows.recycle();
  return { targets, lists: gatherEdges({ ...forward, uids }, starts, order) };
}

/** An edge as the answer gives it. A facet's key has a `$` in front. */
export function writeEdge(writer: AnswerWriter, edge: GraphEdge, from: string, to: string, facets?: Facets) {
  const { name, predicate } = edge;
  const object: AnswerObject = { from, to, field: name };
  writer.grow(1);
  writer.addBytes(EDGE_BYTES + name.length);
  if (facets) {
    const asked = edge.facets?.map((key) => ({ key, alias: `$${key}` }));
    writer.edgeFacets(object, facets, { kind: 'predicate', predicate, facets: asked }, name);
  }
  return object;
}
