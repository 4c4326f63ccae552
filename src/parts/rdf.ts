import type { Part } from '../base/parts.js';
import { importRdf } from '../formats/import-rdf.js';
import { FORMAT_READERS } from '../formats/readers.js';

/** Importing N-Triples and N-Quads files. */
export const rdf: Part = {
  name: 'rdf',
  provides: [FORMAT_READERS.provide({ name: 'rdf', read: (text, sink) => importRdf(text, sink).then(() => 'rdf') })],
};
