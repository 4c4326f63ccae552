// Calls of the functions that indexes offer.

import type { Awaitable } from '../../base/async.js';
import { blame } from '../../dql/blame.js';
import type { Argument, Call, WeightedPredicate } from '../../dql/tree.js';
import { VectorLiteral } from '../../dql/vector-literal.js';
import type { GraphColumn } from '../../graph/column.js';
import type { Hits, Search, SearchArgument, SearchFunction, SearchHints } from '../../indexes/contract.js';
import { functionFor, SEARCH_FUNCTIONS } from '../../indexes/registry.js';
import { indexOf, NO_UIDS, unionAll, type Uids } from '../../posting/uids.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { SEARCH_COST, type MatchCost } from '../planner/costs.js';
import { columnsOf, langsOf, predicateLabel, resolvePredicate, type PredicateUse } from '../predicates.js';
import { didYouMean, nearestName } from '../../base/spelling-hints.js';
import { errorSourceIn } from './error-source.js';
import type { Matcher } from './matcher.js';

export const NO_OPTIONS = {};

type Target = Pick<Search, 'column' | 'weighted'>;

/** A function that an index offers. It searches once for each language that its predicate is asked in. */
export class SearchMatcher implements Matcher {
  readonly best: SearchFunction['best'];
  readonly filtersFirst: SearchFunction['filtersFirst'];
  readonly standsAlone: boolean;
  protected readonly searches: readonly Search[];
  private readonly subject: Extract<Argument, { kind: 'predicate' | 'weighted' }>;
  private readonly fn: SearchFunction;
  private estimated: Promise<number | undefined> | undefined;

  constructor(
    protected readonly context: QueryContext,
    protected readonly call: Call,
  ) {
    const { name, options = NO_OPTIONS } = call;
    if (!SEARCH_FUNCTIONS.names.has(name)) throw unknownFunction(name);
    const subject = call.args[0] as Argument | undefined;
    if (subject?.kind !== 'predicate' && subject?.kind !== 'weighted') {
      throw invalidQuery(`${name}() needs a predicate as its first argument.`);
    }
    const targets = subject.kind === 'weighted' ? weightedTargets(context, call, subject.predicates) : [];
    if (subject.kind === 'predicate') for (const column of searched(context, call, subject)) targets.push({ column });
    const predicate = targets.at(0)?.column.predicate;
    const fn = functionFor(context.task.parts, SEARCH_FUNCTIONS, name, predicate?.type);
    if (subject.kind === 'weighted' && !fn.best) throw invalidQuery(`${name}() takes one predicate, not a list.`);
    const args = searchArguments(context, call);
    const { warn } = context;
    this.searches = targets.map(({ column, weighted }) => ({ name, column, weighted, args, options, warn }));
    this.subject = subject;
    this.fn = fn;
    this.best = fn.best;
    this.filtersFirst = fn.filtersFirst;
    // A ranking needs its index wherever it stands, and a geo function can use one if it is there.
    const isIndexed = fn.best !== undefined || (predicate?.type === 'geo' && predicate.indexes !== undefined);
    this.standsAlone = isIndexed && !fn.filtersFirst;
  }

  get cost(): MatchCost {
    return SEARCH_COST;
  }

  describe(): string {
    const { subject, call } = this;
    if (subject.kind === 'predicate') return `${call.name}(${predicateLabel(subject)})`;
    return `${call.name}([${subject.predicates.map(predicateLabel).join(', ')}])`;
  }

  find(within?: Uids, hints: SearchHints = NO_OPTIONS): Awaitable<Hits> {
    return this.search(within, hints);
  }

  estimate(): Awaitable<number | undefined> {
    // At the root, match() finds only values that share a trigram with its text, so it cannot change places.
    if (this.call.name === 'match' || this.filtersFirst) return undefined;
    if (this.searches.length && !this.fn.estimate) return undefined;
    return (this.estimated ??= this.sumOfEstimates());
  }

  protected blamed(error: unknown): unknown {
    return blame(error, errorSourceIn(this.call, error));
  }

  private async search(within: Uids | undefined, { limit, accept, isolated }: SearchHints): Promise<Hits> {
    const step = this.context.tracer?.begin(this.call, this.describe(), within?.length);
    const trace = step?.note;
    const found: Hits[] = [];
    for (const { name, column, weighted, args, options, warn } of this.searches) {
      try {
        found.push(
          await this.fn.search({ name, column, weighted, args, options, within, isolated, limit, accept, trace, warn }),
        );
      } catch (error) {
        throw this.blamed(error);
      }
    }
    const hits = found.length === 1 ? found[0] : combine(found, this.best);
    step?.end(hits.uids.length);
    return hits;
  }

  private async sumOfEstimates(): Promise<number | undefined> {
    let sum = 0;
    for (const search of this.searches) {
      try {
        const estimate = await this.fn.estimate?.(search);
        if (estimate === undefined) return undefined;
        sum += estimate;
      } catch (error) {
        throw this.blamed(error);
      }
    }
    return sum;
  }
}

function unknownFunction(name: string): Error {
  const nearest = nearestName(name, ['has', 'type', 'uid', 'uid_in', 'fuse', ...SEARCH_FUNCTIONS.names]);
  return invalidQuery(`There is no function named ${name}.${didYouMean(nearest)}`);
}

/** The arguments after the predicate, with variables replaced by what they hold. */
export function searchArguments({ variables }: QueryContext, { name, args }: Call): SearchArgument[] {
  return args.slice(1).map((argument): SearchArgument => {
    switch (argument.kind) {
      case 'literal':
      case 'list':
      case 'regexp':
        return argument;
      case 'vector':
        return new VectorLiteral(argument.numbers);
      case 'val':
        return { kind: 'values', values: variables.valued(argument.variable).values };
      case 'uids':
        return { kind: 'nodes', uids: variables.nodes(argument) };
      default:
        throw invalidQuery(`${name}() takes values after its predicate, not a ${argument.kind}.`);
    }
  });
}

function searched({ graph }: QueryContext, { name }: Call, use: PredicateUse): GraphColumn[] {
  const predicate = resolvePredicate(graph, use);
  if (predicate?.type === 'password') {
    throw invalidQuery(`${name}() cannot search the password ${predicate.name}. Select checkpwd() instead.`);
  }
  if (predicate?.type === 'uid') {
    throw invalidQuery(
      `${name}() needs values, but ${predicateLabel(use)} is an edge. Use uid_in(), has() or count().`,
    );
  }
  return predicate ? columnsOf(graph, predicate, langsOf(use)) : [];
}

function weightedTargets(context: QueryContext, call: Call, uses: readonly WeightedPredicate[]): Target[] {
  const weighted = uses.flatMap((use) => {
    return searched(context, call, use).map((column) => ({ column, weight: use.weight ?? 1 }));
  });
  for (const { column } of weighted)
    functionFor(context.task.parts, SEARCH_FUNCTIONS, call.name, column.predicate.type);
  return weighted.length ? [{ column: weighted[0].column, weighted }] : [];
}

/** The hits in any language, each with its best score. */
function combine(found: readonly Hits[], best: SearchFunction['best']): Hits {
  const uids: Uids = found.length ? unionAll(found.map((hits) => hits.uids)) : NO_UIDS;
  if (!best) return { uids };
  const better = best === 'highest' ? Math.max : Math.min;
  const scores = new Float64Array(uids.length).fill(better());
  for (const { uids: own, scores: ownScores } of found) {
    own.forEach((uid, row) => {
      const at = indexOf(uids, uid);
      scores[at] = better(scores[at], ownScores?.[row] ?? 0);
    });
  }
  return { uids, scores };
}
