import { readFactsKeepingUnconverted } from '../graph/facts.js';
import type { Graph } from '../graph/graph.js';
import { toJsonObject, toNquad } from './export-text.js';
import { allFacts, schemaOf } from './facts.js';
import { writeSchemaFile } from './schema-file.js';

/** The number of characters in one chunk of output. */
const CHUNK_SIZE = 65_536;

export function writeSchema(graph: Graph): AsyncIterable<Uint8Array> {
  return encode([writeSchemaFile(schemaOf(graph))]);
}

export function writeRdf(graph: Graph): AsyncIterable<Uint8Array> {
  return encode(listFacts(graph, toNquad, '', '', ''));
}

export function writeJson(graph: Graph): AsyncIterable<Uint8Array> {
  return encode(listFacts(graph, toJsonObject, '[', ',', '\n]\n'));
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
