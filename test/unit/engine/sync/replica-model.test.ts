// The model knows nothing of bases or rewinding. It builds the server's last state in an empty database, and applies the
// outbox to that.

import { expect, test } from 'vitest';
import { hasCode } from '../../../../src/base/errors.js';
import { UidAllocator } from '../../../../src/journal/uid-allocator.js';
import { Draft } from '../../../../src/mutation/draft.js';
import { finishWrite } from '../../../../src/mutation/finish.js';
import { WriteContext } from '../../../../src/mutation/write-context.js';
import { applyChanges } from '../../../../src/sync/apply-changes.js';
import { readBases } from '../../../../src/sync/bases.js';
import { changesOf, scanOutbox } from '../../../../src/sync/outbox.js';
import { TINY } from '../../../support/engine.js';
import { seeded } from '../../../support/random.js';
import { recordsIn, startSpace } from '../../../support/replica.js';
import { find, g, notesOf } from './notes.js';

const SEEDS = Number(process.env.POCKETGRAPH_SEEDS ?? 4);
const STEPS = 120;
const REFUSALS = ['not-found', 'not-unique'];
const { schema } = g.$sync;

function randomWrite({ pick, int }) {
  const note = () => pick(['a', 'b', 'c', 'd', 'e']);
  const folder = () => pick(['home', 'work']);
  const update = (patch) => g.Note.update({ name: note() }, patch);
  return pick([
    () => g.Folder.insert({ name: folder() }),
    () => g.Folder.remove({ name: folder() }),
    () => g.Note.insert({ name: note(), likes: int(9) }),
    () => g.Note.insert({ name: note(), folder: find(folder()), links: [find(note())] }),
    () => g.Note.remove({ name: note() }),
    () => update({ likes: { increment: 1 } }),
    () => update({ body: pick(['green tea', 'black tea', 'poison', null]) }),
    () => update({ slug: pick(['x', 'y', null]) }),
    () => update({ folder: find(folder()) }),
    () => update({ links: [find(note()), find(note())] }),
  ])();
}

function ignoreRefusal(error) {
  if (!hasCode(error, ...REFUSALS)) throw error;
}

/** `atCursor` is a version of a device that never writes. */
async function expectedRecords(atCursor, { core }) {
  let graph = atCursor;
  const uids = new UidAllocator({ next: 1_000_000, ceiling: 2_000_000 });
  await core.read(core.task(), async (own) => {
    for await (const record of scanOutbox(own)) {
      const draft = new Draft(graph);
      await applyChanges(new WriteContext(draft, uids), schema, changesOf(record))
        .then(() => finishWrite(draft))
        .then(() => (graph = draft.graph), ignoreRefusal);
    }
  });
  return recordsIn(graph, schema);
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  'a device shows the state at its cursor under its pending writes, with seed %i',
  async (seed) => {
    const random = seeded(seed);
    const { space, device: open } = await startSpace(g, {
      onWrite: ({ changes, reject }) => changes.some(({ value }) => value === 'poison') && reject('No.'),
    });
    const [device, observer] = [await open({ tuning: seed % 2 ? { ...TINY, spillBytes: 600 } : {} }), await open()];
    const { db, core, replica } = device;
    const observe = () => observer.core.read(core.task(), async (graph) => graph);
    let atCursor = await observe();

    const write = (on) => () =>
      on.mutate([randomWrite(random), randomWrite(random)].slice(random.int(2))).catch(ignoreRefusal);
    const keepingLocalFacts = (step) => async () => {
      await db.mutate(g.Note.update({ name: random.pick(['a', 'b', 'c']) }, { draft: 'mine' }));
      const before = await notesOf(db, { uid: true, draft: true });
      await step();
      const after = await notesOf(db, { uid: true, draft: true });
      for (const name of Object.keys(after)) if (before[name]) expect(after[name]).toEqual(before[name]);
    };
    const takePage = keepingLocalFacts(async () => {
      if ((await (await device.ask(random.pick([1, 300, undefined]))).deliver()) !== 'applied') return;
      await observer.pull();
      atCursor = await observe();
    });
    const actions = [
      ...Array(4).fill(write(db)),
      ...Array(3).fill(write(space)),
      ...Array(3).fill(takePage),
      () => device.push(random.int(4)),
      keepingLocalFacts(() => random.chance(0.2) && replica.discard(core.task())),
      () => random.chance(0.1) && replica.reload(core.task(), { keep: false }),
    ];
    for (let step = 0; step < STEPS; step++) {
      await random.pick(actions)();
      expect(await device.records(), `step ${step}`).toEqual(await expectedRecords(atCursor, device));
    }

    await device.sync();
    await observer.pull();
    expect(await device.records()).toEqual(await observer.records());
    expect((await core.read(core.task(), readBases)).size).toBe(0);
    expect((await db.query('{ q(func: has(<Note.draft>)) @filter(not type(Note)) { uid } }')).q).toEqual([]);
    expect((await db.check()).problems).toEqual([]);
  },
);
