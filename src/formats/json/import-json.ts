import type { ImportFormat } from '../../contract/import-export.js';
import { refuseGraphOptions } from '../check-options.js';
import { fileError } from '../errors.js';
import type { Mapping } from '../mapping/mapping.js';
import { toLineFeeds } from '../source/line-ends.js';
import type { TextSource } from '../source/text.js';
import { NodeLinkVisitor } from './node-link.js';
import { JsonStreamReader } from './reader.js';
import { RecordVisitor } from './records.js';

/** Imports JSON, JSON Lines, GeoJSON or a node-link graph. Which of them it was is known only at the end. */
export async function importJson(source: TextSource, mapping: Mapping): Promise<ImportFormat> {
  const { format } = mapping.options;
  source.convertLineEnds(toLineFeeds);
  await mapping.loadRecordKeys();
  const records = new RecordVisitor(mapping);
  const mayBeGraph = format ? format === 'node-link' : !startsAsJsonLines(source.text);
  const graph = mayBeGraph ? new NodeLinkVisitor(source.text, mapping, records) : undefined;
  const count = await new JsonStreamReader(source, source.task.limits, graph ?? records).readAll();
  if (await graph?.finish()) return 'node-link';
  if (format === 'node-link') throw fileError(1, 'a node-link graph needs "nodes", and "links" or "edges".');
  refuseGraphOptions(mapping.options);
  records.finish();
  return records.sawFeatures ? 'geojson' : count > 1 ? 'jsonl' : 'json';
}

function startsAsJsonLines(text: string): boolean {
  const [first, second = ''] = text.trimStart().split(/\n\s*/, 2);
  return first.startsWith('{') && first.trimEnd().endsWith('}') && second.startsWith('{');
}
