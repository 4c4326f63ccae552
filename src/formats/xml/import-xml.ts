import type { ImportFormat } from '../../contract/import-export.js';
import { GraphImporter } from '../graph/graph-importer.js';
import type { Mapping } from '../mapping/mapping.js';
import type { TextSource } from '../source/text.js';
import { GexfVisitor } from './gexf.js';
import { GraphmlVisitor } from './graphml.js';
import { XmlGraph } from './xml-graph.js';
import { XmlReader } from './xml-reader.js';

export async function importXml(
  format: 'graphml' | 'gexf',
  source: TextSource,
  mapping: Mapping,
): Promise<ImportFormat> {
  await mapping.loadRecordKeys();
  const reader = new XmlReader(source, mapping.sink);
  const graph = new XmlGraph(new GraphImporter(mapping), reader.expansion, source.task.limits);
  await reader.read(format, format === 'graphml' ? new GraphmlVisitor(graph) : new GexfVisitor(graph));
  await graph.importer.finish();
  return format;
}
