// In DQL, setting a fact again replaces all its facets. A mutation with `keepFacets` changes only those that it names.

import type { Predicate } from '../graph/catalog.js';
import { readEdgeFacets } from '../graph/facts.js';
import type { Graph } from '../graph/graph.js';
import { toUids } from '../posting/uids.js';
import { valueKey } from '../values/compare.js';
import { tryConvert } from '../values/convert.js';
import type { Facets, Value } from '../values/value.js';
import { PredicateEdits, withoutFresh, type FreshUids } from './edits.js';
import { sortedFacets } from './from-nquads.js';
import type { Statements, StatementTarget } from './statements.js';

/** Stands for the value of a facet that is to be removed. It is recognised by identity, and never stored. */
export const REMOVED_FACET: Value = { type: 'bool', value: false };

/** The edits, with each set given the stored facets that it does not name. A fact deleted by value starts afresh. */
export async function withStoredFacets(
  graph: Graph,
  name: string,
  edits: PredicateEdits,
  fresh: FreshUids | undefined,
): Promise<PredicateEdits> {
  const { sets, deletes } = edits;
  const predicate = graph.predicate(name);
  // A predicate lists the keys of its facets among its names.
  if (!sets.length || !(sets.hasFacets || predicate?.names.length)) return edits;
  const facetsByFact = predicate
    ? await storedFacets(graph, predicate, sets, fresh)
    : new Map<string, Facets | undefined>();
  const keyAt = (statements: Statements, i: number) =>
    factKey(predicate, statements.subjects[i], statements.lang(i), statements.target(i));
  for (let i = 0; i < deletes.length; i++) facetsByFact.delete(keyAt(deletes, i));

  const merged = new PredicateEdits(deletes);
  merged.list = edits.list;
  for (let i = 0; i < sets.length; i++) {
    const key = keyAt(sets, i);
    const all = new Map([...(facetsByFact.get(key) ?? []), ...(sets.facets(i) ?? [])]);
    const facets = sortedFacets([...all].filter(([, value]) => value !== REMOVED_FACET));
    facetsByFact.set(key, facets);
    merged.sets.add(sets.subjects[i], sets.target(i), sets.lang(i), facets, sets.line(i));
    if (i % 1024 === 1023 && graph.task.shouldYield) await graph.task.yield();
  }
  return merged;
}

async function storedFacets(graph: Graph, predicate: Predicate, sets: Statements, fresh: FreshUids | undefined) {
  const found = new Map<string, Facets | undefined>();
  if (predicate.type === 'uid') {
    for (const [subject, objects] of objectsBySubject(sets)) {
      if (fresh && subject >= fresh.first && subject <= fresh.last) continue;
      const uids = toUids(objects);
      await graph.edges(predicate).find(subject, uids, (i, segment, posting) => {
        found.set(factKey(predicate, subject, '', uids[i]), readEdgeFacets(predicate, segment, posting));
      });
    }
    return found;
  }
  const subjects = withoutFresh(toUids(sets.subjects.subarray(0, sets.length)), fresh);
  for (const column of graph.columns(predicate)) {
    for (const [i, facts] of (await column.facts(subjects)).entries()) {
      for (const { value, facets } of facts) {
        if (facets) found.set(factKey(predicate, subjects[i], column.lang, value), facets);
      }
    }
  }
  return found;
}

function objectsBySubject(sets: Statements): Map<number, number[]> {
  const bySubject = new Map<number, number[]>();
  for (let i = 0; i < sets.length; i++) {
    const target = sets.target(i);
    if (typeof target !== 'number') continue;
    const objects = bySubject.get(sets.subjects[i]);
    if (objects) objects.push(target);
    else bySubject.set(sets.subjects[i], [target]);
  }
  return bySubject;
}

function factKey(predicate: Predicate | undefined, subject: number, lang: string, target: StatementTarget): string {
  if (typeof target !== 'object') return `${subject} ${target}`;
  // Converting to a password would hash it with a new salt, which is slow and never matches.
  const converted = predicate && predicate.type !== 'password' ? tryConvert(target, predicate.type) : undefined;
  return `${subject}@${lang} ${valueKey(converted ?? target)}`;
}
