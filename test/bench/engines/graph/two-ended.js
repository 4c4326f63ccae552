/**
 * A shortest path, searched from both ends a level at a time. `expand(ids, forward)` gives `[id, neighbour]` pairs.
 * It is a generator so that the caller may await each level or not: it yields what `expand` returns.
 */
export function* twoEndedSearch(from, to, expand) {
  const ahead = { parents: new Map([[from, 0]]), frontier: [from] };
  const behind = { parents: new Map([[to, 0]]), frontier: [to] };
  const trail = ({ parents }, id) => (id ? [id, ...trail({ parents }, parents.get(id))] : []);
  if (from === to) return [from];
  while (ahead.frontier.length > 0 && behind.frontier.length > 0) {
    const [side, other] = ahead.frontier.length <= behind.frontier.length ? [ahead, behind] : [behind, ahead];
    const pairs = yield expand(side.frontier, side === ahead);
    side.frontier = [];
    for (const [id, next] of pairs) {
      if (side.parents.has(next)) continue;
      side.parents.set(next, id);
      if (other.parents.has(next)) return [...trail(ahead, next).reverse(), ...trail(behind, next).slice(1)];
      side.frontier.push(next);
    }
  }
  return [];
}

/** The same search, for an `expand` that answers at once. */
export function pathBetween(from, to, expand) {
  const search = twoEndedSearch(from, to, expand);
  let step = search.next();
  while (!step.done) step = search.next(step.value);
  return step.value;
}
