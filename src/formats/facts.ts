// Reads a database's facts, in the order in which exports list them.

import type { Schema } from '../dql/schema-tree.js';
import { TYPE_PREDICATE, type Predicate } from '../graph/catalog.js';
import { readEdgeFacets, type readFacts } from '../graph/facts.js';
import type { Graph } from '../graph/graph.js';
import { VALUES_KEY } from '../graph/run-names.js';
import { byName } from '../graph/schema-of.js';
import type { Slice } from '../posting/run.js';
import type { Fact } from '../values/value.js';

/** About one block's worth of facts, all of one predicate and one language. */
export interface FactBatch {
  readonly predicate: Predicate;
  readonly lang: string;
  readonly subjects: readonly number[];
  readonly facts: readonly Fact[];
}

type Facts = Pick<FactBatch, 'subjects' | 'facts'>;

/** The predicates that a type still lists, though they were dropped. */
export function droppedPredicates({ predicates, types }: Schema): string[] {
  const declared = new Set([TYPE_PREDICATE, ...predicates.map(({ name }) => name)]);
  return types.flatMap(({ fields }) => fields.map(predicateOfField)).filter((name) => !declared.has(name));
}

export function predicateOfField(field: string): string {
  return field.replace(/^~/, '');
}

/** Yields every fact. `read` decodes a posting, either to the declared type or to the type it is stored in. */
export async function* allFacts(graph: Graph, read: typeof readFacts): AsyncGenerator<FactBatch> {
  for (const predicate of byName(graph.predicates())) {
    if (predicate.type === 'uid') {
      for await (const slice of graph.edges(predicate).scan())
        yield { predicate, lang: '', ...edgesIn(slice, predicate) };
      continue;
    }
    for (const { lang, run } of graph.columns(predicate)) {
      for await (const slice of run.iterate(VALUES_KEY)) yield { predicate, lang, ...valuesIn(slice, predicate, read) };
    }
  }
}

function edgesIn({ segment, from, to, firstKey }: Slice<number>, predicate: Predicate): Facts {
  const subjects: number[] = [];
  const facts: Fact[] = [];
  for (let at = from, key = firstKey; at < to; at++) {
    if (at === segment.starts[key + 1]) key++;
    subjects.push(segment.keys[key]);
    facts.push({ value: { type: 'uid', value: segment.uids[at] }, facets: readEdgeFacets(predicate, segment, at) });
  }
  return { subjects, facts };
}

function valuesIn({ segment, from, to }: Slice<number>, predicate: Predicate, read: typeof readFacts): Facts {
  const subjects: number[] = [];
  const facts: Fact[] = [];
  for (let at = from; at < to; at++) {
    for (const fact of read(predicate, segment, at)) {
      subjects.push(segment.uids[at]);
      facts.push(fact);
    }
  }
  return { subjects, facts };
}

/** The highest uid in any fact. */
export async function lastUidOf(graph: Graph): Promise<number> {
  let last = 0;
  for (const predicate of graph.predicates()) {
    const runs = predicate.type === 'uid' ? [graph.edges(predicate)] : graph.columns(predicate).map(({ run }) => run);
    for (const run of runs) {
      for await (const { segment, from, to, endKey } of run.scan({}, true)) {
        last = Math.max(last, segment.keys[endKey - 1]);
        for (let at = from; at < to; at++) last = Math.max(last, segment.uids[at]);
        // Values are in the order of their nodes, so their last block is enough.
        if (predicate.type !== 'uid') break;
      }
    }
  }
  return last;
}
