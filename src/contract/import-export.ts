import type { ScalarType } from '../dql/schema-tree.js';
import type { LostFacts } from './rescue.js';

/** What `import` reads. `rdf` is N-Triples and N-Quads, and `jsonl` is JSON Lines. */
export type ImportFormat = 'rdf' | 'json' | 'jsonl' | 'geojson' | 'csv' | 'tsv' | 'schema' | 'backup';

/** How far an import has come. */
export interface ImportProgress {
  /** Bytes of the source read so far, before any gunzipping. */
  bytes: number;
  /** The size of the source, when it is known. */
  totalBytes?: number;
  facts: number;
}

/** How to read a CSV or TSV file. Columns are named by their headers, in any letter case. */
export interface TableOptions {
  /** What stands between cells. */
  delimiter?: string;
  /** The line of the header, counting from 1. */
  headerLine?: number;
  /** The decimal mark, for numbers such as 1,234 that do not show it. */
  decimal?: '.' | ',';
  /** Whether 03/04/2031 has the day or the month first. */
  dateOrder?: 'dmy' | 'mdy';
  /** Two-digit years lie in the hundred years from this one: with 1950, 49 is 2049 and 50 is 1950. */
  firstYear?: number;
  /** Goes before the name of each predicate that a header gives, as in `'Person.'`. */
  prefix?: string;
  /** Another predicate for a column, or `null` to leave it out. */
  columns?: Record<string, string | null>;
  /** The type of a column, instead of the one that its cells suggest. */
  types?: Record<string, Exclude<ScalarType, 'uid'>>;
  /** Columns with several values to a cell, and what stands between the values. */
  lists?: Record<string, string>;
  /** Columns that refer to other nodes, and the predicate that holds those nodes' keys. */
  edges?: Record<string, string>;
  /** With `longitude`, the columns that make a point in the predicate `geo`. */
  latitude?: string;
  longitude?: string;
}

/** Everything is optional: an ordinary file needs no options. */
export interface ImportOptions extends TableOptions {
  /** Detected from the content when not given. */
  format?: ImportFormat;
  /** A label that `TextDecoder` knows, such as `'shift_jis'`. UTF-8, UTF-16 and Windows-1252 are detected. */
  encoding?: string;
  /**
   * What identifies a node, so that importing it again updates it: a table's column, a member of JSON objects or of
   * GeoJSON properties, or for RDF the predicate in which to keep each node's IRI.
   */
  key?: string;
  /** The `dgraph.type` of each row, GeoJSON feature or top-level JSON object. */
  type?: string;
  /** The predicate for a feature's geometry (`'geometry'` by default) or a row's point (`'location'`). */
  geo?: string;
  /** Writes to the uids that the file names, even where nodes have them already. Otherwise they are renumbered. */
  keepUids?: boolean;
  /** Drops all data and the schema first, as part of the import: if the import fails, they stay. */
  replace?: boolean;
  /** Called as the import advances. */
  onProgress?: (progress: ImportProgress) => void;
  /** Stops the import, leaving nothing of it behind. */
  signal?: AbortSignal;
}

/** What an import did. */
export interface ImportResult {
  format: ImportFormat;
  /** Facts that the source stated. */
  facts: number;
  /** Nodes that got a new uid. Those that keep theirs, as when a backup is restored, are not counted. */
  nodes: number;
  /** What was skipped, renamed or read as text, in sentences to show to a person. Absent when there is nothing. */
  warnings?: string[];
}

/** What `export` writes. Only `backup` holds both schema and data. */
export type ExportFormat = 'rdf' | 'json' | 'schema' | 'backup';

/** What to export. */
export interface ExportOptions {
  format: ExportFormat;
  /** With this, the export leaves out damaged blocks and reports each here. Without it, damage fails the export. */
  onLoss?: (lost: LostFacts) => void;
}
