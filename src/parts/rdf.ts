import type { Part } from '../base/parts.js';
import { writeRdf } from '../formats/export.js';
import { importRdf } from '../formats/import-rdf.js';
import { FORMAT_READERS, FORMAT_WRITERS } from '../formats/registry.js';
import { backupsPart } from './backups.js';

/** Importing N-Triples and N-Quads files, and exporting N-Quads. */
export const rdfPart: Part = {
  name: 'rdf',
  includes: [backupsPart],
  provides: [
    FORMAT_READERS.provide({ name: 'rdf', read: (text, sink) => importRdf(text, sink).then(() => 'rdf') }),
    FORMAT_WRITERS.provide({ name: 'rdf', write: writeRdf }),
  ],
};
