// A database with one vector predicate, `v`, and beside it a map of what that should hold.

import { expect } from 'vitest';
import { trueNearest } from './vector-data.js';

export const hex = (id) => `0x${id.toString(16)}`;

export async function nearestIn(reader, target, k, { filter = '', options = '' } = {}) {
  const { q } = await reader.query(textOf(k, filter, options), { $v: target });
  return q.map(({ uid, distance }) => ({ id: Number(uid), distance }));
}

const textOf = (k, filter, options) => `query q($v: float32vector) {
  d as q(func: nearest(v, ${k}, $v${options && `, ${options}`})) ${filter && `@filter(${filter})`} { uid distance: val(d) }
}`;

export class Collection {
  vectors = new Map();

  /** Each node also has `bucket`, its id modulo 100, and `id`. `connect(options)` opens the database, giving `{ db }`. */
  static async create(connect, kind, metric = 'euclidean', options = {}) {
    const collection = Object.assign(new Collection(), { connect, metric, options }, await connect(options));
    await collection.db.alter(`
      v: float32vector @index(${kind}(metric: "${metric}")) .
      bucket: int @index(int) .
      id: int @index(int) .`);
    return collection;
  }

  async reopen(options = this.options) {
    await this.db.close();
    Object.assign(this, await this.connect(options));
  }

  async set(ids, draw) {
    const set = ids.map((id) => ({ uid: hex(id), v: draw(id), id, bucket: id % 100 }));
    await this.db.mutate({ set });
    for (const { id, v } of set) this.vectors.set(id, v);
  }

  async delete(ids) {
    await this.db.mutate({ delete: ids.map((id) => ({ uid: hex(id), v: null })) });
    for (const id of ids) this.vectors.delete(id);
  }

  async nearest(target, k, more?) {
    return (await nearestIn(this.db, target, k, more)).map(({ id }) => id);
  }

  async explain(target, k, { filter = '', options = '' } = {}) {
    const { steps } = await this.db.explain(textOf(k, filter, options), { $v: target });
    return steps.find((step) => step.details?.strategy);
  }

  truth(target, k, passes?) {
    return trueNearest(this.vectors, this.metric, target, k, passes);
  }

  /** The share of the true ten nearest that searches find, among the `percent` of nodes that pass a filter. */
  async recall(targets, percent = 100, options = '') {
    const filter = percent < 100 ? `lt(bucket, ${percent})` : '';
    const passes = (id) => id % 100 < percent;
    let [hits, all] = [0, 0];
    for (const target of targets) {
      const truth = this.truth(target, 10, passes);
      const found = await this.nearest(target, 10, { filter, options });
      expect(found.filter((id) => passes(id) && this.vectors.has(id))).toHaveLength(truth.length);
      hits += found.filter((id) => truth.includes(id)).length;
      all += truth.length;
    }
    return hits / all;
  }

  async expectSound() {
    expect((await this.db.check()).problems).toEqual([]);
  }
}
