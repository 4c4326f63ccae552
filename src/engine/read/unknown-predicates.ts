// A predicate that the schema lacks has no values, and a query may well ask for one that nobody has written yet.
// Only a name that looks like a mistake makes the answer suspect, so only that gets a warning.

import type { Limits } from '../../base/limits.js';
import { mapQuery } from '../../dql/locate.js';
import { Scanner } from '../../dql/scanner.js';
import type { Block, Field, Query } from '../../dql/tree.js';
import { callsOf } from '../../dql/walk.js';
import type { Catalog } from '../../graph/catalog.js';
import { didYouMean, nearestName } from '../../base/spelling-hints.js';

/** Each unknown name is compared with every predicate, so the work needs a bound. */
const MAX_NAMES = 20;

interface PredicateUse {
  readonly predicate: string;
}

/** A warning for each unknown predicate that is near a known one, or that shares a prefix such as `Place.` with one. */
export function misspeltPredicates(text: string, tree: Query, { predicates }: Catalog, limits: Limits): string[] {
  const unknown = usesIn(tree).filter(({ predicate }) => !predicates.has(predicate));
  if (!unknown.length) return [];
  const known = [...predicates.keys()];
  const suspects = [...new Set(unknown.map(({ predicate }) => predicate))].slice(0, MAX_NAMES).flatMap((name) => {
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
  const uses: PredicateUse[] = [];
  if (tree.kind === 'query') for (const block of tree.blocks) addUses(block, uses);
  return uses;
}

/** This runs for every new text, so it walks with plain loops. The keys in a facet filter are not predicates. */
function addUses(node: Block | Field, uses: PredicateUse[]): void {
  const { func, filter, groupBy, fields } = node as Block;
  if ('predicate' in node) uses.push(node);
  else if ('of' in node && node.of.kind === 'predicate') uses.push(node.of);
  for (const { args } of 'args' in node ? [node] : callsOf(filter, func ? [func] : [])) {
    for (const argument of args) {
      if ('predicate' in argument) uses.push(argument);
      else if (argument.kind === 'weighted') for (const use of argument.predicates) uses.push(use);
    }
  }
  if (groupBy) for (const key of groupBy) uses.push(key);
  if (fields) for (const field of fields) addUses(field, uses);
}
