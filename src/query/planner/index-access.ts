// Which sorted indexes can serve a request, and how much of its filter and order each one covers.
// An index serves equalities on its first fields, and then an interval and the order on those that follow.

import { allReady, andThen, type Awaitable } from '../../base/async.js';
import type { Bound, FieldValue, IndexRange } from '../../indexes/sorted/contract.js';
import type { SortedIndex } from '../../indexes/sorted/sorted-index.js';
import { unionAll, type Uids } from '../../posting/uids.js';
import { valueKey } from '../../values/compare.js';
import type { QueryContext } from '../context.js';
import { asHits, type Constraint, type Matcher } from '../match/matcher.js';
import { VALUE_COST } from './costs.js';
import type { IndexAccess, NodeRequest } from './plan.js';

/** Each range is a search of its own. Beyond this many, a list of values is cheaper to test for. */
export const MAX_RANGES = 32;

const NONE: readonly never[] = [];

/** The constraint of each conjunct. It is undefined also where no index could use it. */
type Constraints = readonly (Constraint | undefined)[];

export function indexAccesses(context: QueryContext, request: NodeRequest): Awaitable<readonly IndexAccess[]> {
  const { conjuncts, ordering } = request;
  const sortedBy = ordering.columns.at(0)?.predicate;
  const type = conjuncts.find((conjunct) => conjunct.type !== undefined)?.type;
  const compounds = type !== undefined ? context.graph.compoundIndexes(type) : untypedCandidates(context, request);
  const indexes = compounds.filter(
    ({ fields: [first] }) => first === sortedBy?.name || isConstrained(conjuncts, first),
  );
  if (!indexes.length && !sortedBy) return NONE;

  const asked = conjuncts.map((conjunct) => {
    const { field } = conjunct;
    return field !== undefined && (field === sortedBy?.name || isIndexed(indexes, field))
      ? conjunct.constraint?.()
      : undefined;
  });
  return andThen(allReady(asked), (constraints) => {
    const accesses: IndexAccess[] = [];
    for (const index of indexes) {
      const access = accessTo(index, request, constraints);
      // No other index can do better than one of the type that covers everything.
      const coversAll = access.covered.length === conjuncts.length && access.sortedKeys === ordering.columns.length;
      if (coversAll && type !== undefined) return [access];
      accesses.push(access);
    }
    const single = sortedBy && context.graph.sortedIndex(sortedBy);
    if (single) accesses.push(accessTo(single, request, constraints));
    return type === undefined && indexes.length ? withoutOtherTypes(accesses) : accesses;
  });
}

function isConstrained(conjuncts: readonly Matcher[], field: string): boolean {
  return conjuncts.some((conjunct) => conjunct.field === field);
}

function isIndexed(indexes: readonly SortedIndex[], field: string): boolean {
  return indexes.some(({ fields }) => fields.includes(field));
}

function accessTo(index: SortedIndex, { conjuncts, ordering }: NodeRequest, constraints: Constraints): IndexAccess {
  const { fields } = index;
  const { columns } = ordering;
  const covered = index.type === undefined ? [] : conjuncts.filter(({ type }) => type === index.type);
  let prefixes: (readonly FieldValue[])[] = [NONE];
  let freeField = 0;
  // The first sort key is never fixed, so that a cursor always applies to the free fields.
  for (; freeField < fields.length && fields[freeField] !== columns.at(0)?.predicate?.name; freeField++) {
    const at = conjuncts.findIndex(({ field }, i) => field === fields[freeField] && constraints[i]?.values);
    const values = at < 0 ? undefined : constraints[at]?.values;
    if (!values || prefixes.length * values.length > MAX_RANGES) break;
    prefixes = extended(prefixes, values);
    covered.push(conjuncts[at]);
  }

  let low: Bound | undefined;
  let high: Bound | undefined;
  let present: true | undefined;
  for (let i = 0; i < conjuncts.length; i++) {
    const interval = conjuncts[i].field === fields[freeField] ? constraints[i] : undefined;
    if (!interval || interval.values || (interval.low && low) || (interval.high && high)) continue;
    low ??= interval.low;
    high ??= interval.high;
    present = true;
    covered.push(conjuncts[i]);
  }

  let sortedKeys = 0;
  while (sortedKeys < columns.length && freeField + sortedKeys < fields.length) {
    if (columns[sortedKeys].predicate?.name !== fields[freeField + sortedKeys]) break;
    sortedKeys++;
  }
  const ranges = prefixes.map((equal): IndexRange => ({ equal, low, high, present }));
  return { index, ranges, freeField, covered, sortedKeys };
}

/** Each prefix followed by each of the distinct values. */
function extended(prefixes: readonly (readonly FieldValue[])[], values: readonly FieldValue[]): FieldValue[][] {
  const distinct = values.length < 2 ? values : [...new Map(values.map((v) => [v && valueKey(v), v])).values()];
  const longer: FieldValue[][] = [];
  for (const prefix of prefixes) for (const value of distinct) longer.push([...prefix, value]);
  return longer;
}

/** A request that names no type may still be of one. That is worth finding out only if it saves a large sort. */
function untypedCandidates({ graph }: QueryContext, { conjuncts, ordering, wanted }: NodeRequest) {
  if (wanted === Infinity || !ordering.columns.at(0)?.predicate || !conjuncts.some(({ field }) => field)) return NONE;
  return [...graph.types().keys()].flatMap((type) => graph.compoundIndexes(type));
}

/**
 * A compound index lists only the nodes of its type. If it has as many nodes with a value of its first field as the
 * conjunct on that field matches in all, then no other node matches, and the index can serve.
 */
async function withoutOtherTypes(accesses: readonly IndexAccess[]): Promise<IndexAccess[]> {
  const usable: IndexAccess[] = [];
  for (const access of accesses) {
    const { index, ranges, freeField, covered, sortedKeys } = access;
    if (index.type !== undefined) {
      const total = freeField && sortedKeys && ranges.length ? await covered[0].count?.() : undefined;
      if (total === undefined || total !== (await index.count({ equal: ranges[0].equal?.slice(0, 1) }))) continue;
    }
    usable.push(access);
  }
  return usable;
}

/** About how many nodes the ranges hold. */
export async function sizeOf({ index, ranges }: IndexAccess): Promise<number> {
  let size = 0;
  for (const range of ranges) size += await index.estimate(range);
  return size;
}

/** The conditions that an access serves, as `explain` shows them. */
export function describeAccess({ covered }: IndexAccess): string {
  return covered.map((conjunct) => conjunct.describe()).join(' and ');
}

/** The nodes of an access's ranges as a set. It only ever leads a plan, so it is never given nodes to test. */
export function rangeMatcher(context: QueryContext, source: object, access: IndexAccess): Matcher {
  const { index, ranges } = access;
  return {
    cost: VALUE_COST,
    describe: () => `${describeAccess(access)} in ${index.name}`,
    async find() {
      const step = context.tracer?.begin(source, describeAccess(access));
      step?.note(index.name);
      const sets: Uids[] = [];
      for (const range of ranges) sets.push(await index.uids(range));
      return asHits(unionAll(sets), step);
    },
    estimate: () => sizeOf(access),
    async count() {
      let count = 0;
      for (const range of ranges) count += await index.count(range);
      return count;
    },
  };
}
