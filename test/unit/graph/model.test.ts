import { expect, it } from 'vitest';
import { MemoryStore, openStore, TINY } from '../../support/engine.js';
import { dump, GraphModel, MODEL_SCHEMA, operations } from '../../support/graph-model.js';
import { seeded } from '../../support/random.js';

it.each([1, 2, 3, 4])('agrees with a model over writes, checkpoints, reopens and two tabs, seed %i', async (seed) => {
  const random = seeded(seed);
  const store = new MemoryStore();
  const options = () => ({ tuning: random.chance(0.7) ? TINY : {}, cacheBytes: random.pick([0, 20_000, 1e8]) });
  const tabs = [await openStore(store, options()), await openStore(store, options())];
  await tabs[0].db.alter(MODEL_SCHEMA);
  const model = new GraphModel();
  const work = operations(seed);
  for (let step = 0; step < 120; step++) {
    const which = random.int(2);
    const operation = work.next().value;
    const what = `seed ${seed}, step ${step}, ${operation.kind}`;
    await operation.run(tabs[which].db);
    model.apply(operation);
    if (random.chance(0.15)) {
      await tabs[which].db.close();
      tabs[which] = await openStore(store, options());
    }
    await tabs[which].service.refresh();
    expect(await dump(tabs[which].db), what).toEqual(model.dump());
    if (step % 10 === 9) expect((await tabs[which].db.check()).problems, what).toEqual([]);
  }
  for (const { db } of tabs) await db.close();
});
