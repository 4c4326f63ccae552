// Makes every single storage operation of a piece of work fail, in each way, and looks at what is left.

import { afterEach, expect, it, vi } from 'vitest';
import { readLeaseTable } from '../../../src/journal/lease-table.js';
import { openStore, TINY } from '../../support/engine.js';
import { FAULTS, FaultyStore, recordsOf, storeWith } from '../../support/faulty-store.js';
import { dump, GraphModel, MODEL_SCHEMA, operations } from '../../support/graph-model.js';

/** The soak command asks for more. */
const WANTED = Number(process.env.POCKETGRAPH_FAULTS ?? 0);

afterEach(() => vi.restoreAllMocks());

function nextOfKind(work, kind) {
  for (;;) {
    const { value } = work.next();
    if (value.kind === kind) return value;
  }
}

/** A small database with blocks and a log, and some work to do to it. */
async function scenario(seed, kinds) {
  const work = operations(seed);
  const { db, store } = await openStore();
  const model = new GraphModel();
  await db.alter(MODEL_SCHEMA);
  for (const kind of ['import', 'mutate']) {
    const operation = nextOfKind(work, kind);
    await operation.run(db);
    model.apply(operation);
  }
  const records = await recordsOf(store);
  await db.close();
  return { records, model, steps: kinds.map((kind) => nextOfKind(work, kind)) };
}

/** False when the work was over before its nth operation. */
async function survives({ records, model: start, steps }, n, fault, what) {
  const store = await storeWith(records);
  const faulty = new FaultyStore(store);
  const { db } = await openStore(faulty, { tuning: TINY, cacheBytes: n % 2 ? 1e8 : 30_000 });
  faulty.failAt(n, fault);
  const model = start.copy();
  let inDoubt;
  for (const step of steps) {
    const error = await step.run(db).then(
      () => undefined,
      (cause) => cause,
    );
    if (!error) model.apply(step);
    else if (fault === 'crash') inDoubt ??= step;
    else expect([fault, error.code], what).toEqual(['full', 'quota-exceeded']);
  }
  const { operations: used } = faulty;
  if (fault !== 'crash') {
    faulty.failing = undefined;
    expect(await dump(db), `${what}, before reopening`).toEqual(model.dump());
  }
  await db.close();

  // By now the leases of the failed tab have expired.
  vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_600_000);
  const { db: reopened } = await openStore(store);
  const found = await dump(reopened);
  if (inDoubt && String(found) !== String(model.dump())) model.apply(inDoubt);
  expect(found, what).toEqual(model.dump());
  expect((await reopened.check()).problems, what).toEqual([]);
  await reopened.close();
  expect(await store.read(['meta'], readLeaseTable), what).toMatchObject({ claims: [], retired: [] });
  vi.restoreAllMocks();
  return { more: used >= n, fired: faulty.fired };
}

async function everyFault(seed, kinds) {
  const prepared = await scenario(seed, kinds);
  let injected = 0;
  for (const fault of FAULTS) {
    for (let n = 1, more = true; more; n++) {
      const outcome = await survives(prepared, n, fault, `seed ${seed}, ${kinds}, ${fault} at operation ${n}`);
      more = outcome.more;
      if (outcome.fired) injected++;
    }
  }
  return injected;
}

const WORKLOADS = [['mutate', 'transaction'], ['compact'], ['import'], ['alter'], ['reindex'], ['drop']];

it.each(WORKLOADS.map((kinds) => [kinds]))('loses nothing when any operation fails during %j', async (kinds) => {
  expect(await everyFault(1, kinds)).toBeGreaterThan(20);
});

it.runIf(WANTED)(`survives ${WANTED} faults`, { timeout: 0 }, async () => {
  let injected = 0;
  for (let seed = 2; injected < WANTED; seed++) {
    injected += await everyFault(seed, [...WORKLOADS[seed % WORKLOADS.length], 'mutate']);
  }
  console.log(`${injected} faults injected, nothing lost`);
  expect(injected).toBeGreaterThanOrEqual(WANTED);
});
