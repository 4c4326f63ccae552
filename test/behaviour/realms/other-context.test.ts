// Values made in another realm, as by a frame or a test runner's sandbox, are what they would be in ours.

import { runInNewContext as foreign } from 'node:vm';
import { binary, datetime, open, schema, string, vector } from 'pocketgraph';
import { parseQuery } from 'pocketgraph/dql';
import { afterEach, beforeEach, expect, test } from 'vitest';

const g = schema({ Note: { body: string('trigram'), at: datetime(), file: binary(), emb: vector(2) } });
const VALUES = '{ at: new Date(1e12), file: Uint8Array.of(1, 2, 3), emb: Float32Array.of(1, 2) }';

let db;
beforeEach(async () => void (db = await open({ name: 'realms', storage: 'memory', schema: g })));
afterEach(() => db.close());

test('a mutation stores its dates, bytes and vectors, in our objects and in its own', async () => {
  await db.mutate(foreign(`({ set: ${VALUES} })`));
  await db.mutate({ set: Array.from({ length: 300 }, () => ({ ...foreign(`(${VALUES})`) })) });
  const { q } = await db.query('{ q(func: has(at)) { at file emb } }');
  expect(q).toEqual(Array(301).fill({ at: '2001-09-09T01:46:40Z', file: 'AQID', emb: [1, 2] }));
});

test('typed writes and filters take its values and patterns', async () => {
  await db.mutate(g.Note.insert(foreign(`({ body: 'Graphs', ...${VALUES} })`)));
  const query = g.Note.query(foreign('({ where: { at: new Date(1e12), body: { regexp: /graph/i } } })'));
  expect(await db.query(query)).toMatchObject([{ at: new Date(1e12), file: Uint8Array.of(1, 2, 3) }]);
});

test.each([
  ['new Date(0)', '1970-01-01T00:00:00.000Z'],
  ['Float32Array.of(1, 2)', '[1,2]'],
  ['Float64Array.of(1, 2)', '[1,2]'],
])('parseQuery binds %s', (source, value) => {
  const tree = parseQuery('query q($v: string) { q(func: ge(p, $v)) { uid } }', { $v: foreign(source) });
  expect(tree.blocks[0].func.args[1]).toEqual({ kind: 'literal', value });
});

test('a Map of variables is refused rather than ignored', () => {
  const bind = () => parseQuery('query q($v: string) { q(func: ge(p, $v)) { uid } }', foreign('new Map([["$v", 1]])'));
  expect(bind).toThrow(/plain object/);
});

test.each(['bytes', 'bytes.buffer', 'new DataView(bytes.buffer)'])('%s is imported', async (source) => {
  await db.import(foreign(`const bytes = Uint8Array.of(110, 10, 55); ${source}`), { format: 'csv' });
  expect(await db.query('{ q(func: has(n)) { n } }')).toEqual({ q: [{ n: 7 }] });
});

test('its errors are quoted by their message', async () => {
  const source = new ReadableStream({ pull: (controller) => controller.error(foreign('new Error("unplugged")')) });
  await expect(db.import(source)).rejects.toThrow('its end: unplugged');
});
