// The checks of blocks and fields that do not depend on the schema. Parsed text and trees from outside both pass here.

import { alternatives } from '../base/wording.js';
import { checkCall, checkExpression, checkFacetFilter, checkFilter, checkStart, type Refuse } from './check-call.js';
import { FIELD_FUNCTIONS } from './signatures.js';
import type { Block, CountField, Field, PredicateField, Query, Selection } from './tree.js';
import { callsOf } from './walk.js';

export function checkQuery(query: Query, refuse: Refuse): void {
  if (query.kind === 'schema') {
    if (query.predicates && query.types) refuse(query, 'a schema query asks for predicates or for types, not both.');
    return;
  }
  const names = new Set<string>();
  for (const block of query.blocks) {
    const { name } = block;
    if (names.has(name)) refuse(block, `two blocks are named ${name}. Rename one, or call it var to hide it.`);
    if (name !== 'var' && name !== 'shortest') names.add(name);
    checkBlock(block, refuse);
  }
}

function checkBlock(block: Block, refuse: Refuse): void {
  const hasRoots = (block.func ?? block.type) !== undefined;
  if ((block.name === 'shortest') !== (block.shortest !== undefined) || (block.shortest && hasRoots)) {
    refuse(block, 'a path block is named shortest, and has "from" and "to" in place of a function.');
  }
  if (block.func && block.type !== undefined) refuse(block, 'a block has a function or a type, not both.');
  if (block.question && (hasRoots || block.shortest || block.fields)) {
    refuse(block, 'a graph question takes only a filter. Select its nodes in another block.');
  }
  if (block.func) checkStart(block.func, refuse);
  if (block.groups && !block.groupBy) refuse(block, 'only a block with groupBy has groups.');
  if (!hasRoots && (block.order ?? block.first ?? block.offset ?? block.after ?? block.cursor) !== undefined) {
    refuse(block, 'only a block with a function can be ordered or paged.');
  }
  checkCursor(block, refuse);
  for (const end of block.shortest ? [block.shortest.from, block.shortest.to] : []) {
    if ((end.uids?.length ?? 0) + (end.variables?.length ?? 0) !== 1) {
      refuse(block, 'each end of a path is one uid or one variable.');
    }
  }
  for (const field of block.fields ?? []) {
    if (!hasRoots && !block.shortest && field.kind !== 'aggregate' && field.kind !== 'math') {
      refuse(field, 'a block without a function holds only aggregates and math. Add one, as in q(func: has(name)).');
    }
    if (block.shortest && field.kind === 'expand') refuse(field, 'shortest cannot expand. Name the edges to follow.');
    if (block.recurse && 'fields' in field && field.fields) {
      refuse(field, '@recurse repeats one flat selection. List all predicates at its top level.');
    }
  }
  checkSelection(block, refuse);
}

function checkCursor(block: Block, refuse: Refuse): void {
  const { cursor, order = [], first = 0 } = block;
  if (!cursor) return;
  if ((cursor.values?.length ?? 0) !== order.length) refuse(block, 'a cursor has one value for each sort key.');
  if (first < 0 || (block.offset ?? block.after ?? block.distinct ?? block.cascade) !== undefined) {
    refuse(block, 'a cursor does not go with offset, after, distinct, @cascade or a negative first.');
  }
}

function checkSelection(node: Selection, refuse: Refuse): void {
  if (node.filter) checkFilter(node.filter, refuse);
  if (node.order && node.order.length > 1) {
    if (node.order.some(({ kind }) => kind === 'val')) refuse(node, 'val() must be the only sort key.');
    const keys = node.order.flatMap((key) => (key.kind === 'predicate' ? `${key.predicate}@${key.lang ?? ''}` : []));
    if (hasRepeat(keys)) refuse(node, 'a sort key is given twice.');
  }
  for (const key of node.order ?? []) if (key.kind === 'computed') checkField(key.field, refuse);
  for (const key of node.groupBy ?? []) checkLanguages(node, key.langs, refuse);
  for (const field of node.fields ?? []) {
    const ofPredicate = field.kind === 'aggregate' && field.of.kind === 'predicate';
    if (node.groupBy && !ofPredicate && field.kind !== 'countUid') {
      refuse(field, '@groupby selects only count(uid) and aggregates of predicates, such as avg(age).');
    }
    if (!node.groupBy && ofPredicate) refuse(field, `outside @groupby, write ${field.name}(val(variable)).`);
    checkField(field, refuse);
  }
}

function checkField(field: Field, refuse: Refuse): void {
  switch (field.kind) {
    case 'predicate':
      checkFacets(field, refuse);
      if (field.langs && field.fields) {
        refuse(field.langs, `@${field.langs[0]} is not a directive, and a field with a language has no selection.`);
      }
      return checkEdge(field, refuse);
    case 'count':
    case 'edgeAggregate':
      return checkEdge(field, refuse);
    case 'aggregate':
      return checkLanguages(field, field.of.kind === 'predicate' ? field.of.langs : undefined, refuse);
    case 'math':
      if ((field.alias ?? field.as) === undefined) refuse(field, 'math needs a name, as in total: math(a + b).');
      checkExpression(field.expression, refuse);
      return;
    case 'call':
      if (!FIELD_FUNCTIONS.includes(field.name)) refuse(field, `a field can call ${alternatives(FIELD_FUNCTIONS)}.`);
      return checkCall(field, refuse);
    case 'recursion':
      return checkSelection(field, refuse);
    case 'expand':
      if (field.types && field.variable) refuse(field, 'expand takes types or a variable, not both.');
      if (callsOf(field.filter).some(({ name }) => name !== 'type')) refuse(field, 'expand filters only by type().');
      return checkSelection(field, refuse);
  }
}

function checkEdge(field: Omit<CountField, 'kind'>, refuse: Refuse): void {
  if (field.predicate === 'uid') refuse(field, 'uid is not a predicate.');
  checkLanguages(field, field.langs, refuse);
  if (field.func) checkStart(field.func, refuse);
  if (field.facetFilter) checkFacetFilter(field.facetFilter, refuse);
  checkSelection(field, refuse);
}

function checkLanguages(node: object, langs: readonly string[] | undefined, refuse: Refuse): void {
  if (!langs || langs.length === 1) return;
  if (langs.includes('*')) refuse(node, '@* stands alone: it already means every language.');
  if (langs.slice(0, -1).includes('.')) refuse(node, '"." comes last among the languages.');
}

function checkFacets(field: PredicateField, refuse: Refuse): void {
  if (typeof field.facets !== 'object') return;
  const ordered = field.facets.filter((facet) => facet.order).map(({ key }) => key);
  const defining = field.facets.filter((facet) => facet.as).map(({ key }) => key);
  if (hasRepeat(ordered)) refuse(field, 'a facet is a sort key twice.');
  if (hasRepeat(defining)) refuse(field, 'a facet defines two variables. One is enough.');
  if (ordered.length && field.order) refuse(field, 'an edge is sorted by facets or by predicates, not both.');
}

function hasRepeat(names: readonly string[]): boolean {
  return new Set(names).size < names.length;
}
