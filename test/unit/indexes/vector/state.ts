// One index over a chain of snapshots, without an engine, so that a test decides what interleaves with what.

import { Parts } from '../../../../src/base/parts.js';
import { Task } from '../../../../src/base/task.js';
import { INDEX_KINDS, SEARCH_FUNCTIONS } from '../../../../src/indexes/registry.js';
import { vectorsPart } from '../../../../src/indexes/vector/index.js';
import { BlockCache } from '../../../../src/posting/cache.js';
import { PostingWriter } from '../../../../src/posting/posting-writer.js';
import { Run } from '../../../../src/posting/run.js';
import { Snapshot } from '../../../../src/posting/snapshot.js';

const valuesOf = (vector) => (vector ? [{ type: 'float32vector', value: vector }] : []);

export const newCache = (budget = 2 ** 28) => new BlockCache(async () => [], budget);

export class State {
  constructor(
    readonly kind,
    readonly options = {},
    readonly vectors = new Map(),
    readonly snapshot = new Snapshot(),
  ) {}

  index(cache, task = new Task()) {
    const uids = () => Uint32Array.from(this.vectors.keys()).sort();
    const values = async (some) => Array.from(some, (uid) => valuesOf(this.vectors.get(uid)));
    const column = {
      predicate: { name: 'v', type: 'float32vector' },
      task,
      values,
      visit: async (some, visit) => some.forEach((uid) => visit(uid, valuesOf(this.vectors.get(uid)))),
      uids: async () => uids(),
      scan: async function* () {
        yield { uids: uids(), values: await values(uids()) };
      },
      index: (name) => (name === this.kind ? index : undefined),
    };
    const index = {
      kind: new Parts([vectorsPart]).require(INDEX_KINDS, this.kind),
      options: this.options,
      column,
      id: 'v',
      indexCache: cache.indexCache,
      run: (name = '') => new Run(name, this.snapshot.state(name), { cache, task }),
    };
    return index;
  }

  /** The state after giving each uid its new vector, or none. */
  async write(cache, edits, task?) {
    const vectors = new Map(this.vectors);
    const changes = [...new Map(edits)]
      .sort(([a], [b]) => a - b)
      .map(([uid, vector]) => {
        if (vector) vectors.set(uid, vector);
        else vectors.delete(uid);
        return { uid, before: valuesOf(this.vectors.get(uid)), after: valuesOf(vector) };
      });
    const writers = new Map();
    const cleared = new Set();
    const run = (name = '') => writers.get(name) ?? writers.set(name, new PostingWriter()).get(name);
    const index = this.index(cache, task);
    await index.kind.update(index, changes, { run, clear: (name = '') => cleared.add(name) });
    const batch = [...new Set([...writers.keys(), ...cleared])].map((name) => ({
      run: name,
      clear: cleared.has(name),
      segment: run(name).size ? run(name).finish() : undefined,
    }));
    return new State(this.kind, this.options, vectors, this.snapshot.apply(batch));
  }

  /** The uids, nearest first. */
  async nearest(cache, target, k, more = {}) {
    const args = [
      { kind: 'literal', value: String(k) },
      { kind: 'values', values: valuesOf(target) },
    ];
    const { search } = new Parts([vectorsPart]).require(SEARCH_FUNCTIONS, 'nearest');
    const { uids, scores } = await search({
      name: 'nearest',
      column: this.index(cache).column,
      args,
      options: {},
      ...more,
    });
    return [...uids.keys()].sort((a, b) => scores[a] - scores[b]).map((i) => uids[i]);
  }

  problems() {
    const index = this.index(newCache());
    return index.kind.verify(index);
  }
}
