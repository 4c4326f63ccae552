// `pocketgraph/dql`: DQL text to plain JSON and back, without a database.

import { DEFAULT_LIMITS } from './base/limits.js';
import { compileQuery } from './dql/compile.js';
import { locateInMutation, locateInQuery } from './dql/locate.js';
import { lowerQuery } from './dql/lower.js';
import type { MutationBlock, Nquad } from './dql/mutation-tree.js';
import type { Variables } from './dql/parameters.js';
import { mutationVariables, parseMutationBlock } from './dql/parse-mutation.js';
import { readNquads } from './dql/parse-nquads.js';
import { printTree } from './dql/print-query.js';
import type { Query } from './dql/tree.js';
import { validateQuery } from './dql/validate.js';
import { checkVariables } from './dql/variables.js';
import { printVerified } from './dql/verify.js';

export { checkScope } from './scope/check.js';
export type { Scope } from './contract/service.js';
export type { Variables } from './dql/parameters.js';
export { parseSchema } from './dql/parse-schema.js';
export type * from './dql/mutation-tree.js';
export type * from './dql/question-tree.js';
export type * from './dql/schema-tree.js';
export type * from './dql/tree.js';

/**
 * Parses a query into a tree, with its fragments spliced in and its `$variables` bound.
 * Refuses variables that are unused, undefined or of the wrong type.
 */
export function parseQuery(text: string, vars?: Variables): Query {
  try {
    const query = compileQuery(text, DEFAULT_LIMITS)(vars);
    checkVariables(query);
    return query;
  } catch (error) {
    throw locateInQuery(error, text, DEFAULT_LIMITS);
  }
}

/** Parses `{ set {…} delete {…} }`, or an `upsert` block, whose query may take `$variables`. */
export function parseMutation(text: string, vars?: Variables): MutationBlock {
  try {
    const request = parseMutationBlock(text, DEFAULT_LIMITS, vars);
    checkVariables(request.query ?? { kind: 'query', blocks: [] }, request.mutations.flatMap(mutationVariables));
    return request;
  } catch (error) {
    throw locateInMutation(error, text, DEFAULT_LIMITS);
  }
}

/** Parses the statements of a `set` or a `delete`. */
export function parseNquads(text: string): Nquad[] {
  const nquads: Nquad[] = [];
  readNquads(text, (nquad) => nquads.push(nquad));
  return nquads;
}

/** Renders a tree as DQL, with every name and value escaped. Refuses a malformed tree. */
export function printQuery(tree: Query): string {
  return printTree(lowerQuery(validateQuery(tree, DEFAULT_LIMITS)));
}

/** Renders a tree from anywhere as DQL, parses that again, and gives the text only if the same tree comes back. */
export function verifyQuery(tree: unknown): string {
  const query = validateQuery(tree, DEFAULT_LIMITS);
  checkVariables(query);
  return printVerified(lowerQuery(query), DEFAULT_LIMITS);
}
