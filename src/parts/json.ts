import type { Part } from '../base/parts.js';
import { importJson } from '../formats/json/import-json.js';
import { FORMAT_READERS } from '../formats/readers.js';

const FORMATS = ['json', 'jsonl', 'geojson'] as const;

/** Importing JSON, JSON Lines and GeoJSON files. */
export const json: Part = {
  name: 'json',
  provides: [FORMAT_READERS.provide(...FORMATS.map((name) => ({ name, read: importJson })))],
};
