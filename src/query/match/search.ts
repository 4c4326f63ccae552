// Calls of the functions that indexes offer.

import { blame } from '../../dql/blame.js';
import type { Argument, Call, WeightedPredicate } from '../../dql/tree.js';
import type { GraphColumn } from '../../graph/column.js';
import type { Hits, Search, SearchArgument, SearchFunction } from '../../indexes/contract.js';
import { functionFor, SEARCH_FUNCTIONS } from '../../indexes/registry.js';
import { indexOf, NO_UIDS, unionAll, type Uids } from '../../posting/uids.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { columnsOf, langsOf, predicateLabel, resolvePredicate, type PredicateUse } from '../predicates.js';
import { didYouMean, nearestName } from '../spelling-hints.js';
import { errorSourceIn } from './error-source.js';
import type { Matcher } from './matcher.js';

export const NO_OPTIONS = {};

type Target = Pick<Search, 'column' | 'weighted'>;

export function searchMatcher(context: QueryContext, call: Call): Matcher {
  const { name, options = NO_OPTIONS } = call;
  if (!SEARCH_FUNCTIONS.names.has(name)) throw unknownFunction(name);
  const subject = call.args[0] as Argument | undefined;
  if (subject?.kind !== 'predicate' && subject?.kind !== 'weighted') {
    throw invalidQuery(`${name}() needs a predicate as its first argument.`);
  }
  const targets = subject.kind === 'weighted' ? weightedTargets(context, call, subject.predicates) : [];
  if (subject.kind === 'predicate') for (const column of searched(context, call, subject)) targets.push({ column });
  const fn = functionFor(context.task.parts, SEARCH_FUNCTIONS, name, targets[0]?.column.predicate.type);
  if (subject.kind === 'weighted' && !fn.best) throw invalidQuery(`${name}() takes one predicate, not a list.`);
  const args = searchArguments(context, call);
  const { warn } = context;

  return {
    best: fn.best,
    filtersFirst: fn.filtersFirst,
    async find(within, hints) {
      const step = context.tracer?.begin(call, `${name}(${describe(subject)})`, within?.length);
      const limit = hints?.limit;
      const accept = hints?.accept;
      const found: Hits[] = [];
      for (const { column, weighted } of targets) {
        try {
          found.push(
            await fn.search({ name, column, weighted, args, options, within, limit, accept, trace: step?.note, warn }),
          );
        } catch (error) {
          throw blame(error, errorSourceIn(call, error));
        }
      }
      const hits = found.length === 1 ? found[0] : combine(found, fn.best);
      step?.end(hits.uids.length);
      return hits;
    },
    async estimate() {
      // At the root, match() finds only values that share a trigram with its text, so it cannot change places.
      if (name === 'match' || fn.filtersFirst) return undefined;
      let sum = 0;
      for (const { column, weighted } of targets) {
        try {
          const estimate = await fn.estimate?.({ name, column, weighted, args, options, warn });
          if (estimate === undefined) return undefined;
          sum += estimate;
        } catch (error) {
          throw blame(error, errorSourceIn(call, error));
        }
      }
      return sum;
    },
  };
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

function describe(subject: Extract<Argument, { kind: 'predicate' | 'weighted' }>): string {
  return subject.kind === 'predicate'
    ? predicateLabel(subject)
    : `[${subject.predicates.map(predicateLabel).join(', ')}]`;
}
