import { buffer, text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { bool, id, int, many, newId, one, oneOf, reverse, schema, string } from 'pocketgraph';
import { parseSchema } from 'pocketgraph/dql';
import { storedDatabase } from '../../support/stored-database.js';
import { openTyped, refusal } from './support.js';

const g = schema(
  {
    Project: { id: id(), name: string().collate(), issues: reverse('Issue', 'project') },
    Label: { name: string().key() },
    Issue: {
      number: int(),
      status: oneOf('todo', 'done'),
      size: oneOf(1, 2, 3),
      project: one('Project').required().onDelete('cascade'),
      label: one('Label').onDelete('restrict'),
      parent: one('Issue').acyclic(),
    },
  },
  { Issue: { unique: [['project', 'number']], indexes: [['status', 'size']] } },
);
const failure = (promise) =>
  promise.then(
    () => 'accepted',
    ({ code, field, value }) => [code, field, value],
  );
const attempt = (db, build) => failure(Promise.resolve().then(() => db.mutate(build())));

function reopenable() {
  const openStored = storedDatabase();
  return async (options) => (await openStored(options)).db;
}

/** A project 0x1 with the issue 0x2, which has the label 0x3. */
async function tracker() {
  const { db } = await openTyped(g);
  await db.mutate(g.Project.insert({ name: 'Tea', issues: [{ number: 1, status: 'todo', label: { name: 'bug' } }] }));
  return db;
}

const BREAKING = [
  ['<0x2> <Issue.status> "dnoe" .', 'invalid-value', 'Issue.status', 'dnoe'],
  ['<0x2> <Issue.size> "4" .', 'invalid-value', 'Issue.size', 4],
  ['<0x2> <Issue.parent> <0x2> .', 'invalid-value', 'Issue.parent', '0x2'],
  ['<0x3> <Label.name> "other" .', 'invalid-value', 'Label.name', 'other'],
  ['_:l <dgraph.type> "Label" .', 'invalid-value', 'Label.name', undefined],
  ['_:l <Label.name> "bug" .', 'not-unique', 'Label.name', 'bug'],
  [
    '_:i <dgraph.type> "Issue" .\n_:i <Issue.project> <0x1> .\n_:i <Issue.number> "1" .',
    'not-unique',
    'Issue.number',
    1,
  ],
  ['<0x2> <Issue.number> "many" .', 'invalid-value', 'Issue.number', 'many'],
];

async function expectRules(db) {
  for (const [nquads, ...error] of BREAKING)
    expect(await failure(db.mutate(`{ set {\n${nquads}\n} }`)), nquads).toEqual(error);
  expect(await failure(db.mutate('{ delete { <0x3> * * . } }'))).toEqual(['invalid-mutation', 'Issue.label', '0x3']);
  expect((await db.check()).problems).toEqual([]);
}

describe('the stored schema', () => {
  test('has a spelling in schema text', () => {
    expect(g.$tree).toEqual(
      parseSchema(`
        Project.id: string @index(exact) @unique .
        Project.name: string @index(collated) @collate .
        Label.name: string @index(hash) @unique .
        Issue.number: int @index(int) .
        Issue.status: string @index(exact) @oneof("todo", "done") .
        Issue.size: int @index(int) @oneof(1, 2, 3) .
        Issue.project: uid @ondelete(cascade) .
        Issue.label: uid @ondelete(restrict) .
        Issue.parent: uid @acyclic .
        type Project @id(Project.id) { Project.id Project.name }
        type Label @key(Label.name) { Label.name }
        type Issue @unique(Issue.project, Issue.number) @index(Issue.status, Issue.size) {
          Issue.number Issue.status Issue.size Issue.project Issue.label Issue.parent
        }`),
    );
  });

  test('holds for DQL and for imports', async () => {
    const db = await tracker();
    await expectRules(db);
    expect(await failure(db.mutate({ set: { 'Issue.number': 'many' } }))).toEqual([
      'invalid-value',
      'Issue.number',
      'many',
    ]);
    expect(await failure(db.mutate({ set: { 'Issue.number': NaN } }))).toEqual(['invalid-value', 'Issue.number', NaN]);
    for (const [nquads, code] of BREAKING)
      await expect(db.import(nquads, { format: 'rdf', keepUids: true })).rejects.toMatchObject({ code });
  });

  test('survives a backup, and an export as text that Dgraph can load too', async () => {
    const db = await tracker();
    const [{ db: restored }, { db: loaded }] = [await openTyped(), await openTyped()];
    // The first release refuses a backup of version 2, and so cannot lose its rules.
    const versionOf = async (from) => (await buffer(from.export({ format: 'backup' }))).readUInt32LE(8);
    expect([await versionOf(db), await versionOf(restored)]).toEqual([2, 1]);
    await restored.import(await buffer(db.export({ format: 'backup' })));
    const file = await text(db.export({ format: 'schema' }));
    expect(file.replace(/^#.*/gm, '')).not.toMatch(/collate|oneof|ondelete|acyclic|type \w+ @/);
    await loaded.import(file, { format: 'schema' });
    await loaded.import(await text(db.export({ format: 'rdf' })), { keepUids: true });
    for (const copy of [restored, loaded]) {
      expect(await copy.query('schema {}')).toEqual(await db.query('schema {}'));
      expect(await copy.query(g.Project.query())).toEqual(await db.query(g.Project.query()));
      await expectRules(copy);
    }
  });

  test('keeps the rules that alter does not mention, until their predicate or type is dropped', async () => {
    const db = await tracker();
    await db.alter(`Issue.status: string .\nIssue.size: int .\nIssue.label: uid .\nIssue.parent: uid .\nLabel.name: string .
      type Label { Label.name }\ntype Issue { Issue.status Issue.label }`);
    await expectRules(db);
    for (const change of [
      'Issue.number: [int] .',
      'Label.name: string @lang .',
      'Issue.status: float .',
      'type Label @key(Issue.size) { Issue.size }',
    ]) {
      await expect(db.alter(change), change).rejects.toMatchObject({ code: 'invalid-schema' });
    }
    await db.drop({ predicate: 'Issue.number' });
    await db.drop({ type: 'Label' });
    await db.mutate({ set: { uid: '0x3', 'Label.name': 'renamed' } });
    expect((await db.query('schema(type: Issue) {}')).types[0].indexes).toBeUndefined();
    expect((await db.check()).problems).toEqual([]);
  });

  test('counts, rebuilds and empties a compound index with the rest', async () => {
    const db = await tracker();
    await db.reindex('Issue.number');
    await db.reindex();
    await db.compact();
    const { bytes, predicates } = await db.usage();
    expect(Object.values(predicates).reduce((sum, size) => sum + size)).toBe(bytes);
    await expectRules(db);
    await db.drop({ data: true });
    await db.mutate({ set: { 'dgraph.type': 'Issue', 'Issue.project': { uid: '0x1' }, 'Issue.number': 1 } });
    expect((await db.check()).problems).toEqual([]);
  });

  test.each([
    ['n: float @oneof(1) .', '@oneof needs the type string or int'],
    ['n: int @oneof("x") .', 'not a plain whole number'],
    ['n: string @oneof("a", "a") .', 'each listed once'],
    ['n: int @acyclic .', '@acyclic needs the type uid'],
    ['n: uid @ondelete(null) .', 'cascade or restrict'],
    ['n: int @collate .', '@collate needs the type string'],
    ['n: string @index(collated) .', 'needs @collate'],
    ['n: int .\ntype T @index(m) { n }', 'and not m'],
    ['n: int .\ntype T @index(n, n) { n }', 'repeats a field'],
    ['n: [int] .\ntype T @index(n) { n }', 'n is a list'],
    ['n: geo .\ntype T @unique(n) { n }', 'has no order'],
    ['n: int .\ntype T @id(n) { n }', 'and not string'],
    ['n: int .\ntype T @key(n) @key(n) { n }', 'only one key'],
  ])('refuses %s', async (declaration, message) => {
    await expect((await openTyped()).db.alter(declaration)).rejects.toThrow(message);
  });
});

describe('opening', () => {
  const plain = schema({ T: { a: string(), b: int(), next: one('T') } });
  const rows = [{ a: 'x', b: 1 }, { a: 'x', b: 1 }, { a: 'x' }];

  test.each([
    [{ a: string().key() }, {}, 'not-unique'],
    [{ c: string().key() }, {}, 'invalid-value'],
    [{ a: oneOf('y') }, {}, 'invalid-value'],
    [{ next: one('T').acyclic() }, {}, 'invalid-value'],
    [{ a: string(), b: int() }, { unique: [['a', 'b']] }, 'not-unique'],
  ])('refuses a rule that the data breaks, and so does restoring that data (%#)', async (fields, options, code) => {
    const openStored = reopenable();
    const db = await openStored({ schema: plain });
    await db.mutate([plain.T.insert(rows), plain.T.update('0x1', { next: '0x1' })]);
    const [before, backup] = [await db.query('schema {}'), await buffer(db.export({ format: 'backup' }))];
    await db.close();
    const ruled = schema({ T: fields }, { T: options });
    await expect(openStored({ schema: ruled })).rejects.toMatchObject({ code });
    expect(await (await openStored()).query('schema {}')).toEqual(before);
    for (const replace of [false, true])
      await expect((await openTyped(ruled)).db.import(backup, { replace })).rejects.toMatchObject({ code });
  });

  test('gives ids to the nodes that were there, and only adds to rules', async () => {
    const openStored = reopenable();
    await (await openStored({ schema: plain })).mutate(plain.T.insert(rows));
    const version = (...values) => schema({ T: { id: id(), a: oneOf(...values) } });
    const ids = async (db) => (await db.query(version('x').T.query())).map((node) => node.id);
    const first = await ids(await openStored({ schema: version('x', 'y') }));
    expect([...new Set(first)].sort()).toEqual(first);
    expect(first).toEqual(rows.map(() => expect.stringMatching(/^[0-9A-Z]{26}$/)));
    await openStored({ schema: version('x', 'z') });
    const db = await openStored({ schema: plain });
    await db.mutate(plain.T.insert([{ a: 'y' }, { a: 'z' }]));
    expect(await attempt(db, () => plain.T.insert({ a: 'w' }))).toEqual(['invalid-value', 'a', 'w']);
    expect(await ids(db)).toEqual([...first, expect.any(String), expect.any(String)]);
  });

  test('lets a field of a plain index become a list', async () => {
    const openStored = reopenable();
    await openStored({ schema: schema({ T: { a: bool(), next: one('T') } }, { T: { indexes: [['next', 'a']] } }) });
    const db = await openStored({ schema: schema({ T: { a: bool(), next: many('T') } }) });
    expect((await db.query('schema(type: T) {}')).types[0].indexes).toBeUndefined();
  });
});

describe('typed writes', () => {
  test('name the field and the value at fault', async () => {
    const db = await tracker();
    for (const [build, ...error] of [
      [() => g.Issue.update('0x2', { status: 'dnoe' }), 'invalid-value', 'status', 'dnoe'],
      [() => g.Issue.update('0x2', { number: 1.5 }), 'invalid-value', 'number', 1.5],
      [() => g.Issue.update('0x2', { size: { increment: 7 } }), 'invalid-value', 'size', 7],
      [() => g.Issue.update('0x2', { parent: '0x2' }), 'invalid-value', 'parent', '0x2'],
      [() => g.Issue.update('0x2', { label: { name: 'bug' } }), 'not-unique', 'name', 'bug'],
      [() => g.Issue.insert({ project: '0x1', number: 1 }), 'not-unique', 'number', 1],
      [() => g.Label.update('0x3', { name: 'other' }), 'invalid-value', 'name', 'other'],
      [() => g.Project.update('0x1', { id: null }), 'invalid-value', 'id', undefined],
      [() => g.Label.remove('0x3'), 'invalid-mutation', 'label', '0x3'],
    ]) {
      expect(await attempt(db, build), String(build)).toEqual(error);
    }
  });

  test('keep a required edge, which DQL need not', async () => {
    const db = await tracker();
    for (const build of [
      () => g.Issue.insert({ number: 2 }),
      () => g.Issue.update('0x2', { project: null }),
      () => g.Issue.unlink('0x2', 'project', '0x1'),
      () => g.Project.update('0x1', { issues: { remove: ['0x2'] } }),
      () => g.Project.update('0x1', { issues: [] }),
      () => g.Project.update('0x1', { issues: null }),
    ]) {
      expect(await attempt(db, build), String(build)).toEqual(['invalid-value', 'project', undefined]);
    }
    await db.mutate(g.Project.update('0x1', { issues: ['0x2', { number: 2 }] }));
    await db.mutate('{ delete { <0x2> <Issue.project> * . } }');
    await expect(db.query(g.Issue.get('0x2', { select: { project: true } }))).rejects.toThrow(
      'it is required, but 0x2',
    );
    expect(await db.query(g.Issue.get('0x2', { select: { project: { where: { name: 'Tea' } } } }))).toEqual({
      project: null,
    });
    expect(schema({ T: { next: one('T').required() } }).$tree.predicates[0].onDelete).toBe('restrict');
  });

  test('may break a rule for a step, and may write a key that stays the same', async () => {
    const db = await tracker();
    const other = await db.mutate(g.Issue.insert({ project: '0x1', number: 2 }));
    await db.mutate([g.Issue.update('0x2', { number: 2 }), g.Issue.update(other, { number: 1 })]);
    await db.mutate(g.Issue.insert([{ project: '0x1' }, { project: '0x1' }]));
    await db.mutate(g.Label.update('0x3', { name: 'bug' }));
    await db.mutate([g.Label.remove('0x3'), g.Project.remove('0x1')]);
    expect((await db.counts()).nodes).toBe(0);
  });

  test('keep the id that a transaction read, though others commit meanwhile', async () => {
    const db = await tracker();
    let runs = 0;
    const seen = await db.transaction(async (tx) => {
      const uid = await tx.mutate(g.Project.insert({}));
      if (runs++ === 0) await db.mutate(g.Issue.update('0x2', { size: 1 }));
      return tx.query(g.Project.get(uid));
    });
    expect([runs, await db.query(g.Project.get({ id: seen.id }))]).toEqual([1, seen]);
  });
});

test('a cascade is one commit, which live queries and the feed see', async () => {
  const db = await tracker();
  const [counts, events] = [[], []];
  db.live(g.Issue.count(), (count) => counts.push(count));
  await expect.poll(() => counts).toEqual([1]);
  db.changes((event) => events.push(event));
  await db.mutate({ delete: { uid: '0x1' } });
  await expect.poll(() => [counts, events.length]).toEqual([[1, 0], 1]);
  expect(new Set(events[0].changes.map(({ uid }) => uid))).toEqual(new Set(['0x1', '0x2']));
});

test('a node that is rewritten in place, or only loses its type, is not removed', async () => {
  const db = await tracker();
  await db.mutate('{ delete { <0x3> * * . } set { <0x3> <dgraph.type> "Label" .\n<0x3> <Label.name> "bug" . } }');
  await db.mutate('{ delete { <0x1> <dgraph.type> * . } }');
  expect(await db.query(g.Issue.count())).toBe(1);
});

test('a long chain is checked for cycles, and removed, without recursion', async () => {
  const chain = schema({ T: { parent: one('T').acyclic().onDelete('cascade') } });
  const { db } = await openTyped(chain);
  await db.mutate({
    set: Array.from({ length: 15_000 }, (_, i) => ({
      uid: `_:${i}`,
      'dgraph.type': 'T',
      'T.parent': i ? { uid: `_:${i - 1}` } : undefined,
    })),
  });
  await expect(db.mutate(chain.T.update('0x1', { parent: '0x3a98' }))).rejects.toThrow('cycle 0x1 → 0x3a98 → 0x3a97');
  await db.mutate(chain.T.remove('0x1'));
  expect(await db.query(chain.T.count())).toBe(0);
});

test('new ids are distinct and ascend', () => {
  const ids = Array.from({ length: 5000 }, newId);
  expect([...new Set(ids)].sort()).toEqual(ids);
});

test.each([
  [() => schema({ T: { a: id(), b: string().key() } }), 'T.b: a type has one key'],
  [() => schema({ T: { a: string().list().key() } }), 'T.a: a list takes no'],
  [() => schema({ T: { a: bool().key() } }), 'a key is one string or one int'],
  [() => schema({ T: { a: oneOf('a', 1) } }), 'oneOf() takes one or more strings'],
  [() => schema({ T: { a: oneOf('a').default('b') } }), 'expected "a", not "b"'],
  [() => schema({ T: { a: int().collate() } }), 'only a string takes collate()'],
  [() => schema({ T: { a: many('T').required() } }), 'only one() takes required()'],
  [() => schema({ T: { a: one('T').onDelete('null') } }), "expected 'cascade' or 'restrict'"],
  [() => schema({ T: { a: one('T'), b: reverse('T', 'a').acyclic() } }), 'declare that on T.a'],
  [() => schema({ T: { a: oneOf('x').predicate('p') }, U: { a: string().predicate('p') } }), 'differs in oneOf()'],
  [() => schema({ T: { a: int() } }, { U: {} }), 'U: the schema has no such type'],
  [() => schema({ T: { a: int() } }, { T: { index: [['a']] } }), 'one of unique, indexes'],
  [() => schema({ T: { a: int() } }, { T: { indexes: ['a'] } }), 'T.indexes[0]: expected an array'],
  [() => schema({ T: { a: int() } }, { T: { unique: [['b']] } }), 'T has no field b'],
  [() => schema({ T: { a: many('T') } }, { T: { indexes: [['a']] } }), 'T.a is a list'],
  [() => schema({ T: { a: string().lang() } }, { T: { indexes: [['a']] } }), 'T.a has languages'],
])('a schema with a mistake is refused (%#)', (build, message) => {
  expect(refusal(build)).toContain(message);
});
