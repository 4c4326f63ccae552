// `eq` with one value, and `type`. Mostly their nodes are exactly one list of an index, and no search is needed.

import type { Awaitable } from '../../base/async.js';
import type { Call } from '../../dql/tree.js';
import { TYPE_PREDICATE, type Predicate } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import type { Hits } from '../../indexes/contract.js';
import { scalarIndexOf, type ScalarKind } from '../../indexes/scalar/kinds.js';
import type { Run } from '../../posting/run.js';
import type { Uids } from '../../posting/uids.js';
import { tryConvert } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import type { QueryContext } from '../context.js';
import { LIST_COST } from '../planner/costs.js';
import { asHits, type Constraint, type Matcher } from './matcher.js';
import { scanList } from './sets.js';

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

/** Undefined unless the call is such an `eq`, and its value has a list of its own. */
export function equalityMatcher(context: QueryContext, call: Call): Matcher | undefined {
  const { name, args } = call;
  const subject = args[0];
  const operand = args[1];
  if (name !== 'eq' || args.length !== 2 || subject.kind !== 'predicate' || operand.kind !== 'literal')
    return undefined;
  return (subject.lang ?? subject.reverse ?? subject.through)
    ? undefined
    : listMatcher(context, call, subject.predicate, operand.value);
}

/** Undefined for a name so long that it shares its list with others. */
export function typeListMatcher(context: QueryContext, source: object, type: string): Matcher | undefined {
  return listMatcher(context, source, TYPE_PREDICATE, type);
}

function listMatcher(context: QueryContext, source: object, predicate: string, text: string): Matcher | undefined {
  const index = equalityIndexOf(context.graph, predicate);
  if (!index) return undefined;
  const given: Value = { type: 'string', value: text };
  const value = index.predicate.type === 'string' ? given : tryConvert(given, index.predicate.type);
  if (!value) return undefined;
  const key = index.kind.token(value);
  return index.kind.isLossy(key) ? undefined : new EqualityMatcher(context, source, index, value, key);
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
    private readonly value: Value,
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
