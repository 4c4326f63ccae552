// Breadth-first search, from both ends when every edge can be read backwards.

import { UidBuffer, type Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import type { AdjacencyLists } from '../lists.js';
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
    const reached = new UidBuffer();
    for (const spec of specs) {
      const lists = await ((back && spec.backward) || spec.forward)(side.frontier);
      // Had the other side reached this node before its last level, the two would have met already.
      const meeting = side.advance(spec, lists, other, reached);
      if (meeting >= 0) return joined(ahead.trail(meeting), behind.trail(meeting));
    }
    side.frontier = reached.toSet();
    if (context.shouldYield(side.frontier.length + 16)) await context.task.yield();
  }
  return undefined;
}

type Trail = Omit<FoundPath, 'weight'>;

/** What the search has reached from one end. */
class Side {
  frontier: Uids;
  readonly seen = new UidTable();
  /** By a node's number in `seen`, the node that it was reached from, and how. */
  private readonly parents = [0];
  private readonly specs: (EdgeSpec | undefined)[] = [undefined];

  constructor(end: number) {
    this.seen.add(end);
    this.frontier = Uint32Array.of(end);
  }

  /** Takes in the frontier's edges. Returns the first new node that the other side has seen, or -1. */
  advance(spec: EdgeSpec, { starts, uids }: AdjacencyLists, other: Side, reached: UidBuffer): number {
    const { frontier, seen } = this;
    for (let row = 0; row < frontier.length; row++) {
      for (let edge = starts[row]; edge < starts[row + 1]; edge++) {
        const uid = uids[edge];
        if (!seen.add(uid)) continue;
        this.parents.push(frontier[row]);
        this.specs.push(spec);
        if (other.seen.find(uid) >= 0) return uid;
        reached.push(uid);
      }
    }
    return -1;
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
