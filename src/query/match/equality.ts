// `eq` with a few values, and `type`. Mostly the nodes of a value are exactly one list of an index, and need no search.

import { allReady, andThen, type Awaitable } from '../../base/async.js';
import type { Call } from '../../dql/tree.js';
import { TYPE_PREDICATE, type Predicate } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import type { Hits } from '../../indexes/contract.js';
import { scalarIndexOf, type ScalarKind } from '../../indexes/scalar/kinds.js';
import type { Run } from '../../posting/run.js';
import { unionAll, type Uids } from '../../posting/uids.js';
import { tryConvert } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import type { QueryContext } from '../context.js';
import { LIST_COST, VALUE_COST } from '../planner/costs.js';
import { asHits, type Constraint, type Matcher } from './matcher.js';
import { scanList } from './sets.js';

/** With more values, it is quicker to read all their lists in one pass, or to test the values of the candidates. */
const MAX_LISTS = 8;

/** The index that serves a predicate's equalities. */
interface EqualityIndex {
  readonly predicate: Predicate;
  readonly kind: ScalarKind;
  readonly run: string;
}

/** A catalog entry never changes, so neither does its index. `null` stands for none. */
const indexes = new WeakMap<Predicate, EqualityIndex | null>();

function equalityIndexOf(graph: Graph, name: string): EqualityIndex | null {
  const predicate = graph.predicate(name);
  if (!predicate) return null;
  let known = indexes.get(predicate);
  if (known === undefined) {
    const index = scalarIndexOf(graph.column(predicate));
    indexes.set(predicate, (known = index ? { predicate, kind: index.kind, run: index.run().name } : null));
  }
  return known;
}

/** Undefined unless the call is such an `eq`, and each of its values has a list of its own. */
export function equalityMatcher(context: QueryContext, call: Call): Matcher | undefined {
  const { name, args } = call;
  const subject = args[0];
  const operand = args[1];
  if (name !== 'eq' || args.length !== 2 || subject.kind !== 'predicate') return undefined;
  if (subject.lang ?? subject.reverse ?? subject.through) return undefined;
  if (operand.kind === 'literal') return listMatcher(context, call, subject.predicate, operand.value);
  if (operand.kind !== 'list' || !operand.values.length || operand.values.length > MAX_LISTS) return undefined;
  const lists = operand.values.map((text) => listMatcher(context, call, subject.predicate, text));
  return lists.every((list) => list !== undefined) ? anyList(lists) : undefined;
}

/** Undefined for a name so long that it shares its list with others. */
export function typeListMatcher(context: QueryContext, source: object, type: string): Matcher | undefined {
  return listMatcher(context, source, TYPE_PREDICATE, type);
}

function listMatcher(context: QueryContext, source: object, predicate: string, text: string) {
  const index = equalityIndexOf(context.graph, predicate);
  if (!index) return undefined;
  const given: Value = { type: 'string', value: text };
  const value = index.predicate.type === 'string' ? given : tryConvert(given, index.predicate.type);
  if (!value) return undefined;
  const key = index.kind.token(value);
  return index.kind.isLossy(key) ? undefined : new EqualityMatcher(context, source, index, value, key);
}

/** Candidates are looked up in each list, so a long list is never read whole to test a few nodes. */
function anyList(lists: readonly EqualityMatcher[]): Matcher {
  const [first] = lists;
  return {
    cost: { test: lists.length * LIST_COST.test, find: VALUE_COST.find },
    standsAlone: true,
    atMost: first.atMost && lists.length,
    field: first.field,
    describe: () => first.describe(),
    find: (within) =>
      andThen(allReady(lists.map((list) => list.find(within))), (hits) => ({
        uids: unionAll(hits.map(({ uids }) => uids)),
      })),
    estimate: () => andThen(allReady(lists.map((list) => list.estimate())), (sizes) => sizes.reduce((a, b) => a + b)),
    constraint: () => ({ values: lists.map(({ value }) => value) }),
  };
}

class EqualityMatcher implements Matcher {
  readonly cost = LIST_COST;
  readonly standsAlone = true;
  readonly atMost: number | undefined;
  readonly type: string | undefined;
  readonly field: string | undefined;

  constructor(
    private readonly context: QueryContext,
    private readonly source: object,
    private readonly index: EqualityIndex,
    readonly value: Value,
    private readonly key: string,
  ) {
    const { name, list, unique } = index.predicate;
    this.atMost = unique ? 1 : undefined;
    this.type = name === TYPE_PREDICATE ? (value.value as string) : undefined;
    this.field = list ? undefined : name;
  }

  describe(): string {
    return this.type === undefined ? `eq(${this.index.predicate.name})` : `type(${this.type})`;
  }

  find(within?: Uids): Awaitable<Hits> {
    const { run, key } = this;
    const step = this.context.tracer?.begin(this.source, this.describe(), within?.length);
    step?.note(this.index.kind.name);
    return asHits(within ? run.intersect(key, within) : run.uids(key), step);
  }

  estimate(): Awaitable<number> {
    return this.atMost ?? this.run.estimate(this.key);
  }

  count(): Awaitable<number> {
    return this.run.count(this.key);
  }

  scan(after: number, size: number): AsyncIterable<Uids> {
    return scanList(this.run, this.key, after, size);
  }

  constraint(): Constraint {
    return { values: [this.value] };
  }

  private get run(): Run<string> {
    return this.context.graph.run(this.index.run);
  }
}
