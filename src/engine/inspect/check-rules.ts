// Writes keep the rules true, so data that breaks one comes from damage, as after restoring a rescued backup.

import type { Graph } from '../../graph/graph.js';
import { checkAcyclic } from '../../mutation/rules/acyclic.js';
import { nodesWithoutKey } from '../../mutation/rules/keys.js';
import { checkOneOf } from '../../mutation/rules/one-of.js';
import { isViolation } from '../../mutation/rules/violation.js';
import { formatUid } from '../../values/value.js';

/** One problem for each `@oneof`, `@acyclic` or key that the data breaks. */
export async function brokenRules(graph: Graph): Promise<string[]> {
  const problems: string[] = [];
  for (const predicate of graph.predicates()) {
    try {
      await checkOneOf(graph, predicate);
      await checkAcyclic(graph, predicate);
    } catch (error) {
      if (!isViolation(error)) throw error;
      problems.push(error.message);
    }
  }
  for (const { name, key } of graph.types().values()) {
    const nodes = key ? await nodesWithoutKey(graph, name, key) : [];
    if (nodes.length)
      problems.push(`${name}: ${nodes.length} nodes, such as ${formatUid(nodes[0])}, lack the key ${key?.field}.`);
  }
  return problems;
}
