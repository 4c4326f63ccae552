import type { Predicate } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import { indexOf, toUids, UidBuffer, type Uids } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import { violation } from './violation.js';

/** A message names no more than this many nodes of a cycle. */
const MAX_NAMED_NODES = 8;

type Targets = ReadonlyMap<number, readonly number[]>;

/** Refuses a cycle of `@acyclic` edges that passes through one of the `changed` nodes, or any cycle. */
export async function checkAcyclic(graph: Graph, predicate: Predicate, changed?: Uids): Promise<void> {
  if (!predicate.acyclic) return;
  const starts = changed ? await mayBeOnCycle(graph, predicate, changed) : await allSubjects(graph, predicate);
  const cycle = findCycle(await edgesReachedFrom(graph, predicate, starts));
  if (!cycle) return;
  // The cycle is told from a node that the write changed.
  const first = Math.max(
    0,
    cycle.findIndex((uid) => indexOf(starts, uid) >= 0),
  );
  const path = [...cycle.slice(first), ...cycle.slice(0, first + 1)];
  const named =
    path.slice(0, MAX_NAMED_NODES).map(formatUid).join(' → ') + (path.length > MAX_NAMED_NODES ? ' → …' : '');
  const message = `${predicate.name} is @acyclic, so it cannot form the cycle ${named}.`;
  throw violation('invalid-value', message, predicate.name, { type: 'uid', value: path[1] });
}

/** A node that no edge leads to is on no cycle. Where reverse edges show that, a new leaf needs no walk to its root. */
async function mayBeOnCycle(graph: Graph, predicate: Predicate, nodes: Uids): Promise<Uids> {
  if (!predicate.reverse) return nodes;
  const incoming = await graph.edges(predicate, true).counts(nodes);
  return nodes.filter((_, i) => incoming[i]);
}

async function allSubjects(graph: Graph, predicate: Predicate): Promise<Uids> {
  const subjects = new UidBuffer();
  for await (const { segment, firstKey, endKey } of graph.edges(predicate).scan()) {
    for (let key = firstKey; key < endKey; key++) subjects.push(segment.keys[key]);
  }
  return subjects.toSet();
}

/** The targets of every node that can be reached from `starts`, read a level at a time. */
async function edgesReachedFrom(graph: Graph, predicate: Predicate, starts: Uids): Promise<Targets> {
  const targets = new Map<number, number[]>();
  for (let level = starts; level.length;) {
    const lists = Array.from(level, (): number[] => []);
    level.forEach((uid, i) => targets.set(uid, lists[i]));
    await graph.edges(predicate).read(level, (i, { uids }, from, to) => {
      for (let at = from; at < to; at++) lists[i].push(uids[at]);
    });
    level = toUids(lists.flat().filter((uid) => !targets.has(uid)));
    if (graph.task.shouldYield) await graph.task.yield();
  }
  return targets;
}

/** The nodes of some cycle, in order. The depth-first search keeps its own stack, since a chain may be very long. */
function findCycle(targets: Targets): number[] | undefined {
  const isOnPath = new Map<number, boolean>();
  for (const start of targets.keys()) {
    if (isOnPath.has(start)) continue;
    isOnPath.set(start, true);
    for (const path = [{ uid: start, followed: 0 }]; path.length;) {
      const top = path[path.length - 1];
      const next = targets.get(top.uid)?.at(top.followed++);
      if (next === undefined) {
        isOnPath.set(top.uid, false);
        path.pop();
      } else if (isOnPath.get(next)) {
        return path.slice(path.findIndex(({ uid }) => uid === next)).map(({ uid }) => uid);
      } else if (!isOnPath.has(next)) {
        isOnPath.set(next, true);
        path.push({ uid: next, followed: 0 });
      }
    }
  }
  return undefined;
}
