// The file formats, by name. Parts supply them all.

import { ExtensionPoint } from '../base/parts.js';
import type { FactSink } from '../bulk/fact-sink.js';
import type { ExportFormat, ExportOptions, ImportFormat, ImportSchema } from '../contract/import-export.js';
import type { Graph } from '../graph/graph.js';
import type { TextSource } from './source/text.js';

/** Imports the files of one text format. */
export interface FormatReader {
  readonly name: ImportFormat;
  /** Resolves to the format that the file turned out to have, which may be a relative of the one detected. */
  read(text: TextSource, sink: FactSink, schema: ImportSchema | undefined): Promise<ImportFormat>;
}

export const FORMAT_READERS = new ExtensionPoint<FormatReader>((format) => `Importing ${format}`, {
  csv: ['csv', 'tsv', 'edges'],
  json: ['json', 'jsonl', 'geojson', 'node-link'],
  rdf: ['rdf'],
  graphFiles: ['turtle', 'graphml', 'gexf'],
});

/** Exports a snapshot in one format. */
export interface FormatWriter {
  readonly name: ExportFormat;
  /** Each chunk has its own buffer. `lastGiven` is the last uid that was allocated. */
  write(graph: Graph, options: ExportOptions, lastGiven: number): AsyncIterable<Uint8Array>;
}

export const FORMAT_WRITERS = new ExtensionPoint<FormatWriter>((format) => `The export format ${format}`, {
  rdf: ['rdf', 'ntriples'],
  json: ['json', 'node-link', 'geojson'],
  csv: ['csv'],
  backups: ['schema', 'backup'],
});
