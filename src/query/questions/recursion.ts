// A selection that repeats along edges, and expands each node once: where a breadth-first search first meets it.
//
// The tree under a node may be deeper than JSON can nest. So it is answered as one flat list, parents first, in which
// each entry names its parent. The page puts the tree together.

import type { Field, PredicateField, RecursionField } from '../../dql/tree.js';
import { UidBuffer, type Uids } from '../../posting/uids.js';
import type { Facets } from '../../values/value.js';
import { VALUES_PER_NODE, type QueryContext } from '../context.js';
import { edgeLists } from '../edges.js';
import { Level, type SelectionState } from '../level.js';
import { applyPaging, lengthAt, pageEnd, targetsOf, type AdjacencyLists } from '../lists.js';
import { resolvePredicate } from '../predicates.js';
import { listedFacets } from '../scalars.js';
import { select } from '../select.js';
import { UidTable } from '../uid-table.js';

/** They are written as facets of the list's edges, under keys that no stored facet has. */
const LINKS = ['parent', 'edge', 'cut'].map((name) => ({ key: `<${name}>`, alias: `_${name}` }));

/** One place that a node has in a tree. */
interface Entry {
  readonly uid: number;
  /** The tree's entries, with the root first, and this one's position among them. */
  readonly tree: Entry[];
  readonly position: number;
  /** The position of the parent, and the number of the field that leads here from it. */
  readonly parent: number;
  readonly edge: number;
  readonly facets: Facets | undefined;
  /** The entry at which the node is expanded, if that is another one. */
  readonly original: Entry | undefined;
  hasEdges?: true;
  /** Set if a depth kept some of its edges from being followed. */
  isTooDeep?: true;
}

export async function selectRecursion(
  context: QueryContext,
  level: Level,
  { alias, fields }: RecursionField,
  { hasOutput, selfReferring }: SelectionState,
): Promise<void> {
  const edges = fields.filter(isRepeated);
  const lists = asLists(await growTrees(context, level.uids, edges));
  const child = new Level(targetsOf(lists), { level, lists });
  const values = fields.filter((field) => !isRepeated(field));
  await select(context, child, values, { hasOutput, selfReferring });
  const facets = [...LINKS, ...edges.flatMap(listedFacets)];
  const field: PredicateField = { kind: 'predicate', predicate: alias, facets };
  level.slots.push({ kind: 'edge', key: alias, aliased: true, field, single: false, lists, child });
}

function isRepeated(field: Field): field is PredicateField {
  return field.kind === 'predicate' && field.recurse !== undefined;
}

async function growTrees(context: QueryContext, roots: Uids, edges: readonly PredicateField[]): Promise<Entry[][]> {
  const seen = new UidTable();
  /** By a node's number in `seen`. */
  const originals: Entry[] = [];
  /** Returns whether the node is new. */
  const append = (tree: Entry[], uid: number, parent: number, edge: number, facets?: Facets) => {
    const original = seen.add(uid) ? undefined : originals[seen.find(uid)];
    const entry = { uid, tree, position: tree.length, parent, edge, facets, original };
    tree.push(entry);
    if (!original) originals.push(entry);
    return !original;
  };
  const trees = Array.from(roots, (): Entry[] => []);
  trees.forEach((tree, row) => append(tree, roots[row], 0, 0));
  // The first level is read even without roots, so that a mistake in an edge's filter shows whatever the data.
  for (let frontier = roots, depth = 0; frontier.length || !depth; depth++) {
    const fresh = new UidBuffer();
    for (const [edge, field] of edges.entries()) {
      const isFollowed = depth < (field.recurse?.depth ?? Infinity);
      const found = await edgeLists(context, resolvePredicate(context.graph, field), field, frontier, pageEnd(field));
      const lists = applyPaging(found, field);
      if (isFollowed) context.countValues(lists.uids.length * VALUES_PER_NODE);
      for (let row = 0; row < frontier.length; row++) {
        if (!lengthAt(lists, row)) continue;
        const parent = originals[seen.find(frontier[row])];
        parent.hasEdges = true;
        if (!isFollowed) parent.isTooDeep = true;
        for (let at = lists.starts[row]; isFollowed && at < lists.starts[row + 1]; at++) {
          const uid = lists.uids[at];
          if (append(parent.tree, uid, parent.position, edge, lists.facets?.[at])) fresh.push(uid);
        }
        if (context.shouldYield(lengthAt(lists, row) + 16)) await context.task.yield();
      }
    }
    frontier = fresh.toSet();
  }
  seen.recycle();
  return trees;
}

/** Each root's list is the rest of its tree. */
function asLists(trees: readonly Entry[][]): AdjacencyLists {
  const starts = new Uint32Array(trees.length + 1);
  trees.forEach((tree, row) => (starts[row + 1] = starts[row] + tree.length - 1));
  const entries = trees.flatMap((tree) => tree.slice(1));
  const facets = entries.map(({ parent, edge, original, isTooDeep, facets: stored = [] }): Facets => [
    [LINKS[0].key, { type: 'int', value: parent }],
    [LINKS[1].key, { type: 'int', value: edge }],
    [LINKS[2].key, { type: 'bool', value: (original?.hasEdges ?? isTooDeep) === true }],
    ...stored,
  ]);
  return { starts, uids: Uint32Array.from(entries, ({ uid }) => uid), facets, reordered: true };
}
