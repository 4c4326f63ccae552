// A predicate that the schema lacks has no values, and a query may well ask for one that nobody has written yet.
// Only a name that looks like a mistake makes the answer suspect, so only that gets a warning.

import type { Limits } from '../base/limits.js';
import { mapQuery } from '../dql/locate.js';
import { Scanner } from '../dql/scanner.js';
import type { Block, Field, Query } from '../dql/tree.js';
import { callsOf, fieldsUnder } from '../dql/walk.js';
import type { Catalog } from '../graph/catalog.js';
import { didYouMean, nearestName } from '../query/spelling-hints.js';

/** Each unknown name is compared with every predicate, so the work needs a bound. */
const MAX_NAMES = 20;

interface PredicateUse {
  readonly predicate: string;
}

/** A warning for each unknown predicate that is near a known one, or that shares a prefix such as `Place.` with one. */
export function misspeltPredicates(text: string, tree: Query, { predicates }: Catalog, limits: Limits): string[] {
  const unknown = new Set(usesIn(tree).flatMap(({ predicate }) => (predicates.has(predicate) ? [] : [predicate])));
  if (!unknown.size) return [];
  const known = [...predicates.keys()];
  const suspects = [...unknown].slice(0, MAX_NAMES).flatMap((name) => {
    const nearest = nearestName(name, known);
    const prefix = /^[\p{L}\p{N}_]+\./u.exec(name)?.[0];
    const isSuspect = nearest !== undefined || (prefix && known.some((other) => other.startsWith(prefix)));
    return isSuspect ? [{ name, nearest }] : [];
  });
  if (!suspects.length) return [];
  const map = mapQuery(text, limits);
  const uses = usesIn(map.query ?? tree);
  return suspects.map(({ name, nearest }) => {
    const use = uses.find(({ predicate }) => predicate === name);
    const { line, column } = new Scanner(text).place((use && map.nodes.get(use)) ?? 0);
    const problem = `there is no predicate ${name}, so it reads as empty`;
    return `Line ${line}, column ${column}: ${problem}.${didYouMean(nearest)}`;
  });
}

function usesIn(tree: Query): PredicateUse[] {
  return tree.kind === 'query' ? tree.blocks.flatMap((block) => [block, ...fieldsUnder(block)]).flatMap(usesAt) : [];
}

/** The keys in a facet filter are not predicates, so it is left out. */
function usesAt(node: Block | Field): PredicateUse[] {
  const { func, filter, groupBy = [] } = node as Block;
  const calls = 'args' in node ? [node] : callsOf(filter, func ? [func] : []);
  const args = calls.flatMap((call) => call.args);
  const weighted = args.flatMap((argument) => (argument.kind === 'weighted' ? argument.predicates : []));
  const parts: object[] = [node, ...('of' in node ? [node.of] : []), ...args, ...weighted, ...groupBy];
  return parts.filter((part): part is PredicateUse => 'predicate' in part);
}
