import { GraphError, hasCode } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { compileQuery } from './compile.js';
import { printTree } from './print-query.js';
import type { Query } from './tree.js';

/** Prints a valid tree, and checks that the text parses back to the same tree. */
export function printVerified(query: Query, limits: Limits): string {
  const text = printTree(query);
  let cause: unknown;
  try {
    // The tree has met the limits. Its text is longer, and its parentheses count as levels.
    const parsed = compileQuery(text, { ...limits, querySize: Infinity, depth: 2 * limits.depth + 2 })();
    if (sameJson(parsed, query)) return text;
  } catch (error) {
    if (!hasCode(error, 'syntax', 'invalid-query')) throw error;
    cause = error;
  }
  throw new GraphError('invalid-query', 'No DQL text means exactly this tree. Check its functions.', { cause });
}

function sameJson(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  const members = new Map(Object.entries(b));
  const entries = Object.entries(a);
  return entries.length === members.size && entries.every(([key, member]) => sameJson(member, members.get(key)));
}
