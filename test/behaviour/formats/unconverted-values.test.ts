import { open } from 'pocketgraph';
import { expect, onTestFinished, test } from 'vitest';

async function openEmpty() {
  const db = await open({ name: crypto.randomUUID(), storage: 'memory' });
  onTestFinished(() => db.close());
  return db;
}

const TEXT_SCHEMA = 'size: string . sizes: [string] . note: string @lang .';

async function altered() {
  const db = await openEmpty();
  await db.alter(TEXT_SCHEMA);
  await db.mutate(`{ set {
    <0x1> <size> "twelve" (by="Ada") .
    <0x2> <size> "12" .
    <0x1> <sizes> "1" .
    <0x1> <sizes> "many" .
    <0x1> <note> "doze"@pt .
  } }`);
  await db.alter('size: int . sizes: [int] . note: int .');
  return db;
}

test.each(['rdf', 'json', 'backup'])('a value that no longer converts is kept in an export as %s', async (format) => {
  const db = await altered();
  const file = await new Response(db.export({ format })).blob();
  const copy = await openEmpty();
  if (format !== 'backup') await copy.alter(TEXT_SCHEMA);
  await copy.import(file, { format });
  await copy.alter(TEXT_SCHEMA);
  const { q } = await copy.query('{ q(func: has(size), orderdesc: size) { size @facets sizes note@pt } }');
  q[0].sizes.sort();
  expect(q).toEqual([{ size: 'twelve', 'size|by': 'Ada', sizes: ['1', 'many'], 'note@pt': 'doze' }, { size: '12' }]);
});

test('it has the type that it was written in, and the others have the declared type', async () => {
  const text = await new Response((await altered()).export({ format: 'rdf' })).text();
  expect(text).toContain('<0x1> <size> "twelve"^^<xs:string>');
  expect(text).toContain('<0x2> <size> "12"^^<xs:int>');
});
