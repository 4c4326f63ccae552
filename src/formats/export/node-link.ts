// Node-link JSON in graphology's form. Each node has its key as `id` too, which is where D3 and NetworkX look for it.

import type { ExportOptions } from '../../contract/import-export.js';
import type { Graph } from '../../graph/graph.js';
import { encodeList, printEach } from './chunks.js';
import { jsonValue } from './dgraph-text.js';
import { jsonMembers, NodeList, type ExportedNode } from './nodes.js';
import { checkExportOptions } from './options.js';

const OPENING = '{"directed":true,"multigraph":true,"options":{"type":"directed","multi":true},"nodes":[';

export async function* writeNodeLink(graph: Graph, options: ExportOptions): AsyncGenerator<Uint8Array> {
  checkExportOptions(options, ['type', 'key']);
  const list = await NodeList.read(graph, options);
  const values = list.batches(list.fields.filter(({ predicate }) => predicate.type !== 'uid'));
  yield* encodeList(
    printEach(values, (nodes) => nodes.map(printNode)),
    [OPENING, ',', '\n],'],
    graph.task,
  );
  const edges = list.batches(list.fields.filter(({ predicate }) => predicate.type === 'uid'));
  yield* encodeList(
    printEach(edges, (nodes) => printEdges(nodes, list)),
    ['"edges":[', ',', '\n]}\n'],
    graph.task,
  );
}

function printNode({ id, facts }: ExportedNode): string {
  const key = JSON.stringify(id);
  return `\n{"id":${key},"key":${key},"attributes":{${jsonMembers(facts).join(',')}}}`;
}

/** An edge to a node outside the export is left out, since no library takes one. */
function* printEdges(nodes: readonly ExportedNode[], list: NodeList): Generator<string> {
  for (const { id, facts } of nodes) {
    for (const [{ name }, edges] of facts) {
      for (const { value, facets = [] } of edges) {
        if (value.type !== 'uid' || !list.has(value.value)) continue;
        const members = facets.map(
          ([key, facet]) => `,${JSON.stringify(key === 'relation' ? '_relation' : key)}:${jsonValue(facet)}`,
        );
        const ends = `"source":${JSON.stringify(id)},"target":${JSON.stringify(list.idOf(value.value))}`;
        yield `\n{${ends},"attributes":{"relation":${JSON.stringify(name)}${members.join('')}}}`;
      }
    }
  }
}
