import type { Part } from '../base/parts.js';
import { FORMAT_READERS } from '../formats/readers.js';
import { importTable } from '../formats/table/import-table.js';

/** Importing CSV and TSV files. */
export const csv: Part = {
  name: 'csv',
  provides: [FORMAT_READERS.provide({ name: 'csv', read: importTable }, { name: 'tsv', read: importTable })],
};
