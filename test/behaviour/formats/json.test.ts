import { expect, test } from 'vitest';
import { factsOf, fresh, imported } from './tools.js';

const point = (lng) => ({ type: 'Point', coordinates: [lng, 2] });

test.each([
  ['json', '[{"n":1},{"n":2}]'],
  ['json', '// typed by hand\r\n[\r\n{"n":1,},\r\n{"n":2, "none":null, "nan":NaN},\r\n]'],
  ['json', '{"set":[{"n":1},{"n":2}]}'],
  ['jsonl', '{"n":1}\n\n{"n":2}\n'],
])('%s: %j', async (format, source) => {
  const db = await fresh();
  expect(await db.import(source)).toEqual({ format, facts: 2, nodes: 2 });
  expect(await factsOf(db)).toEqual(['1 n "1"^^int', '2 n "2"^^int']);
});

test.each([
  ['{"a":9007199254740993,"b":3.0}', ['1 a "9007199254740993"^^int', '1 b "3"^^float']],
  ['{"a":123456789012345678901234}', ['1 a "123456789012345678901234"^^decimal']],
  ['[{"a":9007199254740993},{"a":1.5}]', ['1 a "9007199254740993"^^decimal', '2 a "1.5"^^decimal']],
  ['[{"a":1},{"a":"n/a"}]', ['1 a "1"^^string', '2 a "n/a"^^string']],
  ['{"a":[[1,2],[3]],"b":[true,false]}', ['1 a "[[1,2],[3]]"^^string', '1 b "[true,false]"^^string']],
  ['{"@id":"x","a b":1,"t@fr":"oui"}', ['1 _id "x"^^string', '1 a_b "1"^^int', '1 t "oui"@fr']],
  ['{"__proto__":{"namespace":"0x0"}}', ['1 __proto__ 2', '2 namespace "0x0"^^string']],
  ['{"uid":"k9","a":{"uid":"k9"}}', ['1 _uid "k9"^^string', '1 a 1']],
  ['[{"by":"Ann"},{"by":{"n":1}}]', ['1 by "Ann"^^string', '2 by.node 3', '3 n "1"^^int']],
  [
    '{"t":["a","b"],"t|by":{"1":"me"},"e":{"uid":"0x9","e|w":2.0}}',
    ['1 e 2 (w=2.0)', '1 t "a"^^string', '1 t "b"^^string (by="me")'],
  ],
])('%s', async (source, facts) => {
  expect(await imported(source)).toEqual(facts);
});

test('declared types get exact numbers, vectors and bytes', async () => {
  const source = '{"a":0.10000000000000000000001,"b":"/wA=","v":[0.5,0.5]}';
  expect(await imported(source, {}, 'a: bigfloat .\nb: binary .\nv: float32vector .')).toEqual([
    '1 a "0.10000000000000000000001"^^decimal',
    '1 b "/wA="^^base64Binary',
    '1 v "[0.5,0.5]"^^[]float32',
  ]);
});

test.each([
  ['[\n{"a":1},\n{"a":2', 3, 'cut short'],
  ['{"a":1}\n{"a":01}', 2, 'column 6'],
  ['[{"a":1,\n"a":2}]', 2, 'twice'],
  ['[{},\n5]', 2, 'must be an object'],
  ['{"a":\n"C:\\path"}', 2, 'escape'],
  [`${'{"a":'.repeat(5000)}1`, 1, 'depth'],
  ['{"a":1}\n{"g":{"type":"Point","coordinates":[0,99]}}', 2, 'latitude'],
])('bad JSON %#', async (source, line, message) => {
  await expect(imported(source)).rejects.toMatchObject({ line, message: expect.stringContaining(message) });
});

test('arrays longer than the window load as short ones do', async () => {
  const people = Array.from({ length: 3000 }, (_, n) => ({ n, pad: 'é"\\'.repeat(60), 'people|rank': n }));
  const db = await fresh();
  await db.import(JSON.stringify({ data: { people, long: 'x'.repeat(600_000), after: 1 } }, null, 1));
  const { q } = await db.query('{ q(func: has(after)) { long people(orderasc: n) @facets { n pad } } }');
  expect(q).toEqual([{ long: 'x'.repeat(600_000), people }]);
  const cut = JSON.stringify({ people }, null, 1).slice(0, -1);
  await expect(db.import(cut)).rejects.toMatchObject({ line: cut.split('\n').length });
});

test('a key joins nested objects, and updates them later', async () => {
  const db = await fresh();
  await db.import('[{"id":1,"name":"Ann","boss":{"id":2}},{"id":2,"name":"Bo"}]', { key: 'id' });
  expect(await db.import('{"id":2,"name":"Bob"}', { key: 'id' })).toMatchObject({ nodes: 0 });
  expect((await db.query('{ q(func: has(boss)) { boss { id name } } }')).q).toEqual([{ boss: { id: 2, name: 'Bob' } }]);
});

test.each([3, 6000])('a collection of %i features, with its type last', async (length) => {
  const features = Array.from({ length }, (_, id) => ({
    type: 'Feature',
    id,
    properties: { uid: 7, name: `place ${id}` },
    geometry: id === 1 ? null : id === 2 ? { type: 'GeometryCollection', geometries: [point(3)] } : point(1),
  }));
  const db = await fresh();
  const result = await db.import(JSON.stringify({ features, type: 'FeatureCollection' }), { type: 'Place', geo: 'at' });
  expect(result).toMatchObject({ format: 'geojson', nodes: length + 1 });
  expect((await db.query('{ q(func: type(Place), first: 3) { id _uid at geometries { at } } }')).q).toEqual([
    { id: 0, _uid: 7, at: point(1) },
    { id: 1, _uid: 7 },
    { id: 2, _uid: 7, geometries: [{ at: point(3) }] },
  ]);
});

test('a key is indexed, and objects without one are counted when their record comes again', async () => {
  const db = await fresh();
  const source = '[{"id":1,"pets":[{"kind":"cat"},{"kind":"dog"}]}]';
  expect((await db.import(source, { key: 'id' })).warnings).toBeUndefined();
  expect((await db.import(source, { key: 'id' })).warnings).toEqual([
    expect.stringMatching(/in pets has no id.* 2 objects/),
  ]);
  expect((await db.query('{ q(func: eq(id, 1)) { id } }')).q).toEqual([{ id: 1 }]);
});

test('numbers that become text get a warning', async () => {
  const { warnings } = await (await fresh()).import('[{"price":1.5},{"price":"n/a"}]');
  expect(warnings).toEqual([expect.stringMatching(/^price .* stored as text/)]);
});

const area = (name, text) => {
  const ring = text.split(',').map((position) => position.trim().split(' ').map(Number));
  return { type: 'Feature', properties: { name }, geometry: { type: 'Polygon', coordinates: [ring] } };
};
const wiggle = Array.from({ length: 300 }, (_, i) => `${i / 100} ${-1 - (i % 2) / 100}`).join();

test.each([
  ['a bow tie', '0 0, 2 2, 2 0, 0 2, 0 0', [1.9, 1], [1, 0.2]],
  ['a long ring that crosses', `${wiggle}, 3 0, 0 2, 3 2, 0 0, 0 -1`, [1.5, 1.8], [0.1, 1]],
  ['a ring that is valid only on a flat map', '0 50, 40 50, 40 55, 20 51, 0 55, 0 50', [20, 50.5], [20, 52]],
  ['longitudes past 180', '-187 52, -186 52, -186 53, -187 52', [173.9, 52.2], [173.1, 52.8]],
  ['an open ring', '0 0, 1 0, 1 1, 0 1', [0.5, 0.5], [2, 2]],
])('%s is mended', async (_, ring, inside, outside) => {
  const db = await fresh('geometry: geo @index(geo) .');
  const features = [area('Good', '9 9, 10 9, 10 10, 9 9'), area('Odd', ring)];
  const { warnings } = await db.import(JSON.stringify({ type: 'FeatureCollection', features }));
  expect(warnings).toEqual([expect.stringMatching(/mended in feature 2 \("Odd"\)\./)]);
  const at = async (place) => (await db.query(`{ q(func: contains(geometry, ${JSON.stringify(place)})) { name } }`)).q;
  expect([await at(inside), await at(outside)]).toEqual([[{ name: 'Odd' }], []]);
});

test('a shape that cannot be mended is left out, and its feature is kept', async () => {
  const db = await fresh();
  const features = [area('Metres', '5e5 4e6, 6e5 4e6, 6e5 5e6, 5e5 4e6'), area('Line', '0 0, 1 1, 0 0')];
  const { warnings } = await db.import(JSON.stringify(features));
  expect(warnings).toEqual([expect.stringMatching(/left out in feature 1 \("Metres"\), feature 2 \("Line"\)\./)]);
  expect(await factsOf(db)).toEqual(['1 name "Metres"^^string', '2 name "Line"^^string']);
});
