// Random writes give the same database whichever way they are sent. The JSON and the N-Quads are spelt out here, one
// statement at a time, so they share no code with typed writes until they have become edits.

import { expect, onTestFinished, test } from 'vitest';
import { bool, datetime, float, geo, int, many, one, open, reverse, schema, string } from 'pocketgraph';
import { seeded } from '../../support/random.js';

const SEEDS = Number(process.env.SEEDS ?? 6);
const ROUNDS = 9;

const g = schema({
  N: {
    key: string().unique(),
    count: int(),
    level: int().default(3),
    ratio: float(),
    on: bool(),
    at: datetime(),
    place: geo(),
    title: string('word').lang(),
    tags: string('exact').list(),
    boss: one('N'),
    staff: reverse('N', 'boss'),
    kids: many('N').facets({ w: int(), note: string() }),
    parents: reverse('N', 'kids'),
  },
});
const FORWARD = { staff: 'boss', parents: 'kids' };

/** Steps name nodes by key. `linkable` are the keys whose uids the app knows. */
function randomSteps({ pick, int: below, chance }, alive) {
  const linkable = new Set(alive);
  const some = (make) => Array.from({ length: below(4) }, make);
  const word = () => pick(['ant', 'bee', 'ça va', '"', '']);
  const key = () => `k${below(12)}`;
  const links = (facets) =>
    linkable.size
      ? some(() => ({ key: pick([...linkable]), ...(facets && pick([{}, { $w: below(3) }, { $note: word() }])) }))
      : [];
  const edited = (make, isPatch) => (isPatch && chance(0.5) ? { add: make(), remove: make() } : make());
  const fields = (kind) => {
    const number = () => (kind !== 'insert' && chance(0.5) ? { increment: below(5) - 2 } : below(4));
    const makers = {
      count: number,
      level: number,
      ratio: () => below(9) / 4,
      on: () => chance(0.5),
      at: () => new Date(below(4) * 1e11 - 1500),
      place: () => ({ type: 'Point', coordinates: [below(3), 1.5] }),
      title: () => pick([word(), { fr: word() }, { '': word(), fr: null, de: word() }]),
      tags: () => edited(() => some(word), kind === 'update'),
      ...pick([{ boss: () => links(false)[0] }, { staff: () => edited(() => links(false), kind === 'update') }]),
      [pick(['kids', 'parents'])]: () => edited(() => links(true), kind === 'update'),
    };
    const chosen = Object.entries(makers).filter(() => chance(0.35));
    return Object.fromEntries(chosen.map(([name, make]) => [name, chance(0.15) ? null : make()]));
  };
  return Array.from({ length: 1 + below(8) }, () => {
    const kind = pick(['insert', 'upsert', 'upsert', 'update', 'update', 'update', 'remove']);
    if (kind === 'insert' || kind === 'upsert') {
      const keys =
        kind === 'upsert' ? [...some(key), ...some(key)] : [...new Set(some(key))].filter((k) => !alive.has(k));
      for (const made of keys) alive.add(made);
      return { kind, rows: keys.map((k) => ({ key: k, ...fields(kind) })) };
    }
    const keys = chance(0.3) && kind === 'update' ? [key(), key(), key()] : [key()];
    const byUid = keys.length === 1 && linkable.has(keys[0]) && chance(0.5);
    if (kind === 'remove') for (const set of [alive, linkable]) set.delete(keys[0]);
    return { kind, keys, byUid, patch: fields(kind) };
  });
}

const uidsByKey = async (db) =>
  new Map((await db.query(g.N.query({ select: { uid: true, key: true } }))).map(({ key, uid }) => [key, uid]));

function typedWrite({ kind, rows, keys, byUid, patch }, uids) {
  const link = ({ key, ...facets }) => (Object.keys(facets).length ? { uid: uids.get(key), ...facets } : uids.get(key));
  const edges = (value) =>
    Array.isArray(value)
      ? value.map(link)
      : value.key
        ? link(value)
        : { add: value.add.map(link), remove: value.remove.map(({ key }) => uids.get(key)) };
  const input = (row) =>
    Object.fromEntries(
      Object.entries(row).map(([name, value]) => [
        name,
        value && /boss|staff|kids|parents/.test(name) ? edges(value) : value,
      ]),
    );
  if (rows) return kind === 'insert' ? g.N.insert(rows.map(input)) : g.N.upsert('key', rows.map(input));
  const target = byUid ? uids.get(keys[0]) : { key: keys.length > 1 ? { in: keys } : keys[0] };
  return kind === 'remove' ? g.N.remove(target) : g.N.update(target, input(patch));
}

/** The statements of one field's change. An object that is `undefined` stands for a star. */
function* statementsOf(node, name, value, uids) {
  const { uid } = node;
  const predicate = `N.${FORWARD[name] ?? name}`;
  const fact = (op, item) => {
    if (!item?.key) return { op, subject: uid, predicate, object: item };
    const { key, ...facets } = item;
    const [subject, target] = FORWARD[name] ? [uids.get(key), uid] : [uid, uids.get(key)];
    return { op, subject, predicate, object: { uid: target }, facets: op === 'set' ? facets : {} };
  };
  if (value === null || Array.isArray(value)) {
    const leaving = (node[name] ?? []).filter?.(({ key }) => !value?.some((item) => item.key === key));
    yield* FORWARD[name] ? leaving.map((item) => fact('delete', item)) : [fact('delete')];
    yield* (value ?? (name === 'level' ? [3] : [])).map((item) => fact('set', item));
  } else if (value.add) {
    yield* [...value.remove.map((item) => fact('delete', item)), ...value.add.map((item) => fact('set', item))];
  } else if (name === 'title' && typeof value === 'object') {
    for (const [lang, text] of Object.entries(value))
      yield { ...fact(text === null ? 'delete' : 'set', text ?? undefined), lang };
  } else yield fact('set', value.increment === undefined ? value : (node[name] ?? 0) + value.increment);
}

const facetEntries = ({ facets = {} }) => Object.entries(facets).map(([name, value]) => [name.slice(1), value]);

function asJson(statements) {
  const object = (statement) => {
    const { subject, predicate, object: value = null, lang } = statement;
    const facets = facetEntries(statement).map(([key, facet]) => [`${predicate}|${key}`, facet]);
    return {
      uid: subject,
      [lang ? `${predicate}@${lang}` : predicate]: value?.uid ? { ...value, ...Object.fromEntries(facets) } : value,
    };
  };
  const all = (op) => statements.filter((statement) => statement.op === op).map(object);
  return { set: all('set'), delete: all('delete'), keepFacets: true };
}

function asNquads(statements) {
  const term = (value) => {
    if (value === undefined) return '*';
    if (value.uid) return `<${value.uid}>`;
    if (value instanceof Date) return `"${value.toISOString()}"`;
    return JSON.stringify(typeof value === 'object' ? JSON.stringify(value) : String(value));
  };
  const line = (statement) => {
    const { subject, predicate, object, lang } = statement;
    const facets = facetEntries(statement).map(([key, facet]) => `${key}=${JSON.stringify(facet)}`);
    return `<${subject}> <${predicate}${lang ? `@${lang}` : ''}> ${term(object)} ${facets.length ? `(${facets})` : ''} .`;
  };
  const all = (op) =>
    statements
      .filter((statement) => statement.op === op)
      .map(line)
      .join('\n');
  return { setNquads: all('set'), delNquads: all('delete'), keepFacets: true };
}

async function sendAsDql(db, { kind, rows, keys, patch }, spell) {
  const byKey = { select: { key: true } };
  const select = { uid: true, count: true, level: true, staff: byKey, parents: byKey };
  for (const { key, ...fields } of rows ?? [{ key: { in: keys }, ...patch }]) {
    if (rows && !(await db.query(g.N.get({ key })))) {
      await db.mutate({ set: { 'dgraph.type': 'N', 'N.key': key, 'N.level': 3 } });
    }
    const [nodes, uids] = [await db.query(g.N.query({ where: { key }, select })), await uidsByKey(db)];
    const given = Object.entries(fields).filter(([, value]) => value !== undefined);
    if (kind === 'remove') await db.mutate({ remove: nodes.map(({ uid }) => uid) });
    else
      await db.mutate(
        spell(given.flatMap(([name, value]) => nodes.flatMap((node) => [...statementsOf(node, name, value, uids)]))),
      );
  }
}

const WAYS = {
  JSON: async (db, steps) => {
    for (const step of steps) await sendAsDql(db, step, asJson);
  },
  'N-Quads': async (db, steps) => {
    for (const step of steps) await sendAsDql(db, step, asNquads);
  },
  'typed writes': async (db, steps, uids) => {
    for (const step of steps) await db.mutate(typedWrite(step, uids));
  },
  'one batch': (db, steps, uids) => db.mutate(steps.map((step) => typedWrite(step, uids))),
  'a transaction beside another write': (db, steps, uids) => {
    let other;
    return db.transaction(async (tx) => {
      await tx.mutate(steps.map((step) => typedWrite(step, uids)));
      await (other ??= db
        .mutate({ set: { unrelated: 1 } })
        .then(({ uids: made }) => db.mutate({ remove: Object.values(made) })));
    });
  },
  'the requests of typed writes': async (db, steps, uids) => {
    const single = steps.flatMap((step) => step.rows?.map((row) => ({ ...step, rows: [row] })) ?? [step]);
    for (const step of single) await db.mutate(typedWrite(step, uids).request);
  },
};

/** Every fact, with each uid replaced by its node's key. */
async function contents(db) {
  const keys = new Map([...(await uidsByKey(db))].map(([key, uid]) => [uid, key]));
  const text = await new Response(db.export({ format: 'rdf' })).text();
  return text
    .replace(/0x[\da-f]+/g, (uid) => keys.get(uid) ?? uid)
    .split('\n')
    .sort();
}

async function database() {
  const db = await open({ name: 'a', storage: 'memory', schema: g });
  onTestFinished(() => db.close());
  return db;
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  'every way gives the same database: seed %d',
  async (seed) => {
    const [random, alive] = [seeded(seed), new Set()];
    const databases = await Promise.all(Object.keys(WAYS).map(database));
    let expected;
    for (let round = 0; round < ROUNDS; round++) {
      const steps = randomSteps(random, alive);
      expected = undefined;
      for (const [i, [way, send]] of Object.entries(WAYS).entries()) {
        await send(databases[i], steps, await uidsByKey(databases[i]));
        const found = await contents(databases[i]);
        expect(found, `${way}, round ${round}: ${JSON.stringify(steps)}`).toEqual((expected ??= found));
      }
    }
    expect(expected.length).toBeGreaterThan(20);
    for (const format of ['rdf', 'json']) {
      const imported = await database();
      await imported.import(databases[0].export({ format }));
      expect(await contents(imported), format).toEqual(expected);
      databases.push(imported);
    }
    for (const db of databases) expect((await db.check()).problems).toEqual([]);
  },
);

test('one large write gives the same database in each form', async () => {
  const [random, alive] = [seeded(1), new Set()];
  const keys = Array.from({ length: 1000 }, (_, i) => `n${i}`);
  const rows = [];
  while (rows.length < keys.length) {
    for (const { count, ratio, on, at, place, tags } of randomSteps(random, alive).flatMap((step) => step.rows ?? [])) {
      rows.push({ key: keys[rows.length], count: count?.increment ?? count, ratio, on, at, place, tags });
    }
  }
  rows.length = keys.length;
  const found = [];
  for (const spell of [undefined, asJson, asNquads]) {
    const db = await database();
    const uids = await db.mutate(g.N.insert(keys.map((key) => ({ key }))));
    const statements = rows.flatMap((row, i) =>
      Object.entries(row).flatMap(([name, value]) =>
        value === undefined || value === null ? [] : [...statementsOf({ uid: uids[i] }, name, value)],
      ),
    );
    await db.mutate(spell ? spell(statements) : g.N.upsert('key', rows));
    expect((await db.check()).problems).toEqual([]);
    found.push(await contents(db));
  }
  expect(found[0].length).toBeGreaterThan(4500);
  expect(found.slice(1)).toEqual([found[0], found[0]]);
});
