// `pocketgraph/dql`: DQL text to plain JSON and back, without a database.

import { DEFAULT_LIMITS } from '../base/limits.js';
import { compileQuery } from './compile.js';
import { locateInMutation, locateInQuery } from './locate.js';
import type { MutationBlock, Nquad } from './mutation-tree.js';
import type { Variables } from './parameters.js';
import { mutationVariables, parseMutationBlock } from './parse-mutation.js';
import { readNquads } from './parse-nquads.js';
import { printTree } from './print-query.js';
import type { Query } from './tree.js';
import { validateQuery } from './validate.js';
import { checkVariables } from './variables.js';
import { printVerified } from './verify.js';

export { checkScope } from '../scope/check.js';
export type { Scope } from '../engine/service.js';
export type { Variables } from './parameters.js';
export { parseSchema } from './parse-schema.js';
export type * from './mutation-tree.js';
export type * from './schema-tree.js';
export type * from './tree.js';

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
  return printTree(validateQuery(tree, DEFAULT_LIMITS));
}

/** Renders a tree from anywhere as DQL, parses that again, and gives the text only if the same tree comes back. */
export function verifyQuery(tree: unknown): string {
  const query = validateQuery(tree, DEFAULT_LIMITS);
  checkVariables(query);
  return printVerified(query, DEFAULT_LIMITS);
}
