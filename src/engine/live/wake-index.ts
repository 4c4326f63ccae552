// Finds the live queries that a commit may have changed, without looking at the others.
//
// Each query is filed under topics that sum up its reads: the nodes that it read, the starts of the index keys that it
// read, and the names of the runs that it read too widely for that. Topics of different runs may coincide, since a query
// that is found here still compares the commit with its exact reads.

import type { Transition } from '../../journal/version.js';
import type { ReadSet } from '../../posting/read-set.js';
import type { Key } from '../../posting/segment.js';

/** A key is filed under at most this many of its first characters, since a commit looks up each of its starts. */
const MAX_PREFIX = 24;
/** Filing more keys or nodes of one run would cost each rerun more than it saves the commits. */
const MAX_TOPICS_PER_RUN = 1024;
/** Looking up a posting costs about as much as testing a query, but a small commit is always looked up. */
const MIN_POSTINGS = 64;

export function topicsOf(readSets: readonly ReadSet[]): Set<Key> {
  const topics = new Set<Key>();
  const maxTopics = MAX_TOPICS_PER_RUN / readSets.length;
  for (const { byRun } of readSets) {
    for (const [run, { everything, lists, postings, ranges }] of byRun) {
      let count = lists.size + ranges.length;
      for (const uids of postings.values()) count += uids.size;
      if (everything || count > maxTopics) {
        topics.add(run);
        continue;
      }
      for (const key of lists) topics.add(topicOfRange(key, key) ?? run);
      for (const uids of postings.values()) for (const uid of uids) topics.add(uid);
      for (const [from, to] of ranges) topics.add((from && to && topicOfRange(from.key, to.key)) ?? run);
    }
  }
  return topics;
}

/** What all the keys between these two have in common, if anything. */
function topicOfRange(from: Key, to: Key): Key | undefined {
  if (typeof from !== 'string' || typeof to !== 'string') return from === to ? from : undefined;
  let length = 0;
  while (length < Math.min(from.length, MAX_PREFIX) && from[length] === to[length]) length++;
  return from.slice(0, length) || undefined;
}

export class WakeIndex<Query> {
  private readonly topics = new Map<Query, ReadonlySet<Key>>();
  private readonly byTopic = new Map<Key, Set<Query>>();
  /** The queries that hear of every commit, whatever they are filed under. */
  readonly awake = new Set<Query>();

  /** Without `topics`, it removes the query. */
  file(query: Query, topics?: ReadonlySet<Key>): void {
    const { byTopic } = this;
    for (const topic of this.topics.get(query) ?? []) {
      const queries = topics?.has(topic) ? undefined : byTopic.get(topic);
      if (queries?.delete(query) && !queries.size) byTopic.delete(topic);
    }
    for (const topic of topics ?? []) if (!byTopic.get(topic)?.add(query)) byTopic.set(topic, new Set([query]));
    if (topics) this.topics.set(query, topics);
    else this.topics.delete(query);
  }

  find({ gap, batch, before, after }: Transition): Iterable<Query> {
    const found = new Set(this.awake);
    const all = () => new Set([...found, ...this.topics.keys()]);
    if (!this.topics.size) return found;
    if (gap || before.catalog !== after.catalog) return all();
    const touched = new Set<Key>();
    let room = Math.max(MIN_POSTINGS, this.topics.size);
    for (const { run, clear, segment } of batch) {
      if (clear || !segment || (room -= segment.size) < 0) return all();
      touched.add(run);
      for (let at = 0; at < segment.size; at++) touched.add(segment.uids[at]);
      for (let k = 0; k < segment.keys.length; k++) {
        const key = segment.keys[k];
        if (typeof key === 'number') touched.add(key);
        else
          for (let length = Math.min(key.length, MAX_PREFIX); length > 0; length--) touched.add(key.slice(0, length));
      }
    }
    for (const topic of touched) for (const query of this.byTopic.get(topic) ?? []) found.add(query);
    return found;
  }
}
