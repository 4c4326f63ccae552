import { ExtensionPoint } from '../base/parts.js';
import type { FactSink } from '../bulk/fact-sink.js';
import type { ImportFormat } from '../contract/import-export.js';
import type { TextSource } from './source/text.js';

/** Imports the files of one text format. */
export interface FormatReader {
  readonly name: ImportFormat;
  /** Resolves to the format that the file turned out to have, which may be a relative of the one detected. */
  read(text: TextSource, sink: FactSink): Promise<ImportFormat>;
}

/** Backups, schema files and every export need no part, so an app can always get its data out and back in. */
export const FORMAT_READERS = new ExtensionPoint<FormatReader>((format) => `Importing ${format}`, {
  csv: ['csv', 'tsv'],
  json: ['json', 'jsonl', 'geojson'],
  rdf: ['rdf'],
});
