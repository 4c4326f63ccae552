// Runs a DQL request: its query, and then those of its mutations whose conditions hold.

import type { BinaryOptions, MutateResult } from '../contract/service.js';
import { blame } from '../dql/blame.js';
import type { Mutation } from '../dql/mutation-tree.js';
import type { DataQuery } from '../dql/tree.js';
import { blockVariables } from '../dql/variables.js';
import type { Graph } from '../graph/graph.js';
import { runUpsertQuery, type UpsertVariables } from '../query/execute.js';
import { Edits } from './edits.js';
import { JsonMutationReader, referencesIn } from './from-json.js';
import { addNquad } from './from-nquads.js';
import { NodeResolver } from './node-resolver.js';
import { checkUnwrittenValues } from './unwritten-values.js';
import type { WriteContext } from './write-context.js';

/** A request with its text parsed and its variables checked. */
export interface ParsedRequest {
  readonly query: DataQuery | undefined;
  readonly mutations: readonly ParsedMutation[];
}

export interface ParsedMutation extends Mutation {
  readonly setJson?: unknown;
  readonly deleteJson?: unknown;
  readonly remove?: readonly string[];
  readonly keepFacets?: boolean;
}

export async function runRequest(
  context: WriteContext,
  { query, mutations }: ParsedRequest,
  options: BinaryOptions,
): Promise<MutateResult> {
  const { graph } = context;
  const found = query && (await runUpsertQuery(graph, query, options));
  const defined = new Set(query?.blocks.flatMap((block) => blockVariables(block).defines));
  const active = activeMutations(mutations, found?.variables);
  let nodes: NodeResolver;
  let edits: Edits[];
  // After a collision the allocator knows of the uid that the request named, so the new nodes get others.
  do {
    nodes = new NodeResolver(context.uids, found && { variables: found.variables, defined });
    edits = [];
    for (const mutation of active) edits.push(await editsOf(mutation, nodes, graph));
  } while (nodes.collided);
  const warnings = found ? checkUnwrittenValues(nodes.valuesWritten, found.variables, edits) : [];
  for (const one of edits) await context.apply(one);
  return { uids: nodes.created(), ...(found && { data: found.answer.data }), ...(warnings.length && { warnings }) };
}

function activeMutations(mutations: readonly ParsedMutation[], variables: UpsertVariables | undefined) {
  try {
    return mutations.filter(({ condition }) => !condition || variables?.holds(condition));
  } catch (error) {
    throw blame(error, { trees: { conditions: mutations.flatMap(({ condition }) => condition ?? []) } });
  }
}

async function editsOf(mutation: ParsedMutation, nodes: NodeResolver, { task, state }: Graph): Promise<Edits> {
  const edits = new Edits(mutation.keepFacets);
  for (const name of mutation.remove ?? []) {
    const [variable] = referencesIn(name);
    if (variable === undefined) edits.removed.push(nodes.named(name, true));
    else for (const uid of nodes.inVariable(variable, true)) edits.removed.push(uid);
  }
  for (const deleting of [true, false]) {
    const nquads = deleting ? mutation.delete : mutation.set;
    for (let i = 0; i < nquads.length; i++) {
      addNquad(edits, nquads[i], nodes, deleting);
      if (i % 1024 === 1023 && task.shouldYield) await task.yield();
    }
    const json = deleting ? mutation.deleteJson : mutation.setJson;
    if (json === undefined || json === null) continue;
    const { catalog } = state;
    const reader = new JsonMutationReader(edits, { nodes, catalog, limits: task.limits, deleting });
    const objects: readonly unknown[] = Array.isArray(json) ? json : [json];
    let i = 0;
    const place = () => (deleting ? 'delete' : 'set') + (objects === json ? `[${i}]` : '');
    for (; i < objects.length; i++) {
      reader.add(objects[i], place);
      if (i % 256 === 255 && task.shouldYield) await task.yield();
    }
  }
  return edits;
}
