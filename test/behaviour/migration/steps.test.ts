import {
  bigfloat,
  datetime,
  float,
  id,
  int,
  int64,
  json,
  many,
  one,
  oneOf,
  reverse,
  schema,
  string,
  vector,
} from 'pocketgraph';
import { describe, expect, test } from 'vitest';
import { storedDatabase } from '../../support/stored-database.js';

/** Writes in version 1, and gives a function that opens version 2 with a step. */
async function stored(g, write) {
  const open = storedDatabase();
  const { db } = await open({ schema: g });
  await db.mutate(write);
  await db.close();
  const warnings = [];
  const upgrade = async (next, step, options) => {
    const onWarning = (warning) => warnings.push(warning);
    const { db } = await open({ schema: next, version: 2, migrations: step && { 2: step }, onWarning, ...options });
    expect((await db.check()).problems).toEqual([]);
    return db;
  };
  return { open, upgrade, warnings };
}

/** A database whose type T has one node for each value of the field f. */
function withValues(field, values) {
  const g = schema({ T: { f: field } });
  return stored(g, g.T.insert(values.map((f) => ({ f }))));
}

async function valuesAfter({ upgrade }, field, step) {
  const g = schema({ T: { f: field } });
  return (await (await upgrade(g, step)).query(g.T.query({ select: { f: true } }))).map(({ f }) => f);
}

describe('rename', () => {
  const tracker = (type, title, labels) =>
    schema(
      {
        [type]: {
          id: id(),
          [title]: string('exact', 'fulltext').lang(),
          n: int(),
          [labels]: many('Label').facets({ weight: int() }),
        },
        Label: { name: string().key(), on: reverse(type, labels) },
      },
      { [type]: { unique: [['id', 'n']] } },
    );
  const v1 = tracker('Ticket', 'name', 'tags');
  const tea = v1.Ticket.insert({
    id: 'a',
    n: 1,
    name: { '': 'Green tea', de: 'Tee' },
    tags: [{ name: 'bug', $weight: 3 }],
  });

  async function expectWhole(db, g, type) {
    const select = { id: true, title: { lang: '*' }, labels: { select: { name: true, $weight: true } } };
    expect(await db.query(g[type].query({ where: { title: { anyoftext: 'teas' } }, select }))).toEqual([
      { id: 'a', title: { '': 'Green tea', de: 'Tee' }, labels: [{ name: 'bug', $weight: 3 }] },
    ]);
    expect(await db.query(g.Label.query({ select: { on: { select: { n: true } } } }))).toEqual([{ on: [{ n: 1 }] }]);
    await expect(db.mutate(g[type].insert({ id: 'a' }))).rejects.toMatchObject({ code: 'not-unique' });
  }

  test('of a field keeps its indexes, edges, facets and languages, even if the step awaits nothing', async () => {
    const { upgrade, warnings } = await stored(v1, tea);
    const g = tracker('Ticket', 'title', 'labels');
    const db = await upgrade(g, (m) => {
      void m.rename('Ticket.name', 'Ticket.title');
      void m.rename('Ticket.tags', 'Ticket.labels');
    });
    await expectWhole(db, g, 'Ticket');
    expect(warnings).toEqual([]);
  });

  test('of a type takes its nodes, fields and rules along', async () => {
    const g = tracker('Issue', 'title', 'labels');
    const db = await (
      await stored(v1, tea)
    ).upgrade(g, async (m) => {
      await m.rename('Ticket', 'Issue');
      await m.rename('Issue.name', 'Issue.title');
      await m.rename('Issue.tags', 'Issue.labels');
    });
    await expectWhole(db, g, 'Issue');
    expect((await db.counts()).types).toEqual({ Issue: 1, Label: 1 });
    expect(await new Response(db.export({ format: 'schema' })).text()).not.toContain('Ticket');
  });

  test('of a field rewrites no data', async () => {
    const { open, upgrade } = await withValues(
      string('exact'),
      Array.from({ length: 5000 }, () => crypto.randomUUID()),
    );
    await (await open()).db.compact();
    const db = await upgrade(schema({ T: { g: string('exact') } }), (m) => m.rename('T.f', 'T.g'));
    const { bytes, io } = await db.usage();
    expect(io.bytesWritten).toBeLessThan(bytes / 20);
  });

  test('refuses a misspelt name and a name in use, and skips one that the database never had', async () => {
    const old = schema({ T: { name: string(), b: string() } });
    const { upgrade, warnings } = await stored(old, old.T.insert({ name: 'a', b: 'b' }));
    const g = schema({ T: { b: string(), c: string() } });
    await expect(upgrade(g, (m) => m.rename('T.nmae', 'T.c'))).rejects.toThrow(/version 2.*no T.nmae.*mean T.name\?/);
    await expect(upgrade(g, (m) => void m.rename('T.name', 'T.b'))).rejects.toThrow(/T.b, which has data/);
    await expect(upgrade(g, (m) => m.rename('T.name', 'dgraph.type'))).rejects.toMatchObject({
      code: 'invalid-schema',
    });
    const db = await upgrade(g, async (m) => {
      expect([await m.has('T.name'), await m.has('T'), await m.has('T.later')]).toEqual([true, true, false]);
      await m.drop('T.later');
      await m.rename('T.name', 'T.c');
    });
    expect(await db.query(g.T.query())).toMatchObject([{ b: 'b', c: 'a' }]);
    expect(warnings).toEqual([expect.stringContaining('no T.later')]);
  });
});

describe('each', () => {
  test('splits a field over several batches, with progress, and runs no default or onUpdate', async () => {
    const old = schema({ Person: { fullName: string() } });
    const people = Array.from({ length: 2500 }, (_, i) => ({ fullName: `A${i} B${i}` }));
    const { upgrade, warnings } = await stored(old, old.Person.insert(people));
    const g = schema({
      Person: { first: string('exact').required(), last: string(), at: datetime().onUpdate(() => new Date()) },
    });
    const progress = [];
    const step = async (m) => {
      await m.each('Person', ['fullName'], ({ fullName }) => ({
        first: fullName.split(' ')[0],
        last: fullName.split(' ')[1],
      }));
      await m.drop('Person.fullName');
    };
    const db = await upgrade(g, step, { onProgress: (report) => progress.push(report) });
    expect(await db.query(g.Person.query({ where: { first: 'A2499' } }))).toMatchObject([{ last: 'B2499', at: null }]);
    expect((await db.counts()).predicates).toMatchObject({ 'Person.first': 2500, 'Person.last': 2500 });
    expect((await db.counts()).predicates).not.toHaveProperty(['Person.fullName']);
    expect(progress.filter(({ predicate }) => predicate === 'Person').map(({ done }) => done)).toEqual([
      1000, 2000, 2500,
    ]);
    expect(warnings).toEqual([]);
  });

  test.each([
    ['text to int', string('exact'), ['$3', null, '$40'], int(), (f) => f && +f.slice(1), [3, null, 40]],
    ['cents to float', int(), [300, 350], float(), (f) => f / 100, [3, 3.5]],
    ['float to int', float(), [1.4, 2.6], int(), Math.round, [1, 3]],
    ['int to a date', int(), [5], datetime(), (f) => new Date(f), [new Date(5)]],
    ['a date to text', datetime(), [new Date(0)], string(), (f) => String(f.getUTCFullYear()), ['1970']],
    ['text to a list', string(), ['a,b'], string().list(), (f) => f.split(','), [['a', 'b']]],
    ['a list to text', string().list(), [['b', 'a']], string(), (f) => f.toSorted().join(), ['a,b']],
    ['text to JSON', string(), ['dark'], json(), (theme) => ({ theme }), [{ theme: 'dark' }]],
    ['JSON to JSON', json(), [{ a: 1 }], json(), (f) => ({ b: f.a }), [{ b: 1 }]],
    ['text that reads as JSON to JSON', string(), ['a,b', '12'], json(), (f) => f.split(','), [['a', 'b'], ['12']]],
    ['JSON to text', json(), [{ a: 'x' }], string(), (f) => f.a, ['x']],
    ['text to JSON strings', string(), ['dark', '12', '{}'], json(), (f) => f, ['dark', '12', '{}']],
    ['JSON text to its values', string(), ['"a"', '{"b":1}', '[]'], json(), JSON.parse, ['a', { b: 1 }, []]],
    [
      'JSON to the same',
      json(),
      ['12', 12, '"a"', [], false, null],
      json(),
      (f) => f,
      ['12', 12, '"a"', [], false, null],
    ],
    ['JSON to JSON strings', json(), [{ a: '12' }, { a: 'x' }], json(), (f) => f.a, ['12', 'x']],
    ['JSON to a list', json(), [['a', 'b'], []], string().list(), (f) => f, [['a', 'b'], []]],
    ['some JSON to text', json(), [{ a: '"x"' }, 'y', [1]], string(), (f) => f.a, ['"x"', 'y', '[1]']],
    ['JSON to int', json(), [{ n: 3 }], int(), (f) => f.n, [3]],
    ['JSON that no step changes to text', json(), ['a', '"b"', [1]], string(), () => undefined, ['a', '"b"', '[1]']],
    ['a large int to text', int64(), [2n ** 60n, 1n], string(), String, ['1152921504606846976', '1']],
    ['a bigfloat to text', bigfloat(), ['1.5'], string(), (f) => `${f}0 kg`, ['1.50 kg']],
    ['the length of a vector', vector(2), [[1, 2]], vector(3), (f) => [...f, 3], [Float32Array.of(1, 2, 3)]],
    ['other choices', oneOf('open', 'shut'), ['open'], oneOf('todo', 'done'), () => 'todo', ['todo']],
    ['other keys', string().key(), ['a', 'b'], string().key(), (f) => (f === 'a' ? 'b' : 'a'), ['b', 'a']],
  ])('changes %s', async (_, from, values, to, change, expected) => {
    const step = (m) => m.each('T', ['f'], ({ f }) => ({ f: change(f) }));
    expect(await valuesAfter(await withValues(from, values), to, step)).toEqual(expected);
  });

  test('converts the values that it leaves alone, or names the one that would change', async () => {
    const database = await withValues(string(), ['two', '3', 'many']);
    const given = (numbers) => (m) => m.each('T', ['f'], ({ f }) => (f in numbers ? { f: numbers[f] } : undefined));
    await expect(valuesAfter(database, int(), given({ two: 2 }))).rejects.toThrow(/"many" of 0x3/);
    expect(await valuesAfter(database, int(), given({ two: 2, many: null }))).toEqual([2, 3, null]);
  });

  test('turns text into an edge, and moves an edge that the schema no longer has', async () => {
    const old = schema({ Post: { author: string(), next: one('Post') } });
    const { upgrade } = await stored(old, old.Post.insert([{ author: 'Ada', next: { author: 'Ada' } }]));
    const g = schema({
      Post: { author: one('Person'), links: many('Post') },
      Person: { name: string().key(), posts: reverse('Post', 'author') },
    });
    const db = await upgrade(g, async (m) => {
      await m.each('Post', ['author', 'next'], ({ author, next }) => ({
        author: { $upsert: { name: author } },
        links: next ? [next] : [],
      }));
      await m.drop('Post.next');
    });
    expect(
      await db.query(
        g.Person.query({ select: { name: true, posts: { select: { links: { select: { uid: true } } } } } }),
      ),
    ).toEqual([{ name: 'Ada', posts: [{ links: [{ uid: '0x2' }] }, { links: [] }] }]);
  });

  test('may query and write from its callback, and does not visit the nodes that it makes', async () => {
    const g = schema({ T: { f: int() }, Log: { n: int() } });
    const db = await (
      await withValues(int(), [1, 2])
    ).upgrade(g, (m) =>
      m.each('T', ['f'], async ({ f }) => {
        await m.mutate([g.T.insert({ f: f + 10 }), g.Log.insert({ n: f })]);
        return { f: await m.query(g.Log.count({ where: { n: { gt: 0 } } })) };
      }),
    );
    expect((await db.query(g.T.query())).map(({ f }) => f)).toEqual([1, 2, 11, 12]);
  });

  test('runs old steps whose fields have since changed type or gone', async () => {
    const { upgrade } = await withValues(string(), ['1.5 kg']);
    const migrations = {
      2: (m) => m.each('T', ['f'], ({ f }) => ({ f: null, weight: f.split(' ')[0], unit: f.split(' ')[1] })),
      4: (m) => m.each('T', ['weight'], ({ weight }) => ({ weight: Number(weight) })),
      5: async (m) => {
        await m.each('T', ['weight', 'unit'], ({ weight, unit }) => ({ weight: weight * (unit === 'kg' ? 1000 : 1) }));
        await m.drop('T.unit');
        await m.rename('T', 'Parcel');
      },
    };
    const g = schema({ Parcel: { weight: int().required() } });
    const db = await upgrade(g, undefined, { version: 5, migrations });
    expect(await db.query(g.Parcel.query({ where: { weight: { gt: 1000 } } }))).toEqual([{ uid: '0x1', weight: 1500 }]);
  });
});

test('fill stores a default, a value or what a function makes, where there is none', async () => {
  const fill = (value) => (m) => m.fill('T.f', value);
  const gaps = () => withValues(int(), [1, null, null]);
  let next = 7;
  expect(await valuesAfter(await gaps(), int().required(), fill(0))).toEqual([1, 0, 0]);
  expect(
    await valuesAfter(
      await gaps(),
      int().required(),
      fill(() => next++),
    ),
  ).toEqual([1, 7, 8]);
  const db = await (await gaps()).upgrade(schema({ T: { f: int().default(5) } }), fill());
  expect(await db.query('{ q(func: eq(T.f, 5)) { uid } }')).toEqual({ q: [{ uid: '0x2' }, { uid: '0x3' }] });
  await expect(valuesAfter(await gaps(), int(), fill())).rejects.toThrow(/T.f has no default/);
});

test('drop of a type removes its nodes and the edges to them', async () => {
  const old = schema({ T: { tag: one('Tag') }, Tag: { name: string().key() } });
  const { upgrade } = await stored(old, old.T.insert({ tag: { name: 'x' } }));
  const db = await upgrade(schema({ T: {} }), (m) => m.drop('Tag'));
  expect(await db.counts()).toMatchObject({ nodes: 1, facts: 1 });
});

describe('the new schema', () => {
  test.each([
    ['unique', string(), ['a', 'a'], string().unique(), /0x1 and 0x2.*m\.each\('T', \['f'\]/],
    ['required', string(), ['a', null], string().required(), /missing on 0x2.*m\.fill\('T\.f'/],
    ['one of fewer', oneOf('a', 'b'), ['a', 'b'], oneOf('a'), /0x2.*m\.each/],
    ['single', string().list(), [['a'], ['a', 'b']], string(), /several on 0x2.*m\.each/],
    ['an int', float(), [1, 2.5], int(), /2\.5 of 0x2.*m\.each/],
  ])('is refused where a field cannot be %s, naming the nodes and the remedy', async (_, from, values, to, message) => {
    const database = await withValues(from, values);
    await expect(valuesAfter(database, to)).rejects.toThrow(message);
    const old = schema({ T: { f: from } });
    expect((await (await database.open({ schema: old })).db.query(old.T.query())).map(({ f }) => f)).toEqual(values);
  });

  test.each([
    ['unique', string().unique(), string()],
    ['a key', string().key(), string()],
    ['one of some', oneOf('a'), string()],
  ])('removes the rule that a field is %s', async (_, from, to) => {
    const g = schema({ T: { f: to } });
    const db = await (await withValues(from, ['a'])).upgrade(g);
    await db.mutate(g.T.insert([{ f: 'a' }, { f: 'b' }, {}]));
    expect(await db.query(g.T.count())).toBe(4);
  });

  test('needs no version for a change that loses nothing', async () => {
    const old = schema({ T: { n: int(), next: one('T'), name: string() } });
    const { open } = await stored(old, old.T.insert({ n: 2, name: 'tea', next: { n: 1 } }));
    const g = schema({ T: { n: float(), next: many('T'), name: string('term') } });
    const { db } = await open({ schema: g });
    const where = { n: { gt: 1.5 }, name: { anyofterms: 'tea' } };
    expect(await db.query(g.T.query({ where, select: { next: { select: { n: true } } } }))).toEqual([
      { next: [{ n: 1 }] },
    ]);
    expect((await db.check()).problems).toEqual([]);
  });

  test('without a version warns of what does not fit, and with the same one refuses it', async () => {
    const { open } = await withValues(string(), ['a']);
    const warnings = [];
    const g = schema({ T: { renamed: string().required() } });
    await expect(open({ schema: g, version: 1 })).rejects.toThrow(/T.renamed is required, but is missing on 0x1/);
    await open({ schema: g, onWarning: (warning) => warnings.push(warning) });
    expect(warnings).toEqual([expect.stringContaining('m.fill'), expect.stringContaining("m.rename('T.f'")]);
  });

  test('checks a required field only when it is declared, so that a DQL write cannot lock the app out', async () => {
    const open = storedDatabase();
    const options = { schema: schema({ T: { f: int().required() } }), version: 2 };
    await (await open(options)).db.mutate({ set: { 'dgraph.type': 'T' } });
    expect((await (await open(options)).db.usage()).io.writes).toBe(0);
  });
});
