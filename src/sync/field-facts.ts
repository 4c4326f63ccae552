import { GraphError } from '../base/errors.js';
import type { SyncedField, SyncValue } from '../contract/sync-data.js';
import { readEdgeFacets, readFacts } from '../graph/facts.js';
import type { Graph } from '../graph/graph.js';
import { VALUES_KEY } from '../graph/run-names.js';
import { LANGUAGE } from '../mutation/from-json.js';
import type { Uids } from '../posting/uids.js';
import { valueKey } from '../values/compare.js';
import type { Fact, Value } from '../values/value.js';

/** Visits what the nodes have in one field, language by language. `row` is the node's position in `uids`. */
export async function visitFacts(
  graph: Graph,
  field: SyncedField,
  uids: Uids,
  visit: (row: number, fact: Fact, lang: string) => void,
): Promise<void> {
  const predicate = graph.predicate(field.predicate);
  if (predicate?.type === 'uid') {
    await graph.edges(predicate).read(uids, (row, segment, from, to) => {
      for (let at = from; at < to; at++) {
        const facets = readEdgeFacets(predicate, segment, at);
        visit(row, { value: { type: 'uid', value: segment.uids[at] }, facets }, '');
      }
    });
  } else if (predicate) {
    for (const lang of field.lang ? ['', ...predicate.languages.toSorted()] : ['']) {
      await graph.column(predicate, lang).run.find(VALUES_KEY, uids, (row, segment, at) => {
        for (const fact of readFacts(predicate, segment, at)) visit(row, fact, lang);
      });
    }
  }
}

/** The longest start of `keys` that is among the values in that order. */
export function prefixWithin(keys: readonly string[], values: readonly Value[]): Set<string> {
  const length = values.reduce((found, value) => found + Number(valueKey(value) === keys[found]), 0);
  return new Set(keys.slice(0, length));
}

/** Refuses a language tag that is malformed, or that the field cannot have. */
export function checkLanguage(field: SyncedField, lang: string | undefined): void {
  if (!lang || (field.lang && LANGUAGE.test(lang))) return;
  throw new GraphError('invalid-mutation', `${field.predicate} cannot have the language ${JSON.stringify(lang)}.`);
}

/** Refuses text where an edge belongs, and the other way round. */
export function checkValueKind(field: SyncedField, value: SyncValue): void {
  if ((typeof value === 'string') !== (field.type === 'uid')) return;
  const holds = field.type === 'uid' ? 'edges, not values' : 'values, not edges';
  throw new GraphError('invalid-mutation', `${field.predicate} holds ${holds}.`);
}
