// `prefix` with `typos: true`, and what `fuzzy` shares with it.

import { schema, string } from 'pocketgraph';
import { describe, expect, test } from 'vitest';
import { corpus, database, marked } from './corpus.js';

const TYPOS = ', typos: true';

describe.each(['word', 'fulltext'])('@index(%s)', (index) => {
  const NAMES = ['Joan', 'Wilhelmina', 'Paris', 'Rome', 'Madrid', 'Cairo', 'Los Angeles', 'Mediterranean', 'Plan 2031'];

  test.each([
    ['jaon', 'Joan'],
    ['wilhal', 'Wilhelmina'],
    ['wlihelmna', 'Wilhelmina'],
    ['Pairs', 'Paris'],
    ['Roem', 'Rome'],
    ['orme', 'Rome'],
    ['Madird', 'Madrid'],
    ['madrd', 'Madrid'],
    ['kairo', 'Cairo'],
    ['angles lo', 'Los Angeles'],
    ['mediteranian', 'Mediterranean'],
  ])('%j finds %j', async (typed, name) => {
    const { find, highlights } = await corpus(index, NAMES);
    expect(await find('prefix', typed, TYPOS)).toEqual([name]);
    expect(await find('prefix', typed)).toEqual([]);
    const marks = (await highlights(typed, `, match: "prefix"${TYPOS}`)).flatMap(({ ranges }, i) =>
      marked(NAMES[i], ranges),
    );
    expect(marks.join(' ')).toBe(name);
  });

  test('short words, numbers and emoji are forgiven nothing, and a word that is not the last has to be whole', async () => {
    const { find } = await corpus(index, [...NAMES, 'car', 'x', '🙁']);
    for (const typed of ['jon', 'home', 'cart', 'plan 2030', '🙂', 'mdarud', 'ange los', 'paris rome']) {
      expect(await find('prefix', typed, TYPOS), typed).toEqual([]);
    }
    expect(await find('fuzzy', '🙂', ', 1')).toEqual([]);
  });

  test('a swap is one edit for fuzzy too', async () => {
    expect(await (await corpus(index, NAMES)).find('fuzzy', 'jaon', ', 1')).toEqual(['Joan']);
  });

  test('a typo marks no unrelated short word, and no near word beside the exact one', async () => {
    const text = 'Los Angeles has lots of ankles';
    const { highlights } = await corpus(index, [text]);
    const marks = async (typed, options) => marked(text, (await highlights(typed, options))[0].ranges);
    expect(await marks('Los Angeles', `, match: "prefix"${TYPOS}`)).toEqual(['Los', 'Angeles']);
    expect(await marks('Los Angles', `, match: "prefix"${TYPOS}`)).toEqual(['Los', 'Angeles', 'ankles']);
    expect(await marks('Los Angles', ', match: "fuzzy", edits: 2')).toEqual(['Los', 'Angeles', 'ankles']);
  });
});

test('fewer typos come first whatever the weights, and a page is the start of the whole answer', async () => {
  const db = await database('title: string @index(word) .\nbody: string @index(fulltext) .\nn: int @index(int) .');
  await db.mutate({
    set: [
      { uid: '0x1', title: 'Calandor', n: 1 },
      { uid: '0x2', title: 'Calender', n: 1 },
      { uid: '0x3', body: `${'many other words '.repeat(40)}calendars`, n: 1 },
      { uid: '0x4', title: 'Calendar of events', n: 0 },
      { uid: '0x5', body: 'a calender press', n: 1 },
    ],
  });
  const func = 'prefix([title^100, body], "calendar", typos: true)';
  const hits = async (rest) => (await db.query(`{ s as q(func: ${func}${rest} { uid score: val(s) } }`)).q;
  const all = await hits(')');
  expect(all.map(({ uid }) => Number(uid))).toEqual([4, 3, 2, 5, 1]);
  for (const first of [1, 2, 3, 4]) {
    expect(await hits(`, first: ${first})`)).toEqual(all.slice(0, first));
    expect(await hits(`, first: ${first}) @filter(eq(n, 1))`)).toEqual(all.slice(1, first + 1));
  }
});

test('weights decide between predicates of different types of node, however rare the word is in each', async () => {
  const db = await database('Page.title: string @index(word) .\nBlock.text: string @index(fulltext) .');
  const blocks = Array.from({ length: 500 }, (_, i) => ({ 'Block.text': i ? `note number ${i}` : 'the garden gate' }));
  await db.mutate({ set: [...blocks, { 'Page.title': 'Garden plan' }] });
  for (const typed of ['"gard"', '"garden", typos: true', '"gadren", typos: true']) {
    const { q } = await db.query(`{ q(func: prefix([Page.title^3, Block.text], ${typed})) { Page.title Block.text } }`);
    expect(q, typed).toEqual([{ 'Page.title': 'Garden plan' }, { 'Block.text': 'the garden gate' }]);
  }
});

test('a node that has the word in one field or value gets no near word marked in another', async () => {
  const db = await database('name: [string] @index(word) .\nabout: string @index(fulltext) .');
  await db.mutate({
    set: [
      { name: ['Rome', 'Roma'], about: 'It played a role' },
      { name: ['Romeo'], about: 'A rose' },
      { name: ['Roma'], about: 'A rope' },
    ],
  });
  const marks = (p, text) => `highlight(${p}, "${text}", match: "prefix", typos: true)`;
  const { q } = await db.query(
    `{ q(func: has(about)) { about inName: ${marks('name', 'rome')} inAbout: ${marks('about', 'rome')} other: ${marks('about', 'role')} } }`,
  );
  expect(
    q.map(({ about, inName, inAbout }) => [inName.map(({ value }) => value), marked(about, inAbout.ranges)]),
  ).toEqual([
    [['Rome'], []],
    [['Romeo'], []],
    [['Roma'], ['rope']],
  ]);
});

test('a typed query searches and highlights with typos', async () => {
  const g = schema({ Note: { title: string('word'), body: string('fulltext') } });
  const db = await database('', { schema: g });
  await db.mutate(g.Note.insert([{ title: 'Taxes', body: 'See tax_return_2030.pdf' }, { title: 'Returns' }]));
  const text = 'taxes retrun';
  const select = { title: true, found: { highlight: 'body', text, match: 'prefix', typos: true } };
  const hits = await db.query(
    g.Note.query({ search: { prefix: text, typos: true, in: { title: 3, body: 1 } }, select }),
  );
  expect(hits.map(({ title, found }) => [title, marked(found.snippet.text, found.ranges)])).toEqual([
    ['Taxes', ['tax', 'return']],
  ]);
});

test.each([
  ['q(func: prefix(p, "a", typos: 2)) { uid }', /"true" or "false"/],
  ['q(func: bm25(p, "a", typos: true)) { uid }', /no option "typos"/],
  ['q(func: has(p)) { highlight(p, "a", typos: true) }', /typos needs match: "prefix"/],
])('%s is refused', async (block, message) => {
  const { db } = await corpus('word', ['a']);
  await expect(db.query(`{ ${block} }`)).rejects.toMatchObject({
    code: 'invalid-query',
    message: expect.stringMatching(message),
  });
});
