// However a uid is spelt, and wherever it stands, the check of a scope and the engine see the same node.

import { open } from 'pocketgraph';
import { checkScope, parseQuery } from 'pocketgraph/dql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

let db, ada;
beforeAll(async () => {
  db = await open({
    name: 'uids',
    storage: 'memory',
    schema: 'emb: float32vector @index(hnsw(metric: "euclidean")) .',
  });
  await db.mutate({ setNquads: '_:a <emb> "[0, 0]" .' });
  await db.mutate({ setNquads: '_:b <emb> "[3, 4]" .' });
  ada = db.scoped('0x1');
});
afterAll(() => db.close());

const distanceTo = (target) => `{ q(func: uid(0x1)) { d: distance(emb, ${target}) } }`;
const BY_VARIABLE = `query q($t: string) ${distanceTo('$t')}`;
const FORBIDDEN = { code: 'forbidden' };

function treeWith(value) {
  const tree = structuredClone(parseQuery(distanceTo('"[0, 0]"')));
  tree.blocks[0].fields[0].args[1].value = value;
  return tree;
}

describe.each([
  ['decimal', '2'],
  ['decimal of 41 digits', '2'.padStart(41, '0')],
  ['decimal of 200 digits', '2'.padStart(200, '0')],
  ['decimal of 5,000 digits', '2'.padStart(5000, '0')],
  ['padded hex', `0X${'2'.padStart(60, '0')}`],
])("another's uid as %s", (_, uid) => {
  test('is forbidden as a target in text, in a variable, in a tree and in a live query', async () => {
    await expect(ada.query(distanceTo(`"${uid}"`))).rejects.toMatchObject(FORBIDDEN);
    await expect(ada.query(BY_VARIABLE, { $t: uid })).rejects.toMatchObject(FORBIDDEN);
    await ada.query(treeWith(' [0, 0]'));
    await expect(ada.query(treeWith(uid))).rejects.toMatchObject(FORBIDDEN);
    const nearest = `{ q(func: uid(0x1)) @filter(nearest(emb, 1, "${uid}")) { uid } }`;
    await expect(ada.query(nearest)).rejects.toMatchObject(FORBIDDEN);
    const live = new Promise((resolve, onError) => ada.live(BY_VARIABLE, resolve, { vars: { $t: uid }, onError }));
    await expect(live).rejects.toMatchObject(FORBIDDEN);
  });

  test('names that node wherever it is allowed', async () => {
    const answer = { q: [{ d: 5 }] };
    expect(await db.query(distanceTo(`"${uid}"`))).toEqual(answer);
    await db.query(treeWith(' [0, 0]'));
    expect(await db.query(treeWith(uid))).toEqual(answer);
    expect(await db.scoped(uid).query(`{ q(func: uid(${uid})) { uid } }`)).toEqual({ q: [{ uid: '0x2' }] });
  });
});

test.each([' 2', '2 ', '+2', '2.0', '2e0', '0b10', '0o2', '0x10000000000000002'])(
  'the text "%s" is not read as a node',
  (text) => expect(ada.query(BY_VARIABLE, { $t: text })).rejects.toMatchObject({ code: 'invalid-value' }),
);

test('a scoped query takes a vector as a variable', async () => {
  const query = `query q($t: float32vector) ${distanceTo('$t')}`;
  expect(await ada.query(query, { $t: Float32Array.of(6, 8) })).toEqual({ q: [{ d: 10 }] });
});

test.each(['0b10', '0o2', '0x_2', '0_2'])(
  'a variable named %s, which a server could read as a uid, is forbidden',
  (name) => {
    const tree = parseQuery(`{ <${name}> as var(func: uid(0x1)) q(func: uid(<${name}>)) { uid } }`);
    return expect(checkScope(tree, { identity: '0x1' }, db.query)).rejects.toMatchObject(FORBIDDEN);
  },
);
