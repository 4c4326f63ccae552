import type { Part } from '../base/parts.js';
import { writeJson } from '../formats/export.js';
import { importJson } from '../formats/json/import-json.js';
import { FORMAT_READERS, FORMAT_WRITERS } from '../formats/registry.js';
import { backupsPart } from './backups.js';

const FORMATS = ['json', 'jsonl', 'geojson'] as const;

/** Importing JSON, JSON Lines and GeoJSON files, and exporting JSON. */
export const jsonPart: Part = {
  name: 'json',
  includes: [backupsPart],
  provides: [
    FORMAT_READERS.provide(...FORMATS.map((name) => ({ name, read: importJson }))),
    FORMAT_WRITERS.provide({ name: 'json', write: writeJson }),
  ],
};
