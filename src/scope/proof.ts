// A proof is a chain of edges from the identity that ends in `uid`:
//
//   { proof(func: uid(0x7)) { proof: holds @filter(uid(0x2a)) { proof: uid } } }
//
// It is never run as it came. Its edges and filters are copied into a query of our own, whose answer has a known
// depth and one key, so no stored text, facet or alias can pass for the uid at the end.

import { hasCode } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import type { Data } from '../contract/service.js';
import { compileQuery } from '../dql/compile.js';
import { lowerQuery } from '../dql/lower.js';
import type { Block, Field, Filter, PredicateField, Query } from '../dql/tree.js';
import { validateQuery } from '../dql/validate.js';
import { blockVariables } from '../dql/variables.js';
import { forbidden, startingNodes } from './starts.js';

interface ProofGoal {
  readonly from: string;
  readonly to: string;
  readonly limits: Limits;
  readonly run: (proof: Query) => Promise<Data>;
}

const KEY = 'proof';

export async function checkProof(proof: unknown, goal: ProofGoal): Promise<void> {
  const { from, to, limits, run } = goal;
  try {
    const query = typeof proof === 'string' ? compileQuery(proof, limits)() : validateQuery(proof, limits);
    const block = rootOf(lowerQuery(query), goal);
    const edges = chainOf(block, goal);
    const data = await run(validateQuery(rebuild(block, edges, goal), limits));
    if (!reaches(data, edges.length + 1, to)) throw invalidProof(goal, `finds no path from ${from}`);
  } catch (error) {
    if (!hasCode(error, 'syntax', 'invalid-query', 'invalid-value', 'missing-index')) throw error;
    throw forbidden(`the proof for ${to} cannot run. ${error.message.replace(/\.$/, '')}`, error);
  }
}

function rootOf(query: Query, goal: ProofGoal): Block {
  if (query.kind !== 'query' || query.blocks.length !== 1) throw invalidProof(goal, 'must be one block');
  const [block] = query.blocks;
  const starts = block.func?.name === 'uid' ? startingNodes(block) : [];
  if (!starts.length || starts.some((uid) => uid !== goal.from)) {
    throw invalidProof(goal, `must start from uid(${goal.from}) alone`);
  }
  const { defines, uses } = blockVariables(block);
  if (defines.length || uses.length) throw invalidProof(goal, 'cannot have variables');
  return block;
}

function chainOf(block: Block, goal: ProofGoal): PredicateField[] {
  const edges: PredicateField[] = [];
  for (let node: Block | PredicateField = block; ;) {
    const field: Field | undefined = node.fields?.length === 1 ? node.fields[0] : undefined;
    if (node.normalize || node.groupBy || block.recurse) throw invalidProof(goal, 'cannot recurse, normalize or group');
    if (field?.kind === 'uid' && edges.length) return edges;
    if (field?.kind !== 'predicate' || field.facets)
      throw invalidProof(goal, 'must be a chain of edges that ends in uid');
    edges.push(field);
    node = field;
  }
}

function rebuild(block: Block, edges: readonly PredicateField[], { to }: ProofGoal): Query {
  const isTarget: Filter = { kind: 'call', name: 'uid', args: [{ kind: 'uids', uids: [to] }] };
  let field: Field = { kind: 'uid', alias: KEY };
  for (const { predicate, reverse, facetFilter, filter: own } of edges.toReversed()) {
    const last: boolean = field.kind === 'uid';
    const filter: Filter | undefined = !last ? own : own ? { kind: 'and', operands: [isTarget, own] } : isTarget;
    field = { kind: 'predicate', alias: KEY, predicate, reverse, facetFilter, filter, fields: [field] };
  }
  return { kind: 'query', blocks: [{ name: KEY, func: block.func, filter: block.filter, fields: [field] }] };
}

/** Whether `uid` stands exactly `depth` objects below this one. */
function reaches(node: unknown, depth: number, uid: string): boolean {
  if (typeof node !== 'object' || node === null || !(KEY in node)) return false;
  const next = node[KEY];
  return depth ? [next].flat().some((child) => reaches(child, depth - 1, uid)) : next === uid;
}

function invalidProof({ to }: ProofGoal, problem: string): Error {
  return forbidden(`the proof for ${to} ${problem}`);
}
