// Selecting fields on a level, and descending along its edges.

import { blame } from '../dql/blame.js';
import type { ExpandField, Field, Selection } from '../dql/tree.js';
import { mentionsOf } from '../dql/variable-refs.js';
import type { Predicate } from '../graph/catalog.js';
import { intersection, NO_UIDS, type Uids } from '../posting/uids.js';
import { demands, probedEdge, prune } from './cascade.js';
import { selectComputed } from './computed.js';
import type { Context } from './context.js';
import { edgeLists, edgeTargets, ignoresParents } from './edges.js';
import { expandedFields } from './expand.js';
import { defineFacetVariables } from './facet-variables.js';
import { groupLists } from './group.js';
import { Level, type Branch, type ChosenField, type Scope } from './level.js';
import { emptyLists, page, pageEnd, realignLists, targetsOf, type Lists } from './lists.js';
import { culpritIn } from './match/error-source.js';
import { resolve, spell } from './predicates.js';
import { selectScalar } from './scalars.js';
import { inRunningOrder } from './schedule.js';

const NO_LISTS = emptyLists(0);

/** Fills the level's slots, and defines the variables of its fields. */
export async function select(context: Context, level: Level, fields: readonly Field[], scope: Scope): Promise<void> {
  for (const field of scope.selfReferring ? inRunningOrder(fields) : fields) {
    try {
      if (field.kind === 'predicate') await selectPredicate(context, level, field, scope);
      else if (field.kind === 'expand') await selectExpanded(context, level, field, fields, scope);
      else if (field.kind === 'uid' || field.kind === 'countUid' || field.kind === 'val') {
        selectKnown(context, level, field);
      } else if (scope.prints || field.as !== undefined) await selectComputed(context, level, field, scope);
    } catch (error) {
      throw blame(error, 'args' in field ? culpritIn(field, error) : { node: field });
    }
    // As in Dgraph, a selection of nothing but an undeclared predicate's count is empty.
    if (field.kind === 'count' && fields.length === 1 && !context.graph.predicate(field.predicate)) level.slots.pop();
    if (context.due(16)) await context.task.pause();
  }
}

async function selectExpanded(
  context: Context,
  level: Level,
  field: ExpandField,
  siblings: readonly Field[],
  scope: Scope,
) {
  const withEdges = field.fields !== undefined || scope.expanding !== undefined;
  const chosen = await expandedFields(context, field, siblings, level.uids, withEdges);
  for (const each of chosen) await selectPredicate(context, level, each, scope);
  const { defines } = mentionsOf(field);
  if (defines.length && !chosen.some((each) => each.fields)) {
    // Without any edge, its variables are those of an edge that leads nowhere.
    const below = new Level(NO_UIDS, { level, lists: emptyLists(level.uids.length) });
    await select(context, below, field.fields ?? [], { ...scope, probed: undefined });
  }
  if (scope.selfReferring) context.variables.declare(defines);
}

/** Fields that need nothing read. */
function selectKnown(
  { variables }: Context,
  level: Level,
  field: Extract<Field, { kind: 'uid' | 'countUid' | 'val' }>,
) {
  const { alias, as } = field;
  const { uids, slots } = level;
  const aliased = alias !== undefined;
  if (field.kind === 'uid') {
    slots.push({ kind: 'uid', key: alias ?? 'uid', aliased });
    if (as !== undefined) variables.define(as, { uids, ranking: level.ranking });
  } else if (field.kind === 'val') {
    slots.push({ kind: 'variable', key: alias ?? `val(${field.variable})`, aliased, variable: field.variable });
    if (as !== undefined) variables.defineValues(as, level, variables.cells(field.variable, uids));
  } else {
    level.counters.push({ key: alias ?? 'count', aliased });
    if (as !== undefined) variables.defineCount(as, uids);
  }
}

function selectPredicate(context: Context, level: Level, field: ChosenField, scope: Scope): Promise<void> | undefined {
  const predicate = resolve(context.graph, field);
  const matters = isNeeded(field, scope);
  if (predicate ? predicate.type === 'uid' : looksLikeEdge(field)) {
    return selectEdge(context, level, field, predicate, scope, matters || scope.expanding !== undefined);
  }
  const reading = matters ? selectScalar(context, level, field, predicate, scope) : undefined;
  // A value has no nodes below it, but what is selected there may still define variables.
  if (field.fields) context.variables.declare(field.fields.flatMap((below) => mentionsOf(below).defines));
  return reading;
}

/** An unknown predicate has neither values nor edges, but what is asked of it as an edge is still checked. */
function looksLikeEdge({ fields, groupBy, facets, order, filter }: ChosenField): boolean {
  return (fields ?? groupBy ?? facets ?? order ?? filter) !== undefined;
}

/** Whether anything comes of a field: output, a variable, or the removal of nodes. */
function isNeeded(field: ChosenField, { prints, probing, cascade }: Scope): boolean {
  if (probing ? cascade && demands(cascade, field) : prints) return true;
  return (
    field.as !== undefined ||
    (probing && (field.fields ?? field.groupBy) !== undefined) ||
    mentionsOf(field).defines.length > 0
  );
}

async function selectEdge(
  context: Context,
  level: Level,
  field: ChosenField,
  predicate: Predicate | undefined,
  scope: Scope,
  matters: boolean,
): Promise<void> {
  const key = field.alias ?? spell(field);
  const { expanding, probed } = scope;
  // An edge that nothing depends on is followed from no node at all, which still checks it against the schema.
  const parents = matters ? followedFrom(field.among, expanding, level.uids) : NO_UIDS;
  const cascade = field.groupBy ? undefined : expanding ? scope.cascade : (field.cascade ?? scope.cascade);
  const below: Scope = { prints: scope.prints, selfReferring: scope.selfReferring, cascade, probing: scope.probing };
  let branch: Branch;
  if (probed) {
    const { lists, child } = probedEdge(probed, field, key, level.uids);
    branch = await descend(context, level, field, lists, { ...below, probed: child, expanding });
  } else if (predicate && !cascade && needsOnlyTargets(field, scope)) {
    const child = new Level(await edgeTargets(context, predicate, field, parents));
    if (field.as !== undefined) context.variables.define(field.as, { uids: child.uids });
    if (field.fields) await selectBelow(context, child, field, below);
    branch = { lists: NO_LISTS, child };
  } else {
    const found = await edgeLists(context, predicate, field, parents, cascade ? Infinity : pageEnd(field));
    const lists = realignLists(found, parents, level.uids);
    branch =
      cascade && !expanding
        ? await cascading(context, lists, field, below, (some, pass) => descend(context, level, field, some, pass))
        : await descend(context, level, field, cascade ? lists : page(lists, field), { ...below, expanding });
  }
  const { lists, child, groups } = branch;
  const single = !predicate?.list && !field.reverse;
  level.slots.push({ kind: 'edge', key, aliased: field.alias !== undefined, field, single, lists, child, groups });
}

function followedFrom(among: Uids | undefined, expanding: Uids | undefined, all: Uids): Uids {
  return among && expanding ? intersection(among, expanding) : (among ?? expanding ?? all);
}

/** Whether only the set of nodes that an edge reaches can matter, and not which parent has which. */
function needsOnlyTargets(field: ChosenField, { prints, probing, selfReferring }: Scope): boolean {
  return !prints && !probing && !selfReferring && !field.groupBy && ignoresParents(field);
}

/** Makes the level of the nodes that an edge's lists hold, and selects on it. */
async function descend(
  context: Context,
  level: Level,
  field: ChosenField,
  lists: Lists,
  scope: Scope,
): Promise<Branch> {
  const child = new Level(targetsOf(lists), { level, lists });
  if (field.as !== undefined) context.variables.define(field.as, { uids: child.uids });
  if (field.facets) await defineFacetVariables(context, field, lists, child, scope);
  if (field.groupBy) return { lists, child, groups: await groupLists(context, lists, child.uids, field) };
  if (field.fields && !scope.expanding) await selectBelow(context, child, field, scope);
  return { lists, child, groups: undefined };
}

function selectBelow(context: Context, child: Level, field: ChosenField, scope: Scope): Promise<void> {
  const path = context.tracer?.path;
  path?.push(field.alias ?? spell(field));
  const selecting = select(context, child, field.fields ?? [], scope);
  return path ? selecting.then(() => void path.pop()) : selecting;
}

/** Runs both passes of `@cascade`, or only the first when an enclosing `@cascade` will run the second. */
export async function cascading(
  context: Context,
  lists: Lists,
  selection: Selection & Parameters<typeof mentionsOf>[0],
  scope: Scope,
  visit: (lists: Lists, scope: Scope) => Promise<Branch>,
): Promise<Branch> {
  const { defines } = mentionsOf(selection);
  // A variable that chooses other edges has to be right already in the enclosing first pass.
  const again = !scope.probing || defines.some((name) => context.steering?.has(name));
  const undo = again && context.variables.mark(defines);
  const { child } = await visit(lists, { ...scope, probing: true });
  const kept = prune(lists, child, scope.cascade ?? true, selection);
  if (!undo) return { lists: kept, child };
  undo();
  return visit(kept, { ...scope, probed: child });
}
