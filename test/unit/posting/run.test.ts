import { describe, expect, it } from 'vitest';
import { Task } from '../../../src/base/task.js';
import { BlockCache } from '../../../src/posting/cache.js';
import { flushRun } from '../../../src/posting/flush.js';
import { PostingWriter } from '../../../src/posting/posting-writer.js';
import { Run } from '../../../src/posting/run.js';
import { Snapshot } from '../../../src/posting/snapshot.js';
import { toUids } from '../../../src/posting/uids.js';
import { seeded } from '../../support/random.js';

/** One run over blocks in a Map, beside a Map of Maps that says what it should hold. */
class Bench {
  blobs = new Map();
  fetches = 0;
  nextId = 1;
  snapshot = new Snapshot();
  model = new Map();

  constructor(cacheBytes) {
    const source = async (refs) => (this.fetches++, refs.map(({ id }) => this.blobs.get(id)));
    this.context = { cache: new BlockCache(source, cacheBytes), task: new Task() };
  }

  get run() {
    return new Run('r', this.snapshot.state('r'), this.context);
  }

  write(changes) {
    const writer = new PostingWriter();
    for (const { key, uid, payload } of changes) {
      if (!this.model.has(key)) this.model.set(key, new Map());
      if (payload === undefined) writer.delete(key, uid);
      else writer.set(key, uid).utf8(payload);
      if (payload === undefined) this.model.get(key).delete(uid);
      else this.model.get(key).set(uid, payload);
    }
    this.snapshot = this.snapshot.apply([{ run: 'r', clear: false, segment: writer.finish() }]);
  }

  async settle() {
    const add = async (bytes) => (
      this.blobs.set(this.nextId, bytes.slice()),
      { id: this.nextId++, size: bytes.length }
    );
    const stored = await flushRun(this.snapshot.state('r'), this.context, { add, newId: () => this.nextId++ });
    // So that the directory is read back from its bytes.
    if (stored) stored.directory = undefined;
    this.snapshot = this.snapshot.replace([['r', { stored, layers: [] }]]);
  }

  expected(keep = () => true) {
    const keys = [...this.model.keys()].sort(byKey);
    const lists = keys.map((key) => [...this.model.get(key)].sort((a, b) => a[0] - b[0]));
    return keys.flatMap((key, i) => lists[i].filter(([uid]) => keep(key, uid)).map((p) => `${key} ${p[0]} ${p[1]}`));
  }
}

const byKey = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const spell = (segment, at) => {
  const reader = segment.reader(at);
  return `${segment.keys[segment.keyIndexAt(at)]} ${segment.uids[at]} ${reader.utf8(reader.end - reader.at)}`;
};
const spellAll = ({ segment, from, to }) => Array.from({ length: to - from }, (_, i) => spell(segment, from + i));
const same = (actual, expected, what) => expect(actual.join('\n') === expected.join('\n'), what).toBe(true);

async function compare(bench, random, randomKey, randomUid, what) {
  const { run } = bench;
  const keys = [...new Set(Array.from({ length: 12 }, randomKey))].sort(byKey);
  let seen = [];
  await run.read(keys, (i, segment, from, to) => {
    expect(segment.keys[segment.keyIndexAt(from)]).toBe(keys[i]);
    seen = seen.concat(spellAll({ segment, from, to }));
  });
  same(
    seen,
    bench.expected((key) => keys.includes(key)),
    `read, ${what}`,
  );
  expect([...(await run.counts(keys))], what).toEqual(keys.map((key) => bench.model.get(key)?.size ?? 0));

  const key = randomKey();
  const uids = toUids(Array.from({ length: 300 }, randomUid));
  const asked = new Set(uids);
  seen = [];
  await run.find(key, uids, (_, segment, at) => seen.push(spell(segment, at)));
  same(
    seen,
    bench.expected((k, uid) => k === key && asked.has(uid)),
    `find, ${what}`,
  );

  const after = randomUid();
  const rest = bench.expected((k, uid) => k === key && uid > after);
  seen = [];
  for await (const slice of run.iterate(key, after)) seen = seen.concat(spellAll(slice));
  same(seen, rest, `iterate, ${what}`);
  expect(await run.count(key, after), what).toBe(rest.length);

  const [from, to] = [randomKey(), randomKey()].sort(byKey);
  const range = { from, to, excludeFrom: random.chance(0.5), excludeTo: random.chance(0.5) };
  const inRange = bench.expected(
    (k) => (range.excludeFrom ? k > from : k >= from) && (range.excludeTo ? k < to : k <= to),
  );
  seen = [];
  for await (const slice of run.scan(range, true)) seen = spellAll(slice).concat(seen);
  same(seen, inRange, `scan, ${what}`);
  seen = [];
  await run.readRanges([range], (_, slice) => (seen = seen.concat(spellAll(slice))));
  same(seen, inRange, `readRanges, ${what}`);
}

describe('a run', () => {
  it.each([1, 2, 3, 4, 5, 6])('agrees with a map over random writes and rewrites, seed %i', async (seed) => {
    const random = seeded(seed);
    const bench = new Bench(seed % 3 ? 1e9 : 0);
    const number = () => (random.chance(0.5) ? random.pick([0, 40, 0xffffffff]) : random.int(200));
    const randomKey = seed % 2 ? number : () => `${random.pick(['', 'é', '\ud800'])}${number()}`.replace(/^0$/, '');
    const randomUid = () => (random.chance(0.01) ? random.pick([0, 0xffffffff]) : random.int(1500));
    for (let round = 0; round < 25; round++) {
      const deletes = random.pick([0, 0.3, 1]);
      bench.write(
        Array.from({ length: random.pick([1, 10, 200, 2500]) }, () => ({
          key: randomKey(),
          uid: randomUid(),
          payload: random.chance(deletes) ? undefined : 'x'.repeat(random.pick([0, 5, 200])),
        })),
      );
      if (round % 10 === 9) {
        const doomed = randomKey();
        const all = [...bench.model].flatMap(([key, list]) => [...list.keys()].map((uid) => ({ key, uid })));
        bench.write([...all.filter(({ key }) => key <= doomed), { key: doomed, uid: 1 }]);
      }
      if (random.chance(0.4)) await bench.settle();
      await compare(bench, random, randomKey, randomUid, `seed ${seed}, round ${round}`);
    }
  });

  it('joins the repeats of a token, however many other tokens came first', async () => {
    const bench = new Bench(0);
    bench.write(Array.from({ length: 40_000 }, (_, i) => ({ key: `t${i % 20_000}`, uid: 40_000 - i, payload: '' })));
    expect([...(await bench.run.uids('t19999'))]).toEqual([1, 20_001]);
  });

  it('spreads a long list over small blocks, and rewrites only the one that changes', async () => {
    const bench = new Bench(0);
    bench.write(Array.from({ length: 300_000 }, (_, i) => ({ key: 7, uid: 2 * i + 2, payload: '' })));
    await bench.settle();
    const blocks = bench.blobs.size;
    expect(blocks).toBeGreaterThan(9);
    expect(Math.max(...[...bench.blobs.values()].map(({ length }) => length))).toBeLessThan(33_000);

    bench.write([{ key: 7, uid: 300_001, payload: '' }]);
    await bench.settle();
    expect(bench.blobs.size).toBe(blocks + 1);
    bench.fetches = 0;
    expect(await bench.run.count(7)).toBe(300_001);
    expect(bench.fetches).toBe(1);
    expect((await bench.run.uids(7)).length).toBe(300_001);
    expect(bench.fetches).toBe(2);
  });

  it('keeps the cache within its budget', async () => {
    const bench = new Bench(200_000);
    bench.write(Array.from({ length: 20_000 }, (_, uid) => ({ key: 0, uid, payload: 'x'.repeat(60) })));
    await bench.settle();
    expect((await bench.run.uids(0)).length).toBe(20_000);
    expect(bench.context.cache.bytes).toBeGreaterThan(0);
    expect(bench.context.cache.bytes).toBeLessThanOrEqual(200_000);
  });
});
