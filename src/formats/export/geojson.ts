import type { ExportOptions } from '../../contract/import-export.js';
import type { Graph } from '../../graph/graph.js';
import { unionAll } from '../../posting/uids.js';
import { encodeList, printEach } from './chunks.js';
import { jsonMembers, NodeList, predicateNamed, type ExportedField, type ExportedNode } from './nodes.js';
import { badExportOption, checkExportOptions } from './options.js';

/** Writes a feature for each node that has a shape. Its other values are the feature's properties. */
export async function* writeGeoJson(graph: Graph, options: ExportOptions): AsyncGenerator<Uint8Array> {
  checkExportOptions(options, ['type', 'key', 'geo']);
  const geo = options.geo && predicateNamed(graph, options.geo, options.type);
  if (geo && graph.predicate(geo)?.type !== 'geo')
    throw badExportOption('geo', `must name a geo predicate, and ${geo} is none`);
  const list = await NodeList.read(graph, options);
  const fields = list.fields.filter(({ predicate }) => predicate.type !== 'uid');
  const shapes = fields.filter(({ predicate }) => (geo ? predicate.name === geo : predicate.type === 'geo'));
  const batches = list.batches(fields, unionAll(shapes.map(({ subjects }) => subjects)));
  const features = printEach(batches, (nodes) => nodes.map((node) => printFeature(node, shapes)));
  yield* encodeList(features, ['{"type":"FeatureCollection","features":[', ',', '\n]}\n'], graph.task);
}

function printFeature({ id, facts }: ExportedNode, shapes: readonly ExportedField[]): string {
  const [field] = shapes.filter((shape) => facts.has(shape));
  const geometries = (facts.get(field) ?? []).flatMap(({ value }) => (value.type === 'geo' ? [value.value] : []));
  if (geometries.length) facts.delete(field);
  const geometry = geometries.length > 1 ? { type: 'GeometryCollection', geometries } : (geometries.at(0) ?? null);
  const properties = jsonMembers(facts).join(',');
  return `\n{"type":"Feature","id":${JSON.stringify(id)},"geometry":${JSON.stringify(geometry)},"properties":{${properties}}}`;
}
