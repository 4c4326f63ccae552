// The exports that Dgraph can load.

import { readFactsKeepingUnconverted } from '../../graph/facts.js';
import type { Graph } from '../../graph/graph.js';
import { allFacts } from '../facts.js';
import { schemaOf } from '../../graph/schema-of.js';
import { writeSchemaFile } from '../schema-file.js';
import { encodeList, LINES, printEach } from './chunks.js';
import { toJsonObject, toNquad } from './dgraph-text.js';

export function writeSchema(graph: Graph): AsyncIterable<Uint8Array> {
  return encodeList([[writeSchemaFile(schemaOf(graph))]], LINES, graph.task);
}

export function writeRdf(graph: Graph): AsyncIterable<Uint8Array> {
  return encodeList(printFacts(graph, toNquad), LINES, graph.task);
}

export function writeJson(graph: Graph): AsyncIterable<Uint8Array> {
  return encodeList(printFacts(graph, toJsonObject), ['[', ',', '\n]\n'], graph.task);
}

/** Prints every fact. */
export function printFacts(graph: Graph, print: typeof toNquad): AsyncIterable<Iterable<string>> {
  return printEach(allFacts(graph, readFactsKeepingUnconverted), function* ({ predicate, lang, subjects, facts }) {
    for (let i = 0; i < facts.length; i++) yield print(subjects[i], predicate, lang, facts[i]);
  });
}
