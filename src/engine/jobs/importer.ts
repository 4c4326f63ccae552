// The code that all imports share is large, so it comes with the parts of the file formats.

import { ExtensionPoint, type Parts } from '../../base/parts.js';
import type { ImportFormat } from '../../contract/import-export.js';
import { FORMAT_READERS } from '../../formats/registry.js';
import type { runImport } from './import.js';

export interface Importer {
  readonly name: string;
  readonly run: typeof runImport;
}

export const IMPORTERS = new ExtensionPoint<Importer>((name) => `db.${name}`, { backups: ['import'] });

/** Throws `unsupported` unless the engine can import `format`, or some format if that is yet to be detected. */
export function importerFor(parts: Parts, format: ImportFormat | undefined): Importer {
  if (format && FORMAT_READERS.names.has(format)) parts.require(FORMAT_READERS, format);
  if (!format && !parts.find(IMPORTERS, 'import')) {
    throw IMPORTERS.absent('import', [...Object.keys(FORMAT_READERS.namesByPart), 'backups']);
  }
  return parts.require(IMPORTERS, 'import');
}
