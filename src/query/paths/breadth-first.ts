// Breadth-first search, from both ends when every edge can be read backwards.

import type { Awaitable } from '../../base/async.js';
import { UidBuffer, type Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { visitLists } from '../stored-edges.js';
import { UidTable } from '../uid-table.js';
import type { EdgeSpec, FoundPath } from './edge-specs.js';

export async function breadthFirstPath(
  context: QueryContext,
  specs: readonly EdgeSpec[],
  from: number,
  to: number,
  maxHops: number,
): Promise<FoundPath | undefined> {
  if (from === to) return { nodes: [from], hops: [], weight: 0 };
  const ahead = new Side(from);
  const behind = new Side(to);
  const path = await meet(context, specs, ahead, behind, maxHops);
  ahead.seen.recycle();
  behind.seen.recycle();
  return path;
}

async function meet(context: QueryContext, specs: readonly EdgeSpec[], ahead: Side, behind: Side, maxHops: number) {
  const twoEnded = specs.every((spec) => spec.backward);
  for (let hops = 1; hops <= maxHops && ahead.frontier.length && behind.frontier.length; hops++) {
    const back = twoEnded && behind.frontier.length < ahead.frontier.length;
    const [side, other] = back ? [behind, ahead] : [ahead, behind];
    for (const spec of specs) {
      const following = side.follow(context, spec, back, other);
      if (following) await following;
      // Had the other side reached this node before its last level, the two would have met already.
      if (side.meeting >= 0) return joined(ahead.trail(side.meeting), behind.trail(side.meeting));
    }
    side.nextLevel();
    if (context.shouldYield(side.frontier.length + 16)) await context.task.yield();
  }
  return undefined;
}

type Trail = Omit<FoundPath, 'weight'>;

/** What the search has reached from one end. */
class Side {
  frontier: Uids;
  readonly seen = new UidTable();
  /** The node where this side has met the other, or -1. */
  meeting = -1;
  private reached = new UidBuffer();
  /** By a node's number in `seen`, the node that it was reached from, and how. */
  private readonly parents = [0];
  private readonly specs: (EdgeSpec | undefined)[] = [undefined];

  constructor(end: number) {
    this.seen.add(end);
    this.frontier = Uint32Array.of(end);
  }

  /** Takes in one kind of the frontier's edges, up to the first new node that the other side has seen. */
  follow(context: QueryContext, spec: EdgeSpec, back: boolean, other: Side): Awaitable<void> {
    const { frontier } = this;
    if (!spec.stored) {
      return ((back && spec.backward) || spec.forward)(frontier).then(({ starts, uids }) => {
        for (let row = 0; row < frontier.length; row++) this.add(spec, row, uids, starts[row], starts[row + 1], other);
      });
    }
    // Reading the lists where they lie costs by the edges found, however many kinds of edge there are.
    const run = context.graph.edges(spec.stored, back !== (spec.field.reverse === true));
    return visitLists(context, run, frontier, (row, segment, from, to) => {
      context.task.countTraversal(to - from);
      this.add(spec, row, segment.uids, from, to, other);
    });
  }

  nextLevel(): void {
    this.frontier = this.reached.toSet();
    this.reached = new UidBuffer();
  }

  private add(spec: EdgeSpec, row: number, uids: Uint32Array, from: number, to: number, other: Side): void {
    for (let at = from; at < to && this.meeting < 0; at++) {
      const uid = uids[at];
      if (!this.seen.add(uid)) continue;
      this.parents.push(this.frontier[row]);
      this.specs.push(spec);
      if (other.seen.find(uid) >= 0) this.meeting = uid;
      else this.reached.push(uid);
    }
  }

  /** From a node back to this side's end. */
  trail(uid: number): Trail {
    const nodes = [uid];
    const hops: { spec: EdgeSpec }[] = [];
    for (let at = this.seen.find(uid), spec = this.specs[at]; spec; spec = this.specs[at]) {
      hops.push({ spec });
      nodes.push(this.parents[at]);
      at = this.seen.find(this.parents[at]);
    }
    return { nodes, hops };
  }
}

function joined(toStart: Trail, toEnd: Trail): FoundPath {
  const hops = [...toStart.hops.toReversed(), ...toEnd.hops];
  return { nodes: [...toStart.nodes.toReversed(), ...toEnd.nodes.slice(1)], hops, weight: hops.length };
}
