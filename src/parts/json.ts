import type { Part } from '../base/parts.js';
import { writeJson } from '../formats/export/dgraph.js';
import { writeGeoJson } from '../formats/export/geojson.js';
import { writeNodeLink } from '../formats/export/node-link.js';
import { importJson } from '../formats/json/import-json.js';
import { mappedReaders } from '../formats/mapping/mapping.js';
import { FORMAT_READERS, FORMAT_WRITERS } from '../formats/registry.js';
import { backupsPart } from './backups.js';

/** Importing and exporting JSON, GeoJSON and node-link graphs, and importing JSON Lines. */
export const jsonPart: Part = {
  name: 'json',
  includes: [backupsPart],
  provides: [
    FORMAT_READERS.provide(...mappedReaders(['json', 'jsonl', 'geojson', 'node-link'], importJson)),
    FORMAT_WRITERS.provide(
      { name: 'json', write: writeJson },
      { name: 'geojson', write: writeGeoJson },
      { name: 'node-link', write: writeNodeLink },
    ),
  ],
};
