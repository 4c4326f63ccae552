import type { Part } from '../base/parts.js';
import { writeRdf } from '../formats/export/dgraph.js';
import { writeNtriples } from '../formats/export/ntriples.js';
import { mappedReaders } from '../formats/mapping/mapping.js';
import { importRdf } from '../formats/rdf/import-rdf.js';
import { FORMAT_READERS, FORMAT_WRITERS } from '../formats/registry.js';
import { backupsPart } from './backups.js';

/** Importing and exporting N-Triples and N-Quads. */
export const rdfPart: Part = {
  name: 'rdf',
  includes: [backupsPart],
  provides: [
    FORMAT_READERS.provide(...mappedReaders(['rdf'], importRdf)),
    FORMAT_WRITERS.provide({ name: 'rdf', write: writeRdf }, { name: 'ntriples', write: writeNtriples }),
  ],
};
