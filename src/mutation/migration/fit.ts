// Finds the data that an app's schema does not fit, and says which step of a migration would mend it.

import { GraphError } from '../../base/errors.js';
import type { RequiredField } from '../../contract/migration.js';
import type { Schema } from '../../dql/schema-tree.js';
import type { Predicate } from '../../graph/catalog.js';
import { nodesOfType } from '../../graph/compound.js';
import type { Graph } from '../../graph/graph.js';
import { VALUES_KEY } from '../../graph/run-names.js';
import { difference, type Uids } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import { hasFacts } from '../alter.js';

/** A message names this many nodes, and counts the others. */
const MAX_NAMED_NODES = 5;

/** Spells a required field as the catalog notes it. */
export function requirementOf([type, predicate]: RequiredField): string {
  return `${type} ${predicate}`;
}

/** A message for each of the fields that some node lacks. */
export async function missingRequired(graph: Graph, required: readonly RequiredField[]): Promise<string[]> {
  const problems: string[] = [];
  for (const [type, name] of required) {
    const lacking = await nodesLacking(graph, graph.predicate(name), await nodesOfType(graph, type));
    if (!lacking.length) continue;
    const advice = `Give it a default(), or store values in a migration, with m.fill('${name}', value).`;
    problems.push(`${name} is required, but is missing on ${listNodes(lacking)}. ${advice}`);
  }
  return problems;
}

async function nodesLacking(graph: Graph, predicate: Predicate | undefined, nodes: Uids): Promise<Uids> {
  if (!predicate || !nodes.length) return nodes;
  if (predicate.type !== 'uid')
    return difference(nodes, await graph.column(predicate).run.intersect(VALUES_KEY, nodes));
  const hasEdge = new Uint8Array(nodes.length);
  await graph.edges(predicate).read(nodes, (i) => (hasEdge[i] = 1));
  return nodes.filter((_, i) => !hasEdge[i]);
}

/** A message for each of the schema's types that has data in a field which the schema no longer names. */
export async function forgottenFields(graph: Graph, wanted: Schema): Promise<string[]> {
  const declared = new Set(wanted.predicates.map(({ name }) => name));
  const problems: string[] = [];
  for (const predicate of graph.predicates()) {
    const { name } = predicate;
    const isOfType = wanted.types.some((type) => name.startsWith(`${type.name}.`));
    if (declared.has(name) || !isOfType || !(await hasFacts(graph, predicate))) continue;
    const advice = `In a migration, m.rename('${name}', …) keeps its data, and m.drop('${name}') deletes it.`;
    problems.push(`${name} holds data, but the schema has no such field. ${advice}`);
  }
  return problems;
}

/** Refuses to make a list single while a node has more than one value in it. */
export async function refuseSeveralValues(graph: Graph, predicate: Predicate): Promise<void> {
  const nodes: number[] = [];
  if (predicate.type === 'uid') {
    for await (const { segment, firstKey, endKey } of graph.edges(predicate).scan()) {
      const { keys } = segment;
      // A long list goes on in the next block, so the lists are counted by the run and not by the slice.
      for (let at = firstKey; at < endKey; at++)
        if (nodes.at(-1) !== keys[at] && (await graph.edges(predicate).count(keys[at])) > 1) nodes.push(keys[at]);
    }
  } else {
    for await (const { uids, values } of graph.column(predicate).scan())
      for (const [i, uid] of uids.entries()) if (values[i].length > 1) nodes.push(uid);
  }
  if (!nodes.length) return;
  const message = `${predicate.name} cannot become a single value, since there are several on ${listNodes(nodes)}.`;
  throw new GraphError('invalid-schema', message, { field: predicate.name });
}

function listNodes(nodes: Uids | number[]): string {
  const named = Array.from(nodes.slice(0, MAX_NAMED_NODES), formatUid).join(', ');
  return nodes.length > MAX_NAMED_NODES ? `${named} and ${nodes.length - MAX_NAMED_NODES} more nodes` : named;
}
