// The schema changes that `open({ schema })` or a restore needs. These only ever add to the stored schema.

import { GraphError } from '../base/errors.js';
import type { Parts } from '../base/parts.js';
import { printPredicate } from '../dql/print-schema.js';
import type { PredicateSchema, Schema, TypeSchema } from '../dql/schema-tree.js';
import { declarationOf, sameDeclaration, typeDeclarationOf, type Predicate } from '../graph/catalog.js';
import { readStoredFacts } from '../graph/facts.js';
import type { Graph } from '../graph/graph.js';
import { VALUES_KEY } from '../graph/run-names.js';
import { checkedIndexes } from '../indexes/registry.js';
import { DATETIME_UNITS } from '../indexes/scalar/kinds.js';
import { describeValue } from '../values/convert.js';
import { convertsLosslessly } from '../values/lossless.js';
import { formatUid } from '../values/value.js';
import { mergeIndexes, withoutUnfitIndexes } from './alter-types.js';

/** The declarations that differ once `wanted` is added to what is there. */
export function missingSchema(graph: Graph, wanted: Schema, action = 'Opening'): Schema {
  const predicates = wanted.predicates.flatMap((predicate) => {
    const stored = graph.predicate(predicate.name);
    const merged = stored ? merge(stored, predicate, action, graph.task.parts) : predicate;
    return stored && !stored.inferred && sameDeclaration(stored, merged) ? [] : [merged];
  });
  const predicateNamed = (name: string) => predicates.find((other) => other.name === name);
  const types = wanted.types.flatMap((type): TypeSchema[] => {
    const stored = graph.types().get(type.name);
    if (!stored) return [type];
    const merged = mergeType(withoutUnfitIndexes(stored, predicateNamed), type);
    return JSON.stringify(merged) === JSON.stringify(typeDeclarationOf(stored)) ? [] : [merged];
  });
  return { predicates, types };
}

function mergeType(stored: TypeSchema, wanted: TypeSchema): TypeSchema {
  return typeDeclarationOf({
    name: stored.name,
    fields: [...new Set([...stored.fields, ...wanted.fields])],
    key: wanted.key && (wanted.key.generated ?? wanted.key.field !== stored.key?.field) ? wanted.key : stored.key,
    indexes: mergeIndexes(stored.indexes ?? [], wanted.indexes ?? []),
  });
}

function merge(stored: Predicate, wanted: PredicateSchema, action: string, parts: Parts): PredicateSchema {
  const added = checkedIndexes(wanted, parts);
  // A number's index is of its type, so a wider type brings its own.
  const isWidened = stored.type === 'int' && (wanted.type === 'float' || wanted.type === 'bigfloat');
  const kept = ((isWidened ? undefined : stored.indexes) ?? []).map((index) => {
    const named = added.find(({ name }) => name === index.name);
    return named?.options ? { name: index.name, options: { ...index.options, ...named.options } } : index;
  });
  // The units of a datetime all give the same index, so the stored one will do for any.
  const isSame = (a: string, b: string) => a === b || (DATETIME_UNITS.includes(a) && DATETIME_UNITS.includes(b));
  const fresh = added.filter(({ name }) => !kept.some((index) => isSame(index.name, name)));
  if (kept.length && stored.type !== wanted.type)
    throw refusal(wanted, `it would drop the index ${kept[0].name}`, action);
  const { list, type, json } = wanted;
  const upsert = wanted.upsert ?? wanted.unique ?? stored.upsert;
  // A tab with an older version of the app must not take away the values that a newer one allows.
  const oneOf =
    stored.oneOf && wanted.oneOf ? [...new Set([...stored.oneOf, ...wanted.oneOf])] : (stored.oneOf ?? wanted.oneOf);
  return declarationOf({
    ...stored,
    ...declarationOf(wanted),
    type,
    list,
    json,
    upsert,
    oneOf,
    indexes: [...kept, ...fresh],
  });
}

/** Refuses a change of type that some stored value would not survive. */
export async function checkLossless(
  graph: Graph,
  { predicates }: Schema,
  action = 'Opening',
  keeps = convertsLosslessly,
): Promise<void> {
  for (const wanted of predicates) {
    const stored = graph.predicate(wanted.name);
    if (!stored || stored.type === wanted.type || stored.type === 'uid' || wanted.type === 'uid') continue;
    for (const { run } of graph.columns(stored)) {
      for await (const { segment, from, to } of run.iterate(VALUES_KEY)) {
        for (let at = from; at < to; at++) {
          const lost = readStoredFacts(stored, segment, at).find(({ value }) => !keeps(value, wanted.type));
          if (!lost) continue;
          const value = describeValue(lost.value).replace(/^The/, 'the');
          throw refusal(
            wanted,
            `${value} of ${formatUid(segment.uids[at])} would not stay the same as ${wanted.type}`,
            action,
          );
        }
      }
    }
  }
}

function refusal(wanted: PredicateSchema, reason: string, action: string): GraphError {
  const forced = `db.alter('${printPredicate(wanted)}') would force it, and hide every value that does not convert.`;
  const message = `${action} does not change ${wanted.name}, because ${reason}. A migration can convert it; ${forced}`;
  return new GraphError('invalid-schema', message, { field: wanted.name });
}
