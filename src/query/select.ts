// Selecting fields on a level, and descending along its edges.

import type { Awaitable } from '../base/async.js';
import { blame } from '../dql/blame.js';
import type { ExpandField, Field, Selection } from '../dql/tree.js';
import { variableRefsOf } from '../dql/variable-refs.js';
import type { Predicate } from '../graph/catalog.js';
import { intersection, NO_UIDS, type Uids } from '../posting/uids.js';
import { cascadeRequires, probedEdge, prune } from './cascade.js';
import { selectComputed } from './computed.js';
import type { QueryContext } from './context.js';
import { edgeLists, edgeTargets, ignoresParents } from './edges.js';
import { expandedFields } from './expand.js';
import { defineFacetVariables } from './facet-variables.js';
import { RECURSERS } from './graph-questions.js';
import { groupLists } from './group.js';
import { Level, type Branch, type SelectedField, type SelectionState } from './level.js';
import { applyPaging, emptyLists, pageEnd, realignLists, targetsOf, type AdjacencyLists } from './lists.js';
import { errorSourceIn } from './match/error-source.js';
import { prefetch } from './planner/prefetch.js';
import { predicateLabel, resolvePredicate } from './predicates.js';
import { selectScalar } from './scalars.js';
import { inExecutionOrder } from './schedule.js';

const NO_LISTS = emptyLists(0);

/** Fills the level's slots, and defines the variables of its fields. */
export async function select(
  context: QueryContext,
  level: Level,
  fields: readonly Field[],
  state: SelectionState,
): Promise<void> {
  const { task } = context;
  let mayPrefetch = state.hasOutput && !state.probing && !state.expanding && !context.tracer;
  for (const field of state.selfReferring ? inExecutionOrder(fields) : fields) {
    try {
      const { fetches } = task;
      const selecting = selectField(context, level, field, fields, state);
      if (mayPrefetch && task.fetches > fetches) {
        mayPrefetch = false;
        prefetch(context, fields, level.uids);
      }
      if (selecting) await selecting;
    } catch (error) {
      throw blame(error, 'args' in field ? errorSourceIn(field, error) : { node: field });
    }
    // As in Dgraph, a selection of nothing but an undeclared predicate's count is empty.
    if (field.kind === 'count' && fields.length === 1 && !context.graph.predicate(field.predicate)) level.slots.pop();
    if (context.shouldYield(16 + level.uids.length)) await task.yield();
  }
}

function selectField(
  context: QueryContext,
  level: Level,
  field: Field,
  siblings: readonly Field[],
  state: SelectionState,
): Awaitable<void> {
  switch (field.kind) {
    case 'predicate':
      return selectPredicate(context, level, field, state);
    case 'expand':
      return selectExpanded(context, level, field, siblings, state);
    case 'recursion':
      return context.task.parts.require(RECURSERS, 'recursion').select(context, level, field, state);
    case 'uid':
    case 'countUid':
    case 'val':
      return selectKnown(context, level, field);
    default:
      return state.hasOutput || ('as' in field && field.as !== undefined)
        ? selectComputed(context, level, field, siblings, state)
        : undefined;
  }
}

async function selectExpanded(
  context: QueryContext,
  level: Level,
  field: ExpandField,
  siblings: readonly Field[],
  state: SelectionState,
) {
  const withEdges = field.fields !== undefined || state.expanding !== undefined;
  const chosen = await expandedFields(context, field, siblings, level.uids, withEdges);
  for (const each of chosen) await selectPredicate(context, level, each, state);
  const { defines } = variableRefsOf(field);
  if (defines.length && !chosen.some((each) => each.fields)) {
    // Without any edge, its variables are those of an edge that leads nowhere.
    const below = new Level(NO_UIDS, { level, lists: emptyLists(level.uids.length) });
    await select(context, below, field.fields ?? [], { ...state, probed: undefined });
  }
  if (state.selfReferring) context.variables.declare(defines);
}

/** Selects a field that needs no read from storage. */
function selectKnown(
  { variables }: QueryContext,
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

function selectPredicate(
  context: QueryContext,
  level: Level,
  field: SelectedField,
  state: SelectionState,
): Awaitable<void> {
  const predicate = resolvePredicate(context.graph, field);
  const matters = isNeeded(field, state);
  if (predicate ? predicate.type === 'uid' : looksLikeEdge(field)) {
    return selectEdge(context, level, field, predicate, state, matters || state.expanding !== undefined);
  }
  const selecting = matters ? selectScalar(context, level, field, predicate, state) : undefined;
  // A value has no nodes below it, but what is selected there may still define variables.
  if (field.fields) context.variables.declare(field.fields.flatMap((below) => variableRefsOf(below).defines));
  return selecting;
}

/** An unknown predicate has neither values nor edges, but what is asked of it as an edge is still checked. */
function looksLikeEdge({ fields, groupBy, facets, order, filter, through }: SelectedField): boolean {
  return (fields ?? groupBy ?? facets ?? order ?? filter ?? through) !== undefined;
}

/** Whether a field has an effect: output, a variable, or the removal of nodes by @cascade. */
function isNeeded(field: SelectedField, { hasOutput, probing, cascade }: SelectionState): boolean {
  if (probing ? cascade && cascadeRequires(cascade, field) : hasOutput) return true;
  return (
    field.as !== undefined ||
    (probing && (field.fields ?? field.groupBy) !== undefined) ||
    variableRefsOf(field).defines.length > 0
  );
}

async function selectEdge(
  context: QueryContext,
  level: Level,
  field: SelectedField,
  predicate: Predicate | undefined,
  state: SelectionState,
  matters: boolean,
): Promise<void> {
  const key = field.alias ?? predicateLabel(field);
  const { expanding, probed } = state;
  // An edge that nothing depends on is followed from no node at all, which still checks it against the schema.
  const parents = matters ? followedFrom(field.among, expanding, level.uids) : NO_UIDS;
  const cascade = field.groupBy ? undefined : expanding ? state.cascade : (field.cascade ?? state.cascade);
  const below: SelectionState = {
    hasOutput: state.hasOutput,
    selfReferring: state.selfReferring,
    cascade,
    probing: state.probing,
  };
  let branch: Branch;
  if (probed) {
    const { lists, child } = probedEdge(probed, field, key, level.uids);
    branch = await descend(context, level, field, lists, { ...below, probed: child, expanding });
  } else if (predicate && !cascade && needsOnlyTargets(context, field, state)) {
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
        : await descend(context, level, field, cascade ? lists : applyPaging(lists, field), { ...below, expanding });
  }
  const { lists, child, groups } = branch;
  const single = !predicate?.list && !field.reverse && !field.through;
  level.slots.push({ kind: 'edge', key, aliased: field.alias !== undefined, field, single, lists, child, groups });
}

function followedFrom(among: Uids | undefined, expanding: Uids | undefined, all: Uids): Uids {
  return among && expanding ? intersection(among, expanding) : (among ?? expanding ?? all);
}

/** Whether only the set of nodes that an edge reaches can matter, and not which parent has which. */
function needsOnlyTargets(
  context: QueryContext,
  field: SelectedField,
  { hasOutput, probing, selfReferring }: SelectionState,
): boolean {
  return !hasOutput && !probing && !selfReferring && !field.groupBy && ignoresParents(field, context.task.parts);
}

/** Makes the level of the nodes that an edge's lists hold, and selects on it. */
async function descend(
  context: QueryContext,
  level: Level,
  field: SelectedField,
  lists: AdjacencyLists,
  state: SelectionState,
): Promise<Branch> {
  const child = new Level(targetsOf(lists), { level, lists });
  if (field.as !== undefined) context.variables.define(field.as, { uids: child.uids });
  if (field.facets) await defineFacetVariables(context, field, lists, child, state);
  if (field.groupBy) return { lists, child, groups: await groupLists(context, lists, child.uids, field) };
  if (field.fields && !state.expanding) await selectBelow(context, child, field, state);
  return { lists, child, groups: undefined };
}

function selectBelow(context: QueryContext, child: Level, field: SelectedField, state: SelectionState): Promise<void> {
  const path = context.tracer?.path;
  path?.push(field.alias ?? predicateLabel(field));
  const selecting = select(context, child, field.fields ?? [], state);
  return path ? selecting.then(() => void path.pop()) : selecting;
}

/** Runs both passes of `@cascade`, or only the first when an enclosing `@cascade` will run the second. */
export async function cascading(
  context: QueryContext,
  lists: AdjacencyLists,
  selection: Selection & Parameters<typeof variableRefsOf>[0],
  state: SelectionState,
  visit: (lists: AdjacencyLists, state: SelectionState) => Promise<Branch>,
): Promise<Branch> {
  const { defines } = variableRefsOf(selection);
  // A variable that chooses other edges has to be right already in the enclosing first pass.
  const again = !state.probing || defines.some((name) => context.controlVariables?.has(name));
  const undo = again && context.variables.mark(defines);
  const { child } = await visit(lists, { ...state, probing: true });
  const kept = prune(lists, child, state.cascade ?? true, selection);
  if (!undo) return { lists: kept, child };
  undo();
  return visit(kept, { ...state, probed: child });
}
