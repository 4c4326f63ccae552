// Names the index that would help a query which examines far more nodes than it returns.

import type { QueryContext } from '../context.js';
import { MAX_RANGES } from './index-access.js';
import type { NodeRequest } from './plan.js';

/** Fewer nodes than this are examined so quickly that an index is not worth its cost to writes. */
const MIN_EXAMINED = 100;
/** A query is wasteful if it examines at least this many nodes for each one that it returns. */
const WASTEFUL_RATIO = 4;

export async function suggestIndex(context: QueryContext, request: NodeRequest, examined: number, returned: number) {
  if (examined < Math.max(MIN_EXAMINED, returned * WASTEFUL_RATIO)) return;
  const { graph, tracer } = context;
  const { equal, following } = await usefulFields(request);
  const predicates = [...equal, ...following];
  const named = request.conjuncts.find(({ type }) => type !== undefined)?.type;
  const type =
    named ?? [...graph.types().values()].find(({ fields }) => predicates.every((p) => fields.includes(p)))?.name;
  const suggest = (advice: string) => {
    const message = `Examined ${examined} nodes to return ${returned}. ${advice}`;
    tracer?.suggest(request.source, { ...(type !== undefined && { type }), predicates, message });
  };

  const lone = predicates.length === 1 ? graph.predicate(predicates[0]) : undefined;
  if (lone?.type === 'uid') {
    if (!lone.reverse) suggest(`A reverse edge would help: add @reverse to ${lone.name}, or a reverse() field for it.`);
  } else if (lone) {
    if (!lone.indexes || (following.length && !graph.sortedIndex(lone)))
      suggest(`A sortable index on ${lone.name} would help.`);
  } else if (predicates.length > 1 && type !== undefined) {
    const serves = ({ fields }: { fields: readonly string[] }) =>
      equal.every((field) => fields.slice(0, equal.length).includes(field)) &&
      following.every((field, i) => fields[equal.length + i] === field);
    if (!graph.compoundIndexes(type).some(serves)) suggest(compoundAdvice(type, predicates));
  }
}

/** The fields of the best index: those that are fixed, and then the sort keys or else one that has a bound. */
async function usefulFields({ conjuncts, ordering }: NodeRequest) {
  const following: string[] = [];
  for (const { predicate } of ordering.columns) {
    if (!predicate) break;
    following.push(predicate.name);
  }
  const equal = new Set<string>();
  const bounded: string[] = [];
  for (const conjunct of conjuncts) {
    const { field } = conjunct;
    const constraint = field === undefined || following.includes(field) ? undefined : await conjunct.constraint?.();
    if (field === undefined || !constraint) continue;
    if (constraint.values && constraint.values.length <= MAX_RANGES) equal.add(field);
    else if (constraint.low ?? constraint.high) bounded.push(field);
  }
  return {
    equal: [...equal],
    following: following.length ? following : bounded.filter((f) => !equal.has(f)).slice(0, 1),
  };
}

function compoundAdvice(type: string, predicates: readonly string[]): string {
  const fields = predicates.map((name) => `'${name.startsWith(`${type}.`) ? name.slice(type.length + 1) : name}'`);
  const typed = `{ ${type}: { indexes: [[${fields.join(', ')}]] } }`;
  return `A compound index would help: ${typed}, or in schema text: type ${type} @index(${predicates.join(', ')}).`;
}
