// Which facts differ between two states.

import { sameBytes } from '../base/bytes.js';
import { PostingWriter } from '../posting/posting-writer.js';
import type { Run } from '../posting/run.js';
import type { Segment } from '../posting/segment.js';
import type { Batch } from '../posting/snapshot.js';
import { unionAll, type Uids } from '../posting/uids.js';
import { valueKey } from '../values/compare.js';
import { toText } from '../values/convert.js';
import type { Fact, Value } from '../values/value.js';
import type { Predicate } from './catalog.js';
import { readEdgeFacets, readStoredFacts } from './facts.js';
import type { Graph } from './graph.js';
import { edgesRun, parseRunName, valuesRun } from './run-names.js';

export interface FactDifference extends Fact {
  readonly added: boolean;
  readonly subject: number;
  readonly lang: string;
}

/**
 * The facts of one predicate and language that only one of two states has, a subject's losses before its gains.
 * Only the postings of `changes` are compared; without it, those of every block and layer that the states do not share.
 */
export async function diffFacts(
  before: Graph,
  after: Graph,
  predicate: Predicate,
  lang: string,
  changes?: readonly Segment[],
): Promise<FactDifference[]> {
  const isEdge = predicate.type === 'uid';
  const name = isEdge ? edgesRun(predicate, false) : valuesRun(predicate, lang);
  const [older, newer] = [before.run<number>(name), after.run<number>(name)];
  const candidates = postingsOf(
    changes ?? [...(await unshared(before, older, newer)), ...(await unshared(after, newer, older))],
  );

  // A bulk job may have numbered the names anew, and then the same bytes need not mean the same facts.
  const earlier = before.state.catalog.predicates.get(predicate.name) ?? predicate;
  const sameNames = earlier.names.every((known, position) => known === predicate.names[position]);

  const found: FactDifference[] = [];
  for (let k = 0; k < candidates.keys.length; k++) {
    const key = candidates.keys[k];
    const uids = candidates.uids.subarray(candidates.starts[k], candidates.starts[k + 1]);
    const sides: [Segment, number][][] = [[], []];
    await older.find(key, uids, (i, segment, at) => (sides[0][i] = [segment, at]));
    await newer.find(key, uids, (i, segment, at) => (sides[1][i] = [segment, at]));
    for (const [i, uid] of uids.entries()) {
      const [a, b] = [sides[0].at(i), sides[1].at(i)];
      if (sameNames && a && b && sameBytes(a[0].payload(a[1]), b[0].payload(b[1]))) continue;
      const [old, current] = [a, b].map((posting, side): Fact[] => {
        if (!posting) return [];
        const entry = side ? predicate : earlier;
        if (!isEdge) return readStoredFacts(entry, ...posting);
        return [{ value: { type: 'uid', value: uid }, facets: readEdgeFacets(entry, ...posting) }];
      });
      const subject = isEdge ? key : uid;
      for (const { value, facets } of without(old, current)) found.push({ value, facets, added: false, subject, lang });
      for (const { value, facets } of without(current, old)) found.push({ value, facets, added: true, subject, lang });
    }
    if (k % 64 === 63 && after.task.shouldYield) await after.task.yield();
  }
  return isEdge ? found.sort((a, b) => a.subject - b.subject || Number(a.added) - Number(b.added)) : found;
}

/** The facts that were set and deleted by `batch`, which turned `before` into `after`, for each predicate and language. */
export async function* diffBatch(
  before: Graph,
  after: Graph,
  batch: Batch,
): AsyncGenerator<[Predicate, FactDifference[]]> {
  const byRun = new Map<string, Segment[]>();
  for (const { run, segment } of batch) {
    if (parseRunName(run).isData) byRun.set(run, [...(byRun.get(run) ?? []), ...(segment ? [segment] : [])]);
  }
  const byId = new Map([...after.state.catalog.predicates.values()].map((predicate) => [predicate.id, predicate]));
  for (const [run, segments] of byRun) {
    const { id, lang } = parseRunName(run);
    const predicate = byId.get(id);
    if (predicate) yield [predicate, await diffFacts(before, after, predicate, lang, segments)];
  }
}

/** The nodes whose facts of a predicate may differ between two states, which may give it different ids. */
export async function differingSubjects(a: Graph, b: Graph, name: string): Promise<Uids> {
  const predicates = [a, b].map((graph) => graph.predicate(name));
  const subjects: Uids[] = [];
  for (const lang of new Set(['', ...predicates.flatMap((predicate) => predicate?.languages ?? [])])) {
    const runs = [a, b].map((graph, i) => {
      const predicate = predicates[i];
      return graph.run<number>(
        !predicate ? '' : predicate.type === 'uid' ? edgesRun(predicate, false) : valuesRun(predicate, lang),
      );
    });
    for (const [i, run] of runs.entries()) {
      for (const { keys, uids } of await unshared(a, run, runs[1 - i]))
        subjects.push(predicates[i]?.type === 'uid' ? (keys as Uids) : uids);
    }
  }
  return unionAll(subjects);
}

/** The layers and blocks of `run` that `other` does not have. */
async function unshared({ cache, task }: Graph, run: Run<number>, other: Run<number>): Promise<Segment[]> {
  const layers = run.state.layers.filter((layer) => !other.state.layers.includes(layer));
  const [own, others] = [run.state.stored, other.state.stored];
  if (!own || own.ref.id === others?.ref.id) return layers;
  const shared = new Set(others && (await cache.directory(others, task)).blocks.map(({ id }) => id));
  const blocks = (await cache.directory(own, task)).blocks.filter(({ id }) => !shared.has(id));
  return [...layers, ...(await cache.load(blocks, task))];
}

function postingsOf(segments: readonly Segment[]): Segment<number> {
  const all = new PostingWriter<number>();
  for (const { keys, starts, uids } of segments as readonly Segment<number>[]) {
    for (let k = 0; k < keys.length; k++) for (let at = starts[k]; at < starts[k + 1]; at++) all.set(keys[k], uids[at]);
  }
  return all.finish();
}

function without(facts: readonly Fact[], others: readonly Fact[]): readonly Fact[] {
  if (!facts.length || !others.length) return facts;
  const known = new Set(others.map(factKey));
  return facts.filter((fact) => !known.has(factKey(fact)));
}

/** Equal for two facts with the same value and facets. */
export function factKey({ value, facets = [] }: Fact): string {
  // The same instant with another offset is a change too.
  const keyOf = (v: Value) => (v.type === 'datetime' ? toText(v) : valueKey(v));
  return JSON.stringify([keyOf(value), facets.map(([key, facet]) => [key, keyOf(facet)])]);
}
