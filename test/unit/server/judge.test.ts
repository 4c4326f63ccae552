import { expect, test, vi } from 'vitest';
import { seeded } from '../../support/random.js';
import { ADA, change, folder, g, newNote, note, openSpace, randomWrite, tag } from '../../support/space.js';

const write = (number, changes) => ({ writer: 'w', number, changes });
const like = [change('increment', note('a'), 'likes', '1', { start: '0' })];

/** Positions depend on how many edges are placed at once, and only their order matters. */
async function comparable({ space, contents }) {
  const all = await contents();
  for (const fields of Object.values(all)) for (const { facets } of fields.steps ?? []) delete facets._position;
  const select = { name: true, steps: { select: { name: true } } };
  const notes = await space.handle.query(g.Note.query({ select, order: [['name', 'asc']] }));
  return [all, notes.map(({ steps }) => steps.map(({ name }) => name))];
}

test.each([1, 2, 3, 4])('writes that are judged together end as they would one by one (seed %i)', async (seed) => {
  const random = seeded(seed);
  const [together, alone] = [await openSpace(), await openSpace()];
  const seen = new Set();
  for (let round = 0; round < 50; round++) {
    const writes = Array.from({ length: 1 + random.int(8) }, () => randomWrite(random));
    const codes = [];
    for (const changes of writes) codes.push(...(await alone.push(changes)));
    expect(await together.push(...writes)).toEqual(codes);
    expect(await comparable(together)).toEqual(await comparable(alone));
    for (const code of codes) seen.add(code);
  }
  expect([...seen]).toEqual(expect.arrayContaining(['ok', 'overwrote', 'not-found', 'invalid-value']));
  expect((await together.space.database.service.check()).problems).toEqual([]);
});

test('a later write of the same push does not excuse one that broke a rule', async () => {
  const { push } = await openSpace();
  const [slug, parent] = [(key) => change('set', note(key), 'slug', 's'), (a, b) => change('set', a, 'parent', b)];
  const [x, y] = [folder('x'), folder('y')];
  await push([...newNote('a'), slug('a'), ...newNote('b'), change('create', x), change('create', y), parent(x, y)]);
  expect(await push([slug('b')], [change('clear', note('a'), 'slug')])).toEqual(['not-unique', 'ok']);
  expect(await push([slug('a')], [slug('b')], [change('remove', note('a'))])).toEqual(['ok', 'not-unique', 'ok']);
  expect(await push([parent(y, x)], [change('clear', x, 'parent')])).toEqual(['invalid-value', 'ok']);
  await push([change('create', tag('t')), change('set', note('b'), 'owner', tag('t'))]);
  expect(await push([change('remove', tag('t'))], [change('remove', note('b'))])).toEqual(['invalid-mutation', 'ok']);
});

test.each([
  ['an unknown type', [change('create', { type: 'Cat', key: 'a' })], 'invalid-mutation'],
  ['an unknown field', [change('set', note('a'), 'constructor', 'x')], 'invalid-mutation'],
  ['the key as a field', [change('set', note('a'), 'name', 'x')], 'invalid-mutation'],
  ['no node', [{ op: 'remove' }], 'invalid-mutation'],
  ['text for an edge', [change('set', note('a'), 'owner', 't')], 'invalid-mutation'],
  ['an edge for text', [change('set', note('a'), 'slug', tag('t'))], 'invalid-mutation'],
  ['a set on a list', [change('set', note('a'), 'words', 'x')], 'invalid-mutation'],
  ['a move without order', [change('move', note('a'), 'tags', tag('t'), { before: null })], 'invalid-mutation'],
  ['an increment of text', [change('increment', note('a'), 'slug', '1', { start: '0' })], 'invalid-mutation'],
  ['a malformed language', [change('set', note('a'), 'body', 'x', { lang: 'a:b' })], 'invalid-mutation'],
  ['a language on plain text', [change('set', note('a'), 'slug', 'x', { lang: 'de' })], 'invalid-mutation'],
  ['text for a number', [change('set', note('a'), 'likes', 'many')], 'invalid-value'],
  ['a sum out of range', [change('increment', note('a'), 'likes', '1', { start: `${2 ** 53 - 1}` })], 'invalid-value'],
  ['a value that fails its validator', [change('set', note('a'), 'title', 'x'.repeat(21))], 'invalid-value'],
  ['a value that is no choice', [change('set', note('a'), 'state', 'lost')], 'invalid-value'],
  ['an edge to the wrong type', [change('set', note('a'), 'owner', note('a'))], 'invalid-value'],
  ['a node without a required field', [change('create', note('b'))], 'invalid-value'],
  ['clearing a required field', [change('clear', note('a'), 'title')], 'invalid-value'],
  ['removing a node that an edge restricts', [change('remove', tag('t'))], 'invalid-mutation'],
])('rejects %s, with all of its write', async (_, changes, code) => {
  const { push, contents } = await openSpace();
  await push([...newNote('a'), change('create', tag('t')), change('set', note('a'), 'owner', tag('t'))]);
  const before = await contents();
  expect(await push([...changes, change('create', tag('u'))])).toEqual([code]);
  expect(await contents()).toEqual(before);
});

test('a rejection names nodes by their keys', async () => {
  const { space, pull } = await openSpace();
  const withSlug = (key) => [...newNote(key), change('set', note(key), 'slug', '0x1')];
  await space.push(ADA, { writes: [write(1, withSlug('a')), write(2, withSlug('b'))] });
  const [{ message }] = (await pull(undefined, { pending: { w: 1 } })).receipts.w.verdicts;
  expect(message).toContain('"0x1" would belong to both Note "a" and Note "b"');
});

test('a write applies once, however it is repeated', async () => {
  const { space, contents } = await openSpace();
  const writes = [write(1, newNote('a')), write(2, like), write(2, like), write(5, like)];
  expect(await Promise.all([space.push(ADA, { writes }), space.push(ADA, { writes })])).toEqual([4, 4]);
  expect(await space.push(ADA, { writes: writes.slice(1) })).toBe(3);
  expect((await contents())['Note a'].likes).toEqual(['2']);
});

test('nothing applies behind a write that the space has not seen', async () => {
  const { space, contents } = await openSpace();
  expect(await space.push(ADA, { after: { writer: 'w', number: 1 }, writes: [write(2, newNote('a'))] })).toBe(0);
  expect(await contents()).toEqual({});
});

test("one user can neither move nor read another's receipts", async () => {
  const { space, pull } = await openSpace();
  await space.push({ user: 'bob', write: false }, { writes: [write(9, newNote('b'))] });
  expect((await pull(undefined, { pending: { w: 1 } })).receipts).toEqual({});
  await space.push(ADA, { writes: [write(1, newNote('a'))] });
  const { nodes, receipts } = await space.pull('bob', g.$sync.schema, undefined, { pending: { w: 1 } });
  expect(nodes.map(({ key }) => key)).toEqual(['a']);
  expect(receipts).toMatchObject({ w: { number: 9, verdicts: [{ number: 9, code: 'forbidden' }] } });
});

test('a hook that throws stops its push there, and no other push of the group', async () => {
  const onWrite = async ({ changes, tx }) => {
    await tx.mutate(g.Tag.insert({ name: changes[0].key }));
    if (changes[0].key === 'b') throw new Error('The hook is broken');
  };
  const { space, contents } = await openSpace({ onWrite });
  const writes = ['a', 'b', 'c'].map((key, i) => write(i + 1, newNote(key)));
  const outcomes = await Promise.allSettled([
    space.push(ADA, { writes }),
    space.push(ADA, { writes }),
    space.push(ADA, { writes: [{ ...write(1, newNote('d')), writer: 'other' }] }),
  ]);
  expect(outcomes.map(({ value, reason }) => value ?? reason.message)).toEqual([
    1,
    'onWrite failed: The hook is broken',
    1,
  ]);
  expect(Object.keys(await contents()).sort()).toEqual(['Note a', 'Note d', 'Tag a', 'Tag d']);
});

test('a hook that waits for its own space is given up, and the space goes on', async ({ onTestFinished }) => {
  let waiting;
  const called = new Promise((resolve) => (waiting = resolve));
  const onWrite = () => (waiting(), space.handle.mutate(g.Tag.insert({ name: 't' })));
  const { space } = await openSpace({ onWrite });
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const pushing = space.push(ADA, { writes: [write(1, newNote('a'))] });
  await called;
  vi.advanceTimersByTime(10_000);
  await expect(pushing).rejects.toThrow('rather than tx');
  expect(await space.handle.transaction((tx) => tx.query(g.Note.count()))).toBe(0);
});
