import { blame } from '../../dql/blame.js';
import { blockVariables } from '../../dql/variables.js';
import type { Graph } from '../../graph/graph.js';
import type { TentativeUids, UidAllocator } from '../../journal/uid-allocator.js';
import { applyEdits } from '../../mutation/apply.js';
import type { Draft } from '../../mutation/draft.js';
import { Edits } from '../../mutation/edits.js';
import { finishWrite } from '../../mutation/finish.js';
import { JsonMutationReader, referencesIn } from '../../mutation/from-json.js';
import { addNquad } from '../../mutation/from-nquads.js';
import { undefinedVariable, type NodeResolver } from '../../mutation/node-resolver.js';
import { runUpsertQuery, type UpsertVariables } from '../../query/execute.js';
import { FastPathWrite } from './fast-path.js';
import type { ParsedMutation, ParsedRequest } from './parse-request.js';
import { RequestNodes } from './request-nodes.js';
import type { ResolvedRequest } from './resolved-request.js';
import { checkUnwrittenValues } from './unwritten-values.js';

export async function resolveMutation(
  graph: Graph,
  { query, mutations, objects, binary }: ParsedRequest,
  allocator: UidAllocator,
  tentative?: TentativeUids,
): Promise<ResolvedRequest> {
  const fast = objects && (await FastPathWrite.readYielding(objects, graph.state.catalog, graph.task));
  if (fast) return fast.resolve(allocator, tentative);
  const upsert = query && (await runUpsertQuery(graph, query, { binary }));
  const defined = new Set(query?.blocks.flatMap((block) => blockVariables(block).defines));
  const active = activeMutations(mutations, upsert?.variables);
  for (;;) {
    const nodes = new RequestNodes(allocator, tentative, upsert && { bound: upsert.variables, defined });
    const edits: Edits[] = [];
    for (const mutation of active) edits.push(await editsOf(mutation, nodes, graph));
    // The request named a uid that it had just given to a new node. Now that the allocator knows of it, number them again.
    if (nodes.collided) continue;
    if (!upsert) return { edits, result: { uids: nodes.created() } };
    const warnings = checkUnwrittenValues(nodes.valuesWritten, upsert.variables, edits);
    return { edits, result: { uids: nodes.created(), data: upsert.answer.data, ...(warnings.length && { warnings }) } };
  }
}

function activeMutations(mutations: readonly ParsedMutation[], variables: UpsertVariables | undefined) {
  try {
    return mutations.filter(({ condition }) => !condition || variables?.holds(condition));
  } catch (error) {
    throw blame(error, { trees: { conditions: mutations.flatMap(({ condition }) => condition ?? []) } });
  }
}

export async function applyResolved(draft: Draft, { edits }: ResolvedRequest): Promise<void> {
  for (const one of edits) await applyEdits(draft, one);
  await finishWrite(draft);
}

async function editsOf(mutation: ParsedMutation, nodes: NodeResolver, { task, state }: Graph): Promise<Edits> {
  const edits = new Edits();
  edits.keepsFacets = mutation.keepFacets ?? false;
  for (const name of mutation.remove ?? []) {
    const [variable] = referencesIn(name);
    if (variable === undefined) edits.removed.push(nodes.named(name, true));
    else if (!nodes.variables?.has(variable)) throw undefinedVariable(variable);
    else for (const uid of nodes.variables.nodes(variable, true)) edits.removed.push(uid);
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
