import type { Part } from '../base/parts.js';
import { FORMAT_READERS } from '../formats/registry.js';
import { importTable } from '../formats/table/import-table.js';
import { backupsPart } from './backups.js';

/** Importing CSV and TSV files. */
export const csvPart: Part = {
  name: 'csv',
  includes: [backupsPart],
  provides: [FORMAT_READERS.provide({ name: 'csv', read: importTable }, { name: 'tsv', read: importTable })],
};
