import type { Part } from '../base/parts.js';
import { runImport } from '../engine/jobs/import.js';
import { IMPORTERS } from '../engine/jobs/importer.js';
import { writeBackup } from '../formats/backup.js';
import { writeSchema } from '../formats/export/dgraph.js';
import { FORMAT_WRITERS } from '../formats/registry.js';
import { blobsPart } from './blobs.js';

/** Exporting and importing backups and schema files. It comes with each of the other file formats. */
export const backupsPart: Part = {
  name: 'backups',
  includes: [blobsPart],
  provides: [
    IMPORTERS.provide({ name: 'import', run: runImport }),
    FORMAT_WRITERS.provide(
      { name: 'backup', write: (graph, _, lastGiven) => writeBackup(graph, lastGiven) },
      { name: 'schema', write: writeSchema },
    ),
  ],
};
