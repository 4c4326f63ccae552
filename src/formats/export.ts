import { GraphError } from '../base/errors.js';
import type { ExportOptions } from '../contract/import-export.js';
import { readFactsKeepingUnconverted } from '../graph/facts.js';
import type { Graph } from '../graph/graph.js';
import { writeBackup } from './backup.js';
import { toJsonObject, toNquad } from './export-text.js';
import { allFacts, schemaOf } from './facts.js';
import { writeSchemaFile } from './schema-file.js';

/** The number of characters in one chunk of output. */
const CHUNK_SIZE = 65_536;

/** Writes a snapshot as a file. Each chunk has its own buffer. `lastGiven` is the last uid that was allocated. */
export function exportGraph(graph: Graph, options: ExportOptions, lastGiven: number): AsyncIterable<Uint8Array> {
  switch (options?.format) {
    case 'backup':
      return writeBackup(graph, lastGiven);
    case 'schema':
      return encode([writeSchemaFile(schemaOf(graph))]);
    case 'rdf':
      return encode(listFacts(graph, toNquad, '', '', ''));
    case 'json':
      return encode(listFacts(graph, toJsonObject, '[', ',', '\n]\n'));
    default:
      throw new GraphError('invalid-argument', "export needs { format: 'rdf' | 'json' | 'schema' | 'backup' }.");
  }
}

async function* listFacts(
  graph: Graph,
  format: typeof toNquad,
  opening: string,
  separator: string,
  closing: string,
): AsyncGenerator<string> {
  let text = opening;
  let count = 0;
  for await (const { predicate, lang, subjects, facts } of allFacts(graph, readFactsKeepingUnconverted)) {
    for (let i = 0; i < facts.length; i++) {
      text += (count++ ? separator : '') + format(subjects[i], predicate, lang, facts[i]);
      if (text.length < CHUNK_SIZE) continue;
      yield text;
      text = '';
      if (graph.task.shouldYield) await graph.task.yield();
    }
  }
  yield text + closing;
}

async function* encode(texts: AsyncIterable<string> | string[]): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  for await (const text of texts) if (text) yield encoder.encode(text);
}
