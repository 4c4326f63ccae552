// The values of a scalar predicate for the nodes of a level. Every read that can reach an answer passes through here,
// and none of them ever gives a password.

import type { Awaitable } from '../base/async.js';
import type { Predicate } from '../graph/catalog.js';
import { filled, type GraphColumn } from '../graph/column.js';
import { readFacts, readValue } from '../graph/facts.js';
import { VALUES_KEY, valuesRun } from '../graph/run-names.js';
import type { PostingVisitor } from '../posting/run.js';
import type { Segment } from '../posting/segment.js';
import type { Uids } from '../posting/uids.js';
import type { Fact, Value } from '../values/value.js';
import type { QueryContext } from './context.js';
import { columnsOf } from './predicates.js';

/** Nodes read between two chances to yield. */
const BATCH = 4096;

export const NO_FACTS: readonly Fact[] = [];

type Languages = readonly string[] | undefined;
type Decoder<T> = (predicate: Predicate, segment: Segment, posting: number) => T;

/** Each node's value in the first of the languages that it has. Of a list, that is one element. */
export function storedValues(
  context: QueryContext,
  predicate: Predicate | undefined,
  langs: Languages,
  uids: Uids,
): Awaitable<(Value | undefined)[]> {
  return read(context, predicate, langs, uids, readValue, undefined);
}

/** Each node's values, with their facets, in the first of the languages that it has. */
export function storedFacts(
  context: QueryContext,
  predicate: Predicate | undefined,
  langs: Languages,
  uids: Uids,
): Awaitable<(readonly Fact[])[]> {
  return read(context, predicate, langs, uids, readFacts, NO_FACTS);
}

function read<T>(
  context: QueryContext,
  predicate: Predicate | undefined,
  langs: Languages,
  uids: Uids,
  decode: Decoder<T>,
  none: T,
): Awaitable<T[]> {
  const items = filled(uids.length, none);
  if (!predicate || predicate.type === 'password') return items;
  const visitFrom = (start: number): PostingVisitor<number> => {
    return (i, segment, posting) => {
      if (items[start + i] === none) items[start + i] = decode(predicate, segment, posting);
    };
  };
  const reading =
    langs || uids.length > BATCH
      ? readInBatches(context, columnsOf(context.graph, predicate, langs), uids, visitFrom)
      : context.graph.run<number>(valuesRun(predicate, '')).find(VALUES_KEY, uids, visitFrom(0));
  return reading ? reading.then(() => items) : items;
}

async function readInBatches(
  context: QueryContext,
  columns: readonly GraphColumn[],
  uids: Uids,
  visitFrom: (start: number) => PostingVisitor<number>,
): Promise<void> {
  for (const { run } of columns) {
    for (let start = 0; start < uids.length; start += BATCH) {
      const batch = uids.subarray(start, start + BATCH);
      await run.find(VALUES_KEY, batch, visitFrom(start));
      if (context.shouldYield(batch.length)) await context.task.yield();
    }
  }
}
