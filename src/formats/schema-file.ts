// Schema files. Each predicate is written as Dgraph can load it. Where that leaves something out, a comment that only
// pocketgraph reads follows: the full declaration, or a note to infer it again if only an import can make it.
//
//   title: string @index(term) .
//   # pocketgraph: title: string @index(term, word) .
//   label: string @lang .
//   # pocketgraph infers: label

import { declarationProblem, DGRAPH_HNSW_OPTIONS } from '../dql/check-schema.js';
import { parseSchema } from '../dql/parse-schema.js';
import { printPredicate, printType } from '../dql/print-schema.js';
import type { IndexSchema, PredicateSchema, Schema } from '../dql/schema-tree.js';
import { TYPE_PREDICATE } from '../graph/catalog.js';
import { droppedPredicates, predicateOfField } from './facts.js';
import { isBuiltIn } from './names.js';

const IN_FULL = '# pocketgraph: ';
const INFERRED = '# pocketgraph infers: ';

/** `unindexable` names, for some predicates, a value that Dgraph's indexes refuse. It gets those without an index. */
export function writeSchemaFile(schema: Schema, unindexable?: ReadonlyMap<string, string>): string {
  // Neither Dgraph nor `alter` takes a type that lists an unknown predicate.
  const dropped = droppedPredicates(schema);
  const types = schema.types.flatMap((type) => {
    const fields = type.fields.filter((field) => !dropped.includes(predicateOfField(field)));
    const [portable, full] = [
      { name: type.name, fields },
      { ...type, fields },
    ].map(printType);
    return portable === full ? [full] : [portable, IN_FULL + full.replace(/\n */g, ' ')];
  });
  const lines = schema.predicates.flatMap((predicate) => {
    if (declarationProblem(predicate)) return [printPredicate(nearestLegal(predicate)), INFERRED + predicate.name];
    const value = unindexable?.get(predicate.name);
    if (value) {
      const bare = printPredicate({
        ...forDgraph(predicate),
        indexes: undefined,
        unique: undefined,
        upsert: undefined,
      });
      return [
        `# Dgraph cannot take ${value}, so ${predicate.name} has no index.`,
        bare,
        IN_FULL + printPredicate(predicate),
      ];
    }
    const [portable, full] = [forDgraph(predicate), predicate].map((form) => printPredicate(form));
    return portable === full ? [full] : [portable, IN_FULL + full];
  });
  const bigfloats = schema.predicates.flatMap(({ name, type }) => (type === 'bigfloat' ? name : []));
  if (bigfloats.length)
    lines.push(
      `# dgraph live can load the bigfloats of ${bigfloats.join(', ')} only from an export with target: 'dgraph'.`,
    );
  return [...lines, ...types].join('\n') + '\n';
}

/** Parses a schema file, and leaves out Dgraph's built-in predicates and types. */
export function readSchemaFile(text: string): Schema & { inferred: string[] } {
  const { predicates, types } = parseSchema(text);
  const lines = text.split('\n');
  const inferred = new Set(
    lines.filter((line) => line.startsWith(INFERRED)).map((line) => line.slice(INFERRED.length)),
  );
  const comments = lines.map((line) => (line.startsWith(IN_FULL) ? line.slice(IN_FULL.length) : ''));
  const full = parseSchema(comments.join('\n'));
  const inFull = new Map(full.predicates.map((predicate) => [predicate.name, predicate]));
  return {
    predicates: predicates
      .filter(({ name }) => !isBuiltIn(name) && name !== TYPE_PREDICATE && !inferred.has(name))
      .map((predicate) => inFull.get(predicate.name) ?? predicate),
    types: types
      .filter(({ name }) => !isBuiltIn(name))
      .map((type) => full.types.find(({ name }) => name === type.name) ?? type),
    inferred: [...inferred],
  };
}

/** An import may make a list with languages, or a list of bools. Schema text can declare neither. */
function nearestLegal({ name, lang }: PredicateSchema): PredicateSchema {
  return lang ? { name, type: 'string', lang } : { name, type: 'string', list: true };
}

function forDgraph(declared: PredicateSchema): PredicateSchema {
  const predicate = {
    ...declared,
    collate: undefined,
    json: undefined,
    oneOf: undefined,
    onDelete: undefined,
    acyclic: undefined,
  };
  // Dgraph takes only one of the units of a datetime.
  const portable = (predicate.indexes ?? [])
    .slice(0, predicate.type === 'datetime' ? 1 : undefined)
    .flatMap(portableIndex);
  const indexes = [...new Map(portable.map((index) => [index.name, index])).values()];
  return indexes.length ? { ...predicate, indexes } : { ...predicate, indexes: undefined, upsert: undefined };
}

function portableIndex({ name, options = {} }: IndexSchema): IndexSchema[] {
  if (name === 'word') return [];
  if (name === 'collated') return [{ name: 'exact' }];
  if (name !== 'hnsw' && name !== 'partitioned') return [{ name }];
  const kept = Object.entries(options).filter(([option]) => DGRAPH_HNSW_OPTIONS.includes(option));
  return [kept.length ? { name: 'hnsw', options: Object.fromEntries(kept) } : { name: 'hnsw' }];
}
