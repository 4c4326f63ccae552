// The exports that Dgraph can load.

import { GraphError } from '../../base/errors.js';
import type { ExportOptions } from '../../contract/import-export.js';
import { readFactsKeepingUnconverted } from '../../graph/facts.js';
import type { Graph } from '../../graph/graph.js';
import { unindexableShape } from '../../values/geo/dgraph-shapes.js';
import type { Value } from '../../values/value.js';
import { allFacts } from '../facts.js';
import { schemaOf } from '../../graph/schema-of.js';
import { writeSchemaFile } from '../schema-file.js';
import { encodeList, LINES, printEach } from './chunks.js';
import { toJsonObject, toNquad } from './dgraph-text.js';

/** The longest text, in bytes, that is sure to fit in a key of Dgraph's `exact` index. */
const MAX_INDEXED_BYTES = 64_000;

export async function* writeSchema(graph: Graph): AsyncIterable<Uint8Array> {
  yield* encodeList([[writeSchemaFile(schemaOf(graph), await unindexableValues(graph))]], LINES, graph.task);
}

/** `dgraph live` retries without end when an index refuses a value. */
async function unindexableValues(graph: Graph): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  for (const { name, indexes } of schemaOf(graph).predicates) {
    const predicate = indexes?.some((index) => index.name === 'geo' || index.name === 'exact') && graph.predicate(name);
    for (const column of predicate ? graph.columns(predicate) : []) {
      for await (const { values } of column.scan()) {
        const problem = values.flat().map(indexProblem).find(Boolean);
        if (problem) found.set(name, problem);
      }
    }
  }
  return found;
}

function indexProblem({ type, value }: Value): string | undefined {
  if (type === 'geo') return unindexableShape(value);
  const mayBeLong = typeof value === 'string' && 3 * value.length > MAX_INDEXED_BYTES;
  return mayBeLong && new Blob([value]).size > MAX_INDEXED_BYTES ? 'an indexed text of more than 64 KB' : undefined;
}

export function writeRdf(graph: Graph, { target }: ExportOptions): AsyncIterable<Uint8Array> {
  if (target !== undefined && target !== 'dgraph')
    throw new GraphError('invalid-argument', "The only target of an export is 'dgraph'.");
  return encodeList(printFacts(graph, target ? toLoadableNquad : toNquad), LINES, graph.task);
}

/** `dgraph live` panics on the datatype of a bigfloat. Without one, the schema gives the text its type. */
const toLoadableNquad: typeof toNquad = (subject, predicate, lang, fact) => {
  const { type, value } = fact.value;
  return toNquad(subject, predicate, lang, type === 'bigfloat' ? { ...fact, value: { type: 'default', value } } : fact);
};

export function writeJson(graph: Graph): AsyncIterable<Uint8Array> {
  return encodeList(printFacts(graph, toJsonObject), ['[', ',', '\n]\n'], graph.task);
}

/** Prints every fact. */
export function printFacts(graph: Graph, print: typeof toNquad): AsyncIterable<Iterable<string>> {
  return printEach(allFacts(graph, readFactsKeepingUnconverted), function* ({ predicate, lang, subjects, facts }) {
    for (let i = 0; i < facts.length; i++) yield print(subjects[i], predicate, lang, facts[i]);
  });
}
