// The values of a scalar predicate for the nodes of a level. Every read that can reach an answer passes through here,
// and none of them ever gives a password.

import type { Predicate } from '../graph/catalog.js';
import { filled, type GraphColumn } from '../graph/column.js';
import { readFacts, readValue } from '../graph/facts.js';
import { VALUES_KEY } from '../graph/run-names.js';
import type { Segment } from '../posting/segment.js';
import type { Uids } from '../posting/uids.js';
import type { Fact, Value } from '../values/value.js';
import type { QueryContext } from './context.js';
import { columnsOf } from './predicates.js';

/** Nodes read between two chances to yield. */
const BATCH = 16_384;

export const NO_FACTS: readonly Fact[] = [];

type Languages = readonly string[] | undefined;
type Decoder<T> = (predicate: Predicate, segment: Segment, posting: number) => T;

/** Each node's value in the first of the languages that it has. Of a list, that is one element. */
export function storedValues(
  context: QueryContext,
  predicate: Predicate | undefined,
  langs: Languages,
  uids: Uids,
): Promise<(Value | undefined)[]> {
  return read(context, readable(context, predicate, langs), uids, readValue, undefined);
}

/** Each node's values, with their facets, in the first of the languages that it has. */
export function storedFacts(
  context: QueryContext,
  predicate: Predicate | undefined,
  langs: Languages,
  uids: Uids,
): Promise<(readonly Fact[])[]> {
  return read(context, readable(context, predicate, langs), uids, readFacts, NO_FACTS);
}

function readable({ graph }: QueryContext, predicate: Predicate | undefined, langs: Languages): GraphColumn[] {
  return predicate && predicate.type !== 'password' ? columnsOf(graph, predicate, langs) : [];
}

async function read<T>(
  context: QueryContext,
  columns: GraphColumn[],
  uids: Uids,
  decode: Decoder<T>,
  none: T,
): Promise<T[]> {
  const items = filled(uids.length, none);
  for (const { run, predicate } of columns) {
    for (let start = 0; start < uids.length; start += BATCH) {
      const batch = uids.length > BATCH ? uids.subarray(start, start + BATCH) : uids;
      await run.find(VALUES_KEY, batch, (i, segment, posting) => {
        if (items[start + i] === none) items[start + i] = decode(predicate, segment, posting);
      });
      if (context.shouldYield(batch.length)) await context.task.yield();
    }
  }
  return items;
}
