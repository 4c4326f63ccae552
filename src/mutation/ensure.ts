// The schema changes that `open({ schema })` or a restore needs. These only ever add to the stored schema.

import { GraphError } from '../base/errors.js';
import type { Parts } from '../base/parts.js';
import { printPredicate } from '../dql/print-schema.js';
import type { PredicateSchema, Schema, TypeSchema } from '../dql/schema-tree.js';
import { declarationOf, sameDeclaration, type Predicate } from '../graph/catalog.js';
import { readStoredFacts } from '../graph/facts.js';
import type { Graph } from '../graph/graph.js';
import { VALUES_KEY } from '../graph/run-names.js';
import { checkedIndexes, INDEX_KINDS } from '../indexes/registry.js';
import { isText, sameValue } from '../values/compare.js';
import { describeValue, tryConvert } from '../values/convert.js';
import { formatUid, type Value, type ValueType } from '../values/value.js';

/** The declarations that differ once `wanted` is added to what is there. */
export function missingSchema(graph: Graph, wanted: Schema, action = 'Opening'): Schema {
  const predicates = wanted.predicates.flatMap((predicate) => {
    const stored = graph.predicate(predicate.name);
    const merged = stored ? merge(stored, predicate, action, graph.task.parts) : predicate;
    return stored && !stored.inferred && sameDeclaration(stored, merged) ? [] : [merged];
  });
  const types = wanted.types.flatMap(({ name, fields }): TypeSchema[] => {
    const stored = graph.types().get(name)?.fields;
    const listed = new Set(stored);
    const added = fields.filter((field) => !listed.has(field));
    return stored && !added.length ? [] : [{ name, fields: [...(stored ?? []), ...added] }];
  });
  return { predicates, types };
}

function merge(stored: Predicate, wanted: PredicateSchema, action: string, parts: Parts): PredicateSchema {
  const added = checkedIndexes(wanted, parts);
  const kept = (stored.indexes ?? []).map((index) => {
    const named = added.find(({ name }) => name === index.name);
    return named?.options ? { name: index.name, options: { ...index.options, ...named.options } } : index;
  });
  const fresh = added.filter(({ name }) => !kept.some((index) => index.name === name));
  const isSortable = ({ name }: { name: string }) => parts.find(INDEX_KINDS, name)?.ordered !== undefined;
  const obstacle = kept.find((index) => stored.type !== wanted.type || (isSortable(index) && fresh.some(isSortable)));
  if (obstacle) throw refusal(wanted, `it would drop the index ${obstacle.name}`, action);
  const { list, type } = wanted;
  const upsert = wanted.upsert ?? wanted.unique ?? stored.upsert;
  return declarationOf({ ...stored, ...declarationOf(wanted), type, list, upsert, indexes: [...kept, ...fresh] });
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

export function convertsLosslessly(value: Value, type: ValueType): boolean {
  const converted = tryConvert(value, type);
  // A date or a shape that was stored as text means the same however it is spelt.
  if (converted && isText(value) && type !== 'int' && type !== 'float') return textPreservesMeaning(value.value, type);
  const back = converted && tryConvert(converted, value.type);
  return back !== undefined && sameValue(back, value);
}

/** The text must convert to the type. A number may be spelt in any way, but a leading zero makes it an identifier. */
function textPreservesMeaning(text: string, type: ValueType): boolean {
  if (type === 'float' && /^[+-]?\d+$/.test(text) && !Number.isSafeInteger(+text)) return false;
  return type === 'int' || type === 'float' || type === 'bigfloat' ? !/^[+-]?0\d/.test(text) : type !== 'password';
}

/** Like `convertsLosslessly` for a value that is known to convert, except that 1.50 and 1.5 count as the same. */
export function preservesMeaning(value: Value, type: ValueType): boolean {
  return isText(value)
    ? textPreservesMeaning(value.value, type)
    : type === 'string' || type === 'default' || convertsLosslessly(value, type);
}

function refusal(wanted: PredicateSchema, reason: string, action: string): GraphError {
  const forward = `Use a new field and copy the data, or open without a schema and call db.alter('${printPredicate(wanted)}').`;
  return new GraphError('invalid-schema', `${action} does not change ${wanted.name}, because ${reason}. ${forward}`);
}
