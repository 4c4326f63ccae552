// What the storage, tab and kill tests do inside a page.

import { dump, GraphModel, MODEL_SCHEMA, operations } from '../../support/graph-model.js';
import { seeded } from '../../support/random.js';

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const codeOf = (promise) =>
  promise.then(
    () => 'ok',
    (error) => error.code,
  );
export const count = async (db, func = 'has(n)') => (await db.query(`{ q(func: ${func}) { count(uid) } }`)).q[0].count;

export async function until(test) {
  while (!(await test())) await sleep(10);
}

export function eventsOf(db) {
  const kinds = [];
  db.events(({ kind }) => kinds.push(kind));
  return kinds;
}

/** A connection of the kind that another library, or an old tab, would have. */
export function rawOpen(name, version) {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open(`pocketgraph:${name}`, version);
    request.addEventListener('success', () => resolve(request.result));
    request.addEventListener('error', () => reject(request.error));
  });
}

export async function rawTable(name, table, work) {
  const raw = await rawOpen(name);
  const transaction = raw.transaction(table, 'readwrite');
  const request = work(transaction.objectStore(table));
  await new Promise((resolve) => transaction.addEventListener('complete', resolve));
  raw.close();
  return request.result;
}

/** Replaces a method until the returned function is called. `replacement` gets the original first. */
export function patch(prototype, name, replacement) {
  const original = prototype[name];
  prototype[name] = function (...args) {
    return replacement.call(this, () => original.apply(this, args), ...args);
  };
  return () => (prototype[name] = original);
}

/** The worker as it finds the platform on plain http, and with no broadcast ever arriving. */
export function plainHttpWorker() {
  const absent = [
    'navigator, "locks"',
    'navigator, "storage"',
    'crypto, "randomUUID"',
    'crypto, "subtle"',
    'self, "BroadcastChannel"',
  ];
  const script = absent.map((member) => `Object.defineProperty(${member}, { value: undefined });`);
  return new Worker(
    URL.createObjectURL(new Blob([...script, `importScripts('${origin}/dist/pocketgraph/worker.js')`])),
  );
}

export function increment(db) {
  return db.transaction(async (tx) => {
    const { q } = await tx.query('{ q(func: uid(0x1)) { total } }');
    const total = q[0].total + 1;
    return (
      await tx.mutate({
        set: [
          { uid: '0x1', total },
          { uid: '_:ticket', ticket: total },
        ],
      })
    ).uids.ticket;
  });
}

/** The steps at which the database and the model disagreed. */
export async function disagreements(open, seed, steps) {
  const random = seeded(seed);
  const reopen = () => open({ name: 'model', cacheBytes: random.pick([0, 20_000, 1e8]) });
  const model = new GraphModel();
  const work = operations(seed);
  const found = [];
  let db = await reopen();
  await db.alter(MODEL_SCHEMA);
  for (let step = 0; step < steps; step++) {
    const operation = work.next().value;
    await operation.run(db);
    model.apply(operation);
    if (random.chance(0.15)) db = await db.close().then(reopen);
    if (String(await dump(db)) !== String(model.dump())) found.push(`step ${step}, ${operation.kind}`);
  }
  found.push(...(await db.check()).problems);
  await db.close();
  return found;
}

export const LEDGER_SCHEMA = `
  seq: int @index(int) .
  text: string @index(fulltext) .
  place: geo @index(geo) .
  meaning: float32vector @index(hnsw) .
  previous: [uid] @reverse @count .
  last: int .`;

/** Commits numbered from where the database has got to, each of three nodes, for ever. `acknowledge` hears of each. */
export async function writeForever(db, seed, acknowledge) {
  const random = seeded(seed);
  const { q } = await db.query('{ q(func: uid(0x1)) { last } }');
  for (let seq = (q[0]?.last ?? 0) + 1; ; seq++) {
    const roll = random.int(100);
    const padding = ' filler'.repeat(roll === 0 ? 2000 : 5);
    const line = (i) =>
      `_:n${i} <seq> "${seq}" .\n_:n${i} <text> "entry w${seq}${padding}" .\n_:n${i} <meaning> "[${seq}, ${i}, 1]" .\n` +
      `_:n${i} <place> "{'type':'Point','coordinates':[${seq % 170}, ${i}]}" .\n_:n${i} <previous> <0x1> .`;
    const nodes = [0, 1, 2].map(line);
    const counter = `<0x1> <last> "${seq}" .`;
    if (roll < 70) await db.mutate({ setNquads: [counter, ...nodes].join('\n') });
    else if (roll < 85) {
      await db.transaction(async (tx) => {
        for (const setNquads of [counter, ...nodes]) await tx.mutate({ setNquads });
      });
    } else await db.import([counter, ...nodes].join('\n'), { format: 'rdf', keepUids: true });
    acknowledge(seq);
    if (random.chance(0.08)) await db.compact();
    if (random.chance(0.05)) await db.alter(`text: string @index(fulltext${random.chance(0.5) ? ', term' : ''}) .`);
  }
}

/** What a database that `writeForever` wrote to holds, counted through the data and through each index. */
export async function audit(db) {
  const data = await db.query(`{
    counter(func: uid(0x1)) { last edges: count(~previous) }
    seq(func: ge(seq, 0)) { count(uid) }
    text(func: anyoftext(text, "entry")) { count(uid) }
    place(func: inbox(place, [-180, -90, 180, 90])) { count(uid) }
    meaning(func: has(meaning)) { count(uid) }
  }`);
  const { last = 0, edges } = data.counter[0];
  const counts = [edges, ...['seq', 'text', 'place', 'meaning'].map((name) => data[name][0].count)];
  return { last, counts, problems: (await db.check()).problems };
}
