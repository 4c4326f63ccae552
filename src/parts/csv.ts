import type { Part } from '../base/parts.js';
import { writeCsv } from '../formats/export/csv.js';
import { mappedReaders } from '../formats/mapping/mapping.js';
import { FORMAT_READERS, FORMAT_WRITERS } from '../formats/registry.js';
import { importTable } from '../formats/table/import-table.js';
import { backupsPart } from './backups.js';

/** Importing CSV, TSV and edge lists, and exporting CSV. */
export const csvPart: Part = {
  name: 'csv',
  includes: [backupsPart],
  provides: [
    FORMAT_READERS.provide(...mappedReaders(['csv', 'tsv', 'edges'], importTable)),
    FORMAT_WRITERS.provide({ name: 'csv', write: writeCsv }),
  ],
};
