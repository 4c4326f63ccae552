import type { Part } from '../base/parts.js';
import { mappedReaders } from '../formats/mapping/mapping.js';
import { importTurtle } from '../formats/rdf/import-turtle.js';
import { FORMAT_READERS } from '../formats/registry.js';
import { importXml } from '../formats/xml/import-xml.js';
import { csvPart } from './csv.js';
import { jsonPart } from './json.js';
import { rdfPart } from './rdf.js';

/** Importing GraphML, GEXF, Turtle and TriG. It brings the parts that read the other files of graphs. */
export const graphFilesPart: Part = {
  name: 'graphFiles',
  includes: [csvPart, jsonPart, rdfPart],
  provides: [
    FORMAT_READERS.provide(
      ...mappedReaders(['turtle'], importTurtle),
      ...mappedReaders(['graphml'], (source, mapping) => importXml('graphml', source, mapping)),
      ...mappedReaders(['gexf'], (source, mapping) => importXml('gexf', source, mapping)),
    ),
  ],
};
