export type ImportFormat = 'rdf' | 'json' | 'jsonl' | 'geojson' | 'csv' | 'tsv' | 'schema' | 'backup';

export interface ImportProgress {
  /** Bytes of the source read so far, before any gunzipping. */
  bytes: number;
  /** The size of the source, when it is known. */
  totalBytes?: number;
  facts: number;
}

export interface ImportOptions {
  /** Detected from the content when not given. */
  format?: ImportFormat;
  /** Called as the import advances. */
  onProgress?: (progress: ImportProgress) => void;
  /** Stops the import, leaving nothing of it behind. */
  signal?: AbortSignal;
}

export interface ImportResult {
  format: ImportFormat;
  /** Facts that the source stated. */
  facts: number;
  /** Nodes created. */
  nodes: number;
}

export type ExportFormat = 'rdf' | 'json' | 'schema' | 'backup';

export interface ExportOptions {
  format: ExportFormat;
}
