import { undoManager } from 'pocketgraph';
import { describe, expect, test, vi } from 'vitest';
import { openAt } from '../typed/open-anywhere.js';

const BYTES = { binary: 'bytes' };
const bytes = Uint8Array.of(1, 2, 3);
const SCHEMA = `b: binary . bs: [binary] . s: string @index(exact) @lang . ss: [string] . i: int . is: [int] . f: float .
  big: bigfloat . ok: bool . at: datetime . ats: [datetime] . place: geo @index(geo) . v: float32vector . any: default .
  pw: password . kid: uid @reverse . kids: [uid] @reverse @count .`;

async function withBytes() {
  const db = await openAt('local', { schema: SCHEMA });
  const set = { uid: '_:a', b: bytes, bs: [new Uint8Array(), Uint8Array.of(0, 255)], s: 'AQID', kid: { b: bytes } };
  return { db, uid: (await db.mutate({ set })).uids.a };
}

describe('binary values', () => {
  test('are base64 by default, and text is stored as its own bytes', async () => {
    const { db, uid } = await withBytes();
    const query = `{ q(func: uid(${uid})) { uid b } }`;
    const { q } = await db.query(query);
    expect(q).toEqual([{ uid, b: 'AQID' }]);
    await db.mutate({ set: q });
    expect((await db.query(query, undefined, BYTES)).q[0].b).toEqual(new TextEncoder().encode('AQID'));
  });

  test('are bytes on request, which can be written back and which the caller owns', async () => {
    const { db, uid } = await withBytes();
    const query = `{ q(func: uid(${uid})) { uid b bs s kid { uid b } } }`;
    const before = await db.query(query);
    const { q } = await db.query(query, undefined, BYTES);
    expect(q).toMatchObject([
      { b: bytes, bs: [new Uint8Array(), Uint8Array.of(0, 255)], s: 'AQID', kid: { b: bytes } },
    ]);
    await db.mutate({ set: q });
    q[0].b.fill(9);
    expect(await db.query(query)).toEqual(before);
  });

  test('are bytes under an alias, in a variable and under @normalize', async () => {
    const { db, uid } = await withBytes();
    const query = `{ a(func: uid(${uid})) { c: x as b d: val(x) } n(func: uid(${uid})) @normalize { c: b kid { c: b } } }`;
    expect(await db.query(query, undefined, BYTES)).toEqual({
      a: [{ c: bytes, d: bytes }],
      n: [{ c: [bytes, bytes] }],
    });
  });

  test('are bytes in a transaction, a scope, an upsert and a live query', async () => {
    const { db, uid } = await withBytes();
    const query = `{ q(func: uid(${uid})) { b } }`;
    const answer = { q: [{ b: bytes }] };
    expect(await db.transaction((tx) => tx.query(query, undefined, BYTES))).toEqual(answer);
    expect(await db.scoped(uid).query(query, undefined, BYTES)).toEqual(answer);
    const heard = [];
    db.live(query, (data) => heard.push(data), BYTES);
    await vi.waitFor(() => expect(heard).toEqual([answer]));
    const written = await db.mutate({ query, set: { uid, b: Uint8Array.of(4) } }, { ...BYTES, returnChanges: true });
    expect(written.data).toEqual(answer);
    expect(written.changes.map(({ value }) => value)).toEqual([bytes, Uint8Array.of(4)]);
    await vi.waitFor(() => expect(heard).toEqual([answer, { q: [{ b: Uint8Array.of(4) }] }]));
  });

  test('reach each listener of the feed in the form that it asked for', async () => {
    const { db, uid } = await withBytes();
    const [plain, asBytes] = [[], []];
    db.changes((event) => plain.push(...event.changes.map(({ value }) => value)));
    db.changes((event) => asBytes.push(...event.changes.map(({ value }) => value)), BYTES);
    const { changes } = await db.mutate({ delete: { uid, b: null } }, { returnChanges: true });
    await db.close();
    expect([plain, asBytes, changes[0].value]).toEqual([['AQID'], [bytes], 'AQID']);
  });

  test('have no third form, and no bytes from a server', async () => {
    const query = '{ q(func: has(b)) { b } }';
    const [local, remote] = [await openAt('local', {}), await openAt('remote', {})];
    await expect(local.query(query, undefined, { binary: true })).rejects.toMatchObject({ code: 'invalid-argument' });
    await expect(remote.query(query, undefined, BYTES)).rejects.toMatchObject({ code: 'unsupported' });
    await expect(remote.mutate({ query, set: { n: 1 } }, BYTES)).rejects.toMatchObject({ code: 'unsupported' });
  });
});

/** The facts of one kind among a commit's changes, as a JSON mutation. */
const factsIn = (changes, kind) =>
  changes
    .filter(({ op }) => op === kind)
    .map(({ uid, predicate, lang, value, facets = {} }) => {
      const key = lang ? `${predicate}@${lang}` : predicate;
      const named = Object.fromEntries(Object.entries(facets).map(([name, facet]) => [`${key}|${name}`, facet]));
      return value.uid ? { uid, [key]: { ...value, ...named } } : { uid, [key]: value, ...named };
    });

describe('undoing, with the undo manager or by writing the feed back', () => {
  async function start() {
    const db = await openAt('local', { schema: SCHEMA });
    const changesOf = (write) =>
      new Promise((resolve, reject) => {
        const stop = db.changes((event) => (stop(), resolve(event.changes)), BYTES);
        write().catch(reject);
      });
    const facts = async () => {
      const text = await new Response(db.export({ format: 'rdf' })).text();
      // `has` also sees the values that answers and exports leave out.
      const held = await db.query('{ f(func: has(f)) { uid } v(func: has(v)) { uid } }');
      return { lines: text.split('\n').toSorted(), held };
    };
    await db.mutate({ set: [1, 2, 3].map((n) => ({ uid: `0x${n}`, 'dgraph.type': 'T', other: n })) });
    const undo = (changes) => db.mutate({ delete: factsIn(changes, 'set'), set: factsIn(changes, 'delete') });
    return { db, undo, history: undoManager(db, { groupMs: 0 }), changesOf, facts };
  }

  const square = {
    type: 'Polygon',
    coordinates: [
      [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
        [0, 0],
      ],
    ],
  };
  test.each([
    ['bytes', { b: bytes, bs: [bytes, new Uint8Array()] }, { b: Uint8Array.of(255, 0), bs: [Uint8Array.of(7)] }],
    ['text', { s: '', ss: ['[1, 2]', 'uid(a)'] }, { s: '"\n\u0000😀', ss: ['_:a'] }],
    ['languages', { s: 'Tea', 's@fr': 'Thé' }, { 's@fr': 'Café', 's@de': 'Tee' }],
    ['ints', { i: 2n ** 63n - 1n, is: [0, -1] }, { i: 0, is: [2n ** 53n + 1n] }],
    ['floats', { f: 1e20 }, { f: 5e-324 }],
    ['infinities', { f: Infinity }, { f: -Infinity }],
    ['bigfloats', { big: '0.1000000000000000000000000000001' }, { big: '1e400' }],
    ['booleans', { ok: false }, { ok: true }],
    [
      'dates',
      { at: '2031-04-09T07:05:00.123456789+02:00', ats: ['2031-04-09T02:00:00+02:00'] },
      { at: new Date(0), ats: ['2031-04-09T00:00:00Z'] },
    ],
    ['shapes', { place: square, 'place|by': 'Ada' }, { place: { type: 'Point', coordinates: [2.35, 48.85] } }],
    ['vectors', { v: [0.1, 1e-7] }, { v: [3, 4] }],
    ['empty vectors', { v: [] }, { v: [1] }],
    ['untyped values', { any: 5 }, { any: 'five' }],
    ['edges', { kid: { uid: '0x2' }, kids: [{ uid: '0x2' }] }, { kid: { uid: '0x3' }, kids: [{ uid: '0x3' }] }],
    [
      'facets of edges',
      {
        kid: { uid: '0x2', 'kid|w': 1.5 },
        kids: [{ uid: '0x2', 'kids|at': new Date(5), 'kids|ok': false, 'kids|n': 2n ** 60n }],
      },
      { kid: { uid: '0x2' }, kids: [{ uid: '0x2', 'kids|note': '2031' }] },
    ],
    [
      'facets of values',
      {
        's@fr': 'Thé',
        's@fr|n': 1,
        ss: ['a', 'b'],
        'ss|by': { 1: 'Ada' },
        v: [1, 2],
        'v|model': 'm',
        b: bytes,
        'b|n': 3,
      },
      { 's@fr': 'Thé', ss: ['a', 'b'], 'ss|by': { 0: 'Bob' }, v: [1, 2], b: bytes },
    ],
  ])('takes back a set, a change and a removal of %s, and redoes them', async (_, first, second) => {
    const { db, undo, history, changesOf, facts } = await start();
    for (const request of [{ set: { uid: '0x1', ...first } }, { set: { uid: '0x1', ...second } }, { remove: '0x1' }]) {
      const before = await facts();
      const changes = await changesOf(() => db.mutate(request));
      const after = await facts();
      expect([await history.undo(), await facts()]).toEqual([true, before]);
      expect([await history.redo(), await facts()]).toEqual([true, after]);
      const undone = await changesOf(() => undo(changes));
      expect(await facts()).toEqual(before);
      await undo(undone);
      expect(await facts()).toEqual(after);
    }
    expect(await db.check()).toMatchObject({ ok: true });
  });

  test('takes back a password', async () => {
    const { db, history } = await start();
    for (const pw of ['secret1', 'secret2']) await db.mutate({ set: { uid: '0x1', pw } });
    await history.undo();
    expect((await db.query('{ q(func: uid(0x1)) { ok: checkpwd(pw, "secret1") } }')).q).toEqual([{ ok: true }]);
  });

  test('is refused by a Dgraph server', async () => {
    const db = await openAt('remote');
    expect(() => undoManager(db)).toThrow(expect.objectContaining({ code: 'unsupported' }));
  });
});
