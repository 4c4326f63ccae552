// Damages every record of a sample database in turn, and compares what a rescue gives with what was written.

import { text } from 'node:stream/consumers';
import { beforeAll, describe, expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../../../src/base/limits.js';
import { Parts } from '../../../../src/base/parts.js';
import { Task } from '../../../../src/base/task.js';
import { runRescue } from '../../../../src/engine/jobs/rescue.js';
import { ALL_PARTS } from '../../../../src/parts/all.js';
import { MemoryStore, openStore } from '../../../support/engine.js';
import { recordsOf, storeWith } from '../../../support/faulty-store.js';
import { readFixture } from '../../../support/fixtures.js';

const NODES = 60;
const hex = (uid) => `0x${uid.toString(16)}`;
const rescue = (store) => runRescue(store, new Task(DEFAULT_LIMITS, undefined, new Parts(ALL_PARTS)));
const linesOf = async (db, options) =>
  (await text(db.export({ format: 'rdf', ...options }))).split('\n').filter(Boolean);

const DAMAGE = {
  'a flipped bit': (records, i) => records.with(i, [records[i][0], flipped(records[i][1], records[i][1].length >> 1)]),
  'a flipped bit in the first byte': (records, i) => records.with(i, [records[i][0], flipped(records[i][1], 0)]),
  'its loss': (records, i) => records.toSpliced(i, 1),
};
const flipped = (bytes, at) => bytes.map((byte, i) => (i === at ? byte ^ 4 : byte));

/** Its values and edges take several blocks each, and its log has commits of one record and of several. */
async function sampleDatabase() {
  const { db, store } = await openStore();
  await db.alter('name: string @index(exact) @lang .\nbio: string .\nknows: [uid] @reverse .\nboss: uid .');
  const node = (uid) => ({
    uid: hex(uid),
    name: `name ${uid}`,
    'name@fr': `nom ${uid}`,
    bio: `${uid}`.padEnd(uid === 30 ? 70_000 : 600, '.'),
    knows: Array.from({ length: uid === 7 ? NODES : 1 }, (_, i) => ({ uid: hex(i + 1), 'knows|why': '?'.repeat(400) })),
  });
  await db.mutate({ set: Array.from({ length: NODES }, (_, i) => node(i + 1)) });
  await db.compact();
  const history = new Map();
  const remember = async () => history.set((await db.usage()).commit, await linesOf(db));
  await remember();
  for (const set of [{ uid: '0x1', boss: { uid: '0x2' } }, { note: '!'.repeat(70_000) }, { note: 'last' }]) {
    await db.mutate({ set });
    await remember();
  }
  // This node leaves no fact, but its uid must not be given out again.
  const { uids } = await db.mutate({ set: { uid: '_:gone', note: 'gone' } });
  await remember();
  await db.mutate({ remove: uids.gone });
  await remember();
  const records = await recordsOf(store);
  await db.close();
  return { records, history, lastCommit: Math.max(...history.keys()), lastUid: Number(uids.gone) };
}

function covers({ predicate, lang = '', from, to = Infinity }, line) {
  const [, subject, name, tag = ''] = /^<(\w+)> <(\w+)> (?:<\w+>|"[^"]*"(?:@(\w+))?)/.exec(line);
  return name === predicate && tag === lang && Number(subject) >= Number(from) && Number(subject) <= Number(to);
}

let sample;
beforeAll(async () => void (sample = await sampleDatabase()));

it.each(Object.entries(DAMAGE))(
  'saves every other fact, and reports the rest, after %s in any record',
  async (_, damage) => {
    const { records, history, lastCommit, lastUid } = sample;
    const lostFromBlocks = new Set();
    const { db } = await openStore();
    for (const [table, all] of Object.entries(records)) {
      for (const [i, [key]] of all.entries()) {
        const what = `${table} ${key}`;
        const store = await storeWith({ ...records, [table]: damage(all, i) });
        store.write = () => expect.unreachable('A rescue must not write.');
        const { backup, report } = await rescue(store);

        const commit = table === 'log' ? Math.floor(key / 2 ** 16) - 1 : lastCommit;
        const lostCommits = table === 'log' ? { from: commit + 1, to: lastCommit } : undefined;
        expect([report.commit, report.lostCommits], what).toEqual([commit, lostCommits]);
        expect(report.lostFacts.length, what).toBeLessThanOrEqual(table === 'blocks' ? 1 : 0);

        await db.import(backup, { replace: true });
        const [written, restored] = [history.get(commit), new Set(await linesOf(db))];
        const missing = written.filter((line) => !restored.has(line));
        const [lost] = report.lostFacts;
        expect([missing.length, restored.size], what).toEqual([lost?.count ?? 0, written.length - missing.length]);
        expect(
          missing.every((line) => covers(lost, line)),
          what,
        ).toBe(true);
        expect(report.complete, what).toBe(!lost && !lostCommits);
        if (lost) lostFromBlocks.add(JSON.stringify(lost));
        if (table !== 'meta') continue;
        const { db: fresh } = await openStore();
        await fresh.import(backup);
        expect(Number((await fresh.mutate({ set: { uid: '_:a', n: 1 } })).uids.a), what).toBeGreaterThan(lastUid);
      }
    }
    // Each fact of the blocks is in exactly one report, and the value that takes two records shares them with no other.
    const total = [...lostFromBlocks].reduce((sum, lost) => sum + JSON.parse(lost).count, 0);
    expect([total, [...lostFromBlocks].some((lost) => lost.includes('"from":"0x1e","to":"0x1e"'))]).toEqual([
      [...history.values()][0].length,
      true,
    ]);
  },
);

describe('where the database still opens', () => {
  it('exports around a damaged block only when asked to, and takes a restore over it', async () => {
    const { records, history, lastCommit } = sample;
    const { backup } = await rescue(await storeWith(records));
    const written = history.get(lastCommit);
    for (const i of records.blocks.keys()) {
      const { db } = await openStore(await storeWith({ ...records, blocks: records.blocks.toSpliced(i, 1) }));
      const losses = [];
      const lines = await linesOf(db, { onLoss: (lost) => losses.push(lost) });
      expect(lines.length + (losses[0]?.count ?? 0)).toBe(written.length);
      const plain = await linesOf(db).catch(({ code }) => code);
      expect(plain).toEqual(losses.length ? 'corrupt' : written);

      await db.import(backup, { replace: true });
      expect([await linesOf(db), (await db.check()).problems]).toEqual([written, []]);
      await db.close();
    }
  });

  it.each([
    ['meta', 2 ** 20, 'A copy of the manifest'],
    ['meta', 3 * 2 ** 20, 'A copy of the manifest'],
    ['log', 3 * 2 ** 16, 'Commit 3 is damaged'],
  ])('the check finds damage to %s %i, and compacting mends it', async (table, key, problem) => {
    const { db, store } = await openStore(await storeWith(sample.records));
    await store.write([table], async (tx) => tx.put(table, key, new Uint8Array(20)));
    expect((await db.check()).problems).toEqual([expect.stringContaining(problem)]);
    await db.compact();
    const { db: reopened } = await openStore(store);
    expect([await linesOf(reopened), (await reopened.check()).ok]).toEqual([
      sample.history.get(sample.lastCommit),
      true,
    ]);
  });

  it('starts again when another tab replaces the blocks, and does not take that for damage', async () => {
    const { db, store } = await openStore(await storeWith(sample.records));
    const beforeBlocks = [() => db.mutate({ set: { uid: '0x1', bio: 'new' } }).then(() => db.compact())];
    const { report } = await rescue({
      async read(tables, work) {
        if (String(tables) === 'blocks') await beforeBlocks.pop()?.();
        return store.read(tables, work);
      },
    });
    expect(report).toEqual({ complete: true, commit: sample.lastCommit + 1, lostFacts: [] });
  });
});

it('gives a backup that restores even where the lost facts leave a rule of the schema broken', async () => {
  const { db, store } = await openStore();
  await db.alter(`code: string @index(exact) .\nrank: int .\nowner: uid @reverse @ondelete(restrict) .
    type Item @key(code) @unique(owner, rank) { code rank owner }`);
  const item = (rank) => ({ uid: hex(rank), 'dgraph.type': 'Item', code: `c${rank}`, rank, owner: { uid: '0x1' } });
  await db.mutate({ set: [item(1), item(2)] });
  await db.compact();
  const [written, records] = [await linesOf(db), await recordsOf(store)];
  const lostPredicates = [];
  for (const i of records.blocks.keys()) {
    const { backup, report } = await rescue(await storeWith({ ...records, blocks: records.blocks.toSpliced(i, 1) }));
    const lost = report.lostFacts[0]?.predicate;
    if (lost) lostPredicates.push(lost);
    await db.import(backup, { replace: true });
    expect(await linesOf(db)).toEqual(written.filter((line) => !line.includes(`<${lost}>`)));
  }
  expect(lostPredicates.sort()).toEqual(['code', 'dgraph.type', 'owner', 'rank']);
});

it('rescues a database of format 1 up to a damaged record of its log', async () => {
  const records = readFixture(1);
  const { backup, report } = await rescue(await storeWith({ ...records, log: records.log.slice(0, -1) }));
  expect(report).toEqual({ complete: false, commit: 5, lostCommits: { from: 6, to: 6 }, lostFacts: [] });
  expect(backup.size).toBeGreaterThan(1_000_000);
});

it('says so when there is nothing to rescue, or too much is damaged', async () => {
  await expect(rescue(new MemoryStore())).rejects.toMatchObject({ code: 'not-found' });
  await expect(rescue(await storeWith({ ...sample.records, meta: [] }))).rejects.toThrow(/cannot be rescued/);
});
