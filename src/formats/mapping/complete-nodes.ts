// Defaults and required values. Only the whole file shows what a node lacks, since its facts may be anywhere in it.

import { GraphError } from '../../base/errors.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import type { ImportField, ImportSchema } from '../../contract/import-export.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import { difference, intersection, UidBuffer, union, type Uids } from '../../posting/uids.js';
import { fromJs } from '../../values/input.js';

/** The number of nodes that are read, or given a default, at a time. */
const BATCH_NODES = 4096;

/** Stores the defaults of the import's new nodes, and reports the nodes that it left without a required value. */
export async function completeNodes(sink: FactSink, schema: ImportSchema): Promise<void> {
  const types = Object.entries(schema.types)
    .map(([name, fields]) => ({ name, fields: fields.filter((field) => field.hasDefault || field.isRequired) }))
    .filter(({ fields }) => fields.length);
  if (!types.length) return;
  const stated = sink.facts;
  const created = sink.nodes.newUids();
  const nodesByType = await groupByType(sink.loader.graph, union(created, sink.updatedNodes.toSet()));
  for (const { name, fields } of types) {
    const nodes = nodesByType.get(name)?.toSet();
    if (!nodes) continue;
    for (const field of fields) {
      const lacking = await nodesWithout(sink.loader.graph, field, nodes);
      if (field.hasDefault) await addDefaults(sink, schema, name, field, intersection(lacking, created));
      else if (lacking.length) reportMissing(sink, `${name}.${field.name}`, lacking.length);
    }
  }
  await sink.flush();
  sink.facts = stated;
}

async function groupByType(graph: Graph, nodes: Uids): Promise<Map<unknown, UidBuffer>> {
  const byType = new Map<unknown, UidBuffer>();
  const predicate = graph.predicate(TYPE_PREDICATE);
  for (let from = 0; predicate && from < nodes.length; from += BATCH_NODES) {
    await graph.column(predicate).visit(nodes.subarray(from, from + BATCH_NODES), (uid, types) => {
      for (const { value } of types) {
        if (!byType.has(value)) byType.set(value, new UidBuffer());
        byType.get(value)?.push(uid);
      }
    });
  }
  return byType;
}

async function nodesWithout(graph: Graph, field: ImportField, nodes: Uids): Promise<Uids> {
  const predicate = graph.predicate(field.predicate);
  if (!predicate) return nodes;
  if (predicate.type !== 'uid') return difference(nodes, await graph.column(predicate).uids());
  const counts = await graph.edges(predicate, field.isReverse).counts(nodes);
  return nodes.filter((_, i) => !counts[i]);
}

async function addDefaults(sink: FactSink, schema: ImportSchema, type: string, field: ImportField, nodes: Uids) {
  for (let from = 0; from < nodes.length; from += BATCH_NODES) {
    const batch = nodes.subarray(from, from + BATCH_NODES);
    const inputs = await sink.loader.graph.task.race(schema.defaults({ type, field: field.name, count: batch.length }));
    batch.forEach((subject, i) => {
      const object = fromJs(inputs[i]);
      if (object) sink.add({ subject, predicate: field.predicate, object, lang: '', facets: undefined, line: 0 });
    });
    await sink.flush();
  }
}

function reportMissing(sink: FactSink, label: string, count: number): void {
  const problem = `${label} is required, but ${count === 1 ? '1 node has' : `${count} nodes have`} no value for it.`;
  if (sink.options.missingRequired === 'refuse')
    throw new GraphError('invalid-value', `${problem} Nothing was imported.`);
  sink.warnings.add(`${label} required`, `${problem} To refuse such a file, give missingRequired: 'refuse'.`);
}
