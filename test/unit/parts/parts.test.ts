import { describe, expect, test } from 'vitest';
import { ALL_PARTS } from '../../../src/parts/all.js';
import * as exported from '../../../src/parts/index.js';
import { many, schema } from '../../../src/typed/index.js';
import { MemoryStore, openStore } from '../../support/engine.js';

const { backups, german, text } = exported;
const POINT = { type: 'Point', coordinates: [1, 2] };

const needs = (part) => ({
  code: 'unsupported',
  message: expect.stringContaining(`import { ${part} } from 'pocketgraph/parts'`),
});

async function openWith(parts, store = new MemoryStore()) {
  return (await openStore(store, { parts })).db;
}

test('each part goes by its import, and adds just what its extension points say that it adds', () => {
  for (const [name, part] of Object.entries(exported)) expect(part.name).toBe(name);
  const provisions = ALL_PARTS.flatMap(({ name, provides }) => provides.map((each) => ({ part: name, ...each })));
  for (const point of new Set(provisions.map((each) => each.point))) {
    const added = provisions
      .filter((each) => each.point === point)
      .flatMap(({ part, extensions }) => extensions.map(({ name }) => `${part} ${name}`));
    const listed = Object.entries(point.namesByPart).flatMap(([part, names]) => names.map((name) => `${part} ${name}`));
    expect(added.toSorted()).toEqual(listed.toSorted());
  }
});

const SCHEMA = 'name: string . at: geo . taste: float32vector . secret: password . sum: bigfloat . knows: [uid] .';
const NODE = { name: 'tea', at: POINT, taste: [1, 2], sum: '1.50', knows: { name: 'cup', 'knows|how': 'by use' } };
const exportedText = (db, format) => new Response(db.export({ format })).text();
const g = schema({ Cup: { knows: many('Cup') } });
const query = (source) => (db) => db.query(source);

test.each([
  ['text', (db) => db.alter('name: string @index(fulltext) .')],
  ['text', query('{ q(func: has(name)) { highlight(name, "tea") } }')],
  ['text', query('{ q(func: has(name)) { knows @facets(anyofterms(how, "use")) { name } } }')],
  ['trigrams', (db) => db.alter('name: string @index(trigram) .')],
  ['trigrams', query('{ q(func: has(name)) @filter(regexp(name, /t/)) { name } }')],
  ['geo', (db) => db.alter('at: geo @index(geo) .')],
  ['geo', query('{ q(func: has(at)) { distance(at, [1, 2]) } }')],
  ['vectors', (db) => db.alter('taste: float32vector @index(partionedhnsw) .')],
  ['vectors', query('{ q(func: has(taste)) { distance(taste, "[1, 2]") } }')],
  ['sync', (db) => db.sync.pause()],
  ['passwords', (db) => db.mutate({ set: { secret: 'open sesame' } })],
  ['passwords', query('{ q(func: has(name)) { checkpwd(secret, "open sesame") } }')],
  ['bigfloats', query('{ q(func: has(sum)) { s as sum twice: math(s * 2) } }')],
  ['paths', query('{ shortest(from: 0x1, to: 0x2) { knows } }')],
  ['paths', query(g.$subgraph({ via: 'Cup.knows' }))],
  ['paths', query(g.Cup.query({ select: { knows: { recurse: true } } }))],
  ['analysis', query(g.$analyze({ via: 'Cup.knows', measure: 'components' }))],
  ['json', (db) => exportedText(db, 'json')],
  ['graphFiles', (db) => db.import('<gexf/>', { format: 'gexf' })],
  ['csv', (db) => db.import('name,n\npot,1\n', { format: 'csv' })],
  ['json', (db) => db.import('[{ "name": "pot" }]')],
  ['rdf', (db) => db.import('_:a <name> "pot" .')],
])('what needs %s fails without it and changes nothing, and works with it alone (%#)', async (part, use) => {
  const store = new MemoryStore();
  const others = ALL_PARTS.filter(
    ({ name, includes = [] }) => name !== part && !includes.some((other) => other.name === part),
  );
  const without = await openWith(others, store);
  await without.alter(SCHEMA);
  await without.mutate({ set: NODE });
  const contents = () => Promise.all([without.counts(), exportedText(without, 'schema')]);
  const before = await contents();
  await expect(use(without)).rejects.toMatchObject(needs(part));
  expect(await contents()).toEqual(before);
  await use(
    await openWith(
      ALL_PARTS.filter(({ name }) => name === part),
      store,
    ),
  );
});

test('an engine with no file format names the parts that import and export', async () => {
  const db = await openWith([]);
  await expect(db.import('name\npot\n')).rejects.toMatchObject(needs('csv'));
  await expect(db.import('name: string .', { format: 'schema' })).rejects.toMatchObject(needs('backups'));
  await expect(db.export({ format: 'backup' }).getReader().read()).rejects.toMatchObject(needs('backups'));
});

test('a language is needed only to stem it, whatever another engine in the thread has', async () => {
  const schema = 'stemmed: string @index(fulltext) @lang . plain: string @index(term, word) @lang .';
  const [whole, db] = [await openWith([text, german]), await openWith([text])];
  for (const each of [whole, db]) await each.alter(schema);
  await whole.mutate({ set: { 'stemmed@de': 'Häuser' } });
  await expect(db.mutate({ set: { 'stemmed@de-AT': 'Häuser' } })).rejects.toMatchObject(needs('german'));
  await db.mutate({ set: { stemmed: 'houses', 'stemmed@ja': '家', 'plain@de': 'Häuser' } });
  expect(await db.query('{ q(func: alloftext(stemmed, "house")) { plain@de } }')).toEqual({
    q: [{ 'plain@de': 'Häuser' }],
  });
});

describe('a database with indexes whose parts are absent', () => {
  async function opened() {
    const store = new MemoryStore();
    const whole = await openWith(ALL_PARTS, store);
    await whole.alter('name: string @index(exact, term) . at: geo @index(geo) . n: int . type Place { name at n }');
    const { uids } = await whole.mutate({ set: { uid: '_:a', 'dgraph.type': 'Place', name: 'tea', at: POINT, n: 1 } });
    await whole.close();
    return { store, db: await openWith([backups], store), uid: uids.a };
  }

  test('opens, answers what needs none of them, takes other writes and is backed up', async () => {
    const { db, uid } = await opened();
    await db.mutate({ set: { uid, n: 2 } });
    const answer = { q: [{ at: POINT, n: 2 }] };
    expect(await db.query('{ q(func: eq(name, "tea"), orderasc: name) { at n } }')).toEqual(answer);
    await expect(db.query('{ q(func: anyofterms(name, "tea")) { n } }')).rejects.toMatchObject(needs('text'));
    await expect(db.lookup.count('name', 'tea')).rejects.toMatchObject(needs('text'));
    const restored = await openWith(ALL_PARTS);
    await restored.import(db.export({ format: 'backup' }));
    expect(await restored.query('{ q(func: near(at, [1, 2], 5)) { at n } }')).toEqual(answer);
  });

  test('refuses every write that would leave one stale', async () => {
    const { db, store, uid } = await opened();
    const backup = await new Response(db.export({ format: 'backup' })).blob();
    const writes = [
      () => db.mutate({ set: { name: 'pot' } }),
      () => db.mutate({ set: Array.from({ length: 2000 }, () => ({ at: POINT })) }),
      () => db.mutate({ delete: { uid, name: null } }),
      () => db.mutate(`{ delete { <${uid}> * * . } }`),
      () => db.transaction((tx) => tx.mutate({ set: { uid, name: 'pot' } })),
      () => db.import(backup),
      () => db.reindex(),
      () => db.alter('name: string @index(term) @count .'),
    ];
    for (const write of writes) await expect(write()).rejects.toMatchObject({ code: 'unsupported' });
    const whole = await openWith(ALL_PARTS, store);
    expect((await whole.check()).problems).toEqual([]);
    expect(await whole.query('{ q(func: anyofterms(name, "tea pot")) { name } }')).toEqual({ q: [{ name: 'tea' }] });
  });

  test('can drop them, and is then written as any other', async () => {
    const { db, uid } = await opened();
    await db.alter('name: string @index(exact) . at: geo .');
    await db.mutate({ set: { uid, name: 'pot' } });
    expect((await db.check()).problems).toEqual([]);
  });
});
