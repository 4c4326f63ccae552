import { buffer } from 'node:stream/consumers';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { blobChange, findBlob, readBlob } from '../../../src/graph/blobs.js';
import { BlobJob } from '../../../src/journal/blob-job.js';
import { openStore } from '../../support/engine.js';
import { FAULTS, FaultyStore, recordsOf } from '../../support/faulty-store.js';

afterEach(() => vi.restoreAllMocks());

const content = (size, seed = 1) => Buffer.from(Uint8Array.from({ length: size }, (_, i) => i * seed + (i >> 8)));
const bytesIn = (records) => records.reduce((sum, [, bytes]) => sum + bytes.length, 0);

/** Commits `[name, bytes]` pairs. A pair without bytes removes the name, and one without a name is staged in vain. */
async function write({ service: { core } }, pairs, beforeCommit = async () => {}) {
  const task = core.task();
  const blobs = await BlobJob.start(core.journal, core.leases, task);
  try {
    const stored = await Promise.all(pairs.map(([, bytes]) => bytes && blobs.add(new Blob([bytes]))));
    const changes = pairs.flatMap(([name], i) => (name ? [blobChange(name, stored[i])] : []));
    await beforeCommit();
    await core.writer.submit({ task, blobs, execute: async (draft) => draft.apply(changes) });
  } finally {
    await blobs.end();
  }
}

function read({ service: { core } }, name, beforeBytes = async () => {}) {
  return core.read(core.task(), async (graph) => {
    const blob = await findBlob(graph, name);
    await beforeBytes();
    return blob && buffer(readBlob(blob, graph));
  });
}

describe.each([
  ['logged', {}],
  ['too large for the log', { directBytes: 0, logBytes: 1 }],
])('a blob whose commit is %s', (_, tuning) => {
  it('reads back in any tab, is never in the log, and gives its space back once removed', async () => {
    const tab = await openStore(undefined, { tuning });
    const [large, small, empty] = [content(1_100_000), content(10, 3), content(0)];
    await write(tab, [
      ['large', large],
      [undefined, content(200_000)],
      ['small', content(70_000)],
      ['empty', empty],
    ]);
    await write(tab, [['small', small]]);
    expect(bytesIn((await recordsOf(tab.store)).log)).toBeLessThan(1000);
    for (const step of [async () => {}, () => tab.db.compact()]) {
      expect((await tab.db.check()).problems).toEqual([]);
      await step();
      const other = await openStore(tab.store);
      expect(Buffer.compare(await read(other, 'large'), large)).toBe(0);
      expect([await read(other, 'small'), await read(other, 'empty')]).toEqual([small, empty]);
    }

    await write(tab, [['large']]);
    await tab.service.core.checkpointer.checkpointNow();
    expect([await read(tab, 'large'), (await tab.db.check()).problems]).toEqual([undefined, []]);
    expect(bytesIn((await recordsOf(tab.store)).blocks)).toBeLessThan(1000);
    await tab.db.drop({ all: true });
    await tab.db.close();
    expect((await recordsOf(tab.store)).blocks).toEqual([]);
  });

  it('is stored whole with its commit or not at all, whichever storage operation fails', async () => {
    const bytes = content(70_000);
    for (const fault of FAULTS) {
      for (let n = 1, more = true; more; n++) {
        const { db, store } = await openStore();
        await db.close();
        const faulty = new FaultyStore(store);
        const tab = await openStore(faulty, { tuning });
        faulty.failAt(n, fault);
        const error = await write(tab, [['a', bytes]]).catch((cause) => cause);
        more = faulty.operations >= n;
        await tab.db.close();

        vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_600_000);
        const reopened = await openStore(store);
        const found = await read(reopened, 'a');
        if (!error || fault !== 'crash') expect(Boolean(found), `${fault} ${n}`).toBe(!error);
        await reopened.db.close();
        const stored = bytesIn((await recordsOf(store)).blocks);
        expect(found ? Buffer.compare(found, bytes) : stored, `${fault} ${n}`).toBe(0);
        expect(stored).toBeLessThan(71_000);
        vi.restoreAllMocks();
      }
    }
  });
});

it('stays readable for a snapshot that has it, across its removal and a checkpoint', async () => {
  const tab = await openStore();
  await write(tab, [['a', content(100)]]);
  expect(await read(tab, 'a', () => write(tab, [['a']]).then(() => tab.db.compact()))).toEqual(content(100));
});

it('is not committed once another tab has revoked its lease, and fails no other write', async () => {
  const tab = await openStore();
  const { core } = (await openStore(tab.store)).service;
  const neighbours = [];
  const failing = write(tab, [['a', content(100)]], async () => {
    await core.leases.revoke(core.journal.current.generation.databaseId, () => true);
    const release = await tab.service.core.writer.lock();
    neighbours.push(tab.db.mutate({ set: { uid: '_:a', n: 1 } }));
    setTimeout(() => release());
  });
  await expect(failing).rejects.toMatchObject({ code: 'snapshot-expired' });
  expect([(await neighbours[0]).uids, await read(tab, 'a')]).toEqual([{ a: '0x1' }, undefined]);
});

it('is reported when damaged', async () => {
  const tab = await openStore();
  await write(tab, [['a', content(70_000)]]);
  const [[key]] = (await recordsOf(tab.store)).blocks;
  await tab.store.write(['blocks'], async (tx) => tx.delete('blocks', key, key));
  await expect(read(tab, 'a')).rejects.toMatchObject({ code: 'corrupt' });
  expect((await tab.db.check()).problems).toEqual([expect.stringContaining('1 of the 2 records of blobs')]);
});
