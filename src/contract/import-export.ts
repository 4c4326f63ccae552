import type { ScalarType } from '../dql/schema-tree.js';
import type { LostFacts } from './rescue.js';

/**
 * What `import` reads. `rdf` is N-Triples and N-Quads, `turtle` is Turtle and TriG, `jsonl` is JSON Lines, and `edges`
 * is an edge list or a table of edges.
 */
export type ImportFormat =
  | 'rdf'
  | 'json'
  | 'jsonl'
  | 'geojson'
  | 'csv'
  | 'tsv'
  | 'schema'
  | 'backup'
  | 'turtle'
  | 'edges'
  | 'node-link'
  | 'graphml'
  | 'gexf';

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
  /** The names of the columns, for a file that has no header. */
  header?: readonly string[];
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
   * GeoJSON properties, or the predicate in which to keep each node's IRI (RDF) or id (a graph file).
   */
  key?: string;
  /** The type of each row, feature, top-level object or node. The file's names go to the fields of a typed schema. */
  type?: string;
  /** What happens when the file leaves a node without a `required()` value. The default is a warning. */
  missingRequired?: 'warn' | 'refuse';
  /** The predicate, or the field of `type`, for the edges of a graph file. It is `link` unless the file names one. */
  relation?: string;
  /** Overrides what a graph file says of its edges. An undirected edge is stored in both directions. */
  directed?: boolean;
  /** The IRI against which a Turtle file's relative IRIs are resolved. */
  base?: string;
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
  /** What was guessed, invented, merged or left out, in sentences to show to a person. Absent when there is nothing. */
  warnings?: string[];
}

/** What an import needs to know of a field of a typed schema, beyond the declaration of its predicate. */
export interface ImportField {
  readonly name: string;
  readonly predicate: string;
  /** For an edge, the type that it leads to, unless there are several. */
  readonly target?: string;
  /** True if the field follows its predicate backwards. */
  readonly isReverse?: boolean;
  /** For an edge, the type of each facet. */
  readonly facets?: Readonly<Record<string, ScalarType>>;
  readonly isRequired?: boolean;
  readonly hasDefault?: boolean;
  /** True if the field holds any JSON value, as JSON text. */
  readonly isJson?: boolean;
  readonly hasOnUpdate?: boolean;
  /** True if the edges of its predicate keep an order. */
  readonly isOrdered?: boolean;
}

/** The typed schema that a handle was opened with, as an import sees it. */
export interface ImportSchema {
  /** The fields of each type. */
  readonly types: Readonly<Record<string, readonly ImportField[]>>;
  /** Gives a field's default for each of `count` new nodes. It runs on the page, where the schema's functions are. */
  readonly defaults: (request: DefaultsRequest) => Promise<unknown[]>;
}

export interface DefaultsRequest {
  readonly type: string;
  readonly field: string;
  readonly count: number;
}

/** What `export` writes. Only `backup` holds both schema and data. `rdf` and `json` are Dgraph's forms. */
export type ExportFormat = 'rdf' | 'json' | 'schema' | 'backup' | 'ntriples' | 'node-link' | 'geojson' | 'csv';

/** What to export. */
export interface ExportOptions {
  format: ExportFormat;
  /** With this, the export leaves out damaged blocks and reports each here. Without it, damage fails the export. */
  onLoss?: (lost: LostFacts) => void;
  /** For `node-link`, `geojson` and `csv`: only the nodes of this type, with its fields under their own names. */
  type?: string;
  /** The predicate that holds each node's id, or for `ntriples` its IRI. */
  key?: string;
  /** For `geojson`: the predicate that holds each feature's geometry. */
  geo?: string;
  /** For `ntriples`: what goes before a name that is not an IRI. The default is `'urn:pocketgraph:'`. */
  base?: string;
  /** For `rdf`: the file is for `dgraph live`, which crashes on the datatype of a bigfloat. The schema then gives the type. */
  target?: 'dgraph';
}
