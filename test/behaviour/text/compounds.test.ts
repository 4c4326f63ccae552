// File names, code, addresses and markup, and which of several matches comes first.

import { describe, expect, test } from 'vitest';
import { corpus, database, marked } from './corpus.js';

/** A stored text, what is typed, and what is marked if that is not the same. */
const FOUND = [
  ['see budget.xlsx', 'budget'],
  ['see budget.xlsx', 'xlsx'],
  ['Node.js streams', 'node', 'Node'],
  ['Node.js streams', 'nodejs', 'Node.js'],
  ['nodejs streams', 'Node.js', 'nodejs'],
  ['at https://docs.fernmail.example/setup?lang=en', 'fernmail'],
  ['at https://docs.fernmail.example/setup?lang=en', 'docs.fernmail.example'],
  ['Sales <desk@fernmail.example>', 'desk@fernmail.example'],
  ['Sales <desk@fernmail.example>', 'fernmail.example'],
  ['tax_return_2030.pdf', 'return'],
  ['tax_return_2030.pdf', '2030'],
  ['tax_return_2030.pdf', 'tax_return_2030.pdf'],
  ['C:\\Users\\ada\\scan0042.png', 'scan'],
  ['call loadInvoiceLines()', 'invoice', 'Invoice'],
  ['call loadInvoiceLines()', 'loadinvoicelines', 'loadInvoiceLines'],
  ['call loadInvoiceLines()', 'load_invoice_lines', 'loadInvoiceLines'],
  ['MAX_RETRY_COUNT', 'retry', 'RETRY'],
  ['new XMLHttpRequest', 'http', 'Http'],
  ['std::vector<Widget>', 'widget', 'Widget'],
  ['costs $25', '25'],
  ['costs 1,000 euros', '1000', '1,000'],
  ['an _italic_ word', 'italic'],
  ['==marked==', 'marked'],
  ['~~struck~~', 'struck'],
  ['<b>bold</b>', 'bold'],
  ['tram+ferry', 'ferry'],
  ['|name|price|\n|---|---|\n|oolong|4|', 'oolong'],
  ['[[Garden plan|allotment]]', 'allotment'],
  ['Wi-Fi password', 'wifi', 'Wi-Fi'],
  ['WiFi password', 'wi-fi', 'WiFi'],
  ['e-mail.txt', 'email', 'e-mail'],
  ['Pat O’Brien', 'obrien', 'O’Brien'],
  ['my to-do list', 'todo', 'to-do'],
];

describe.each(['fulltext', 'word'])('@index(%s)', (index) => {
  test.each(FOUND)('%j is found by %j', async (text, query, mark = query) => {
    const { find, highlights } = await corpus(index, [text, 'something else']);
    for (const [name, match] of [
      ['bm25', 'any'],
      ['phrase', 'phrase'],
      ['prefix', 'prefix'],
      ['fuzzy', 'fuzzy'],
    ]) {
      expect(await find(name, query), name).toEqual([text]);
      expect(marked(text, (await highlights(query, `, match: "${match}"`))[0].ranges), name).toEqual([mark]);
    }
  });

  test.each([
    ['tax return', 'tax_return_2030.pdf', 'return_tax.pdf'],
    ['invoice lines now', 'loadInvoiceLines now', 'loadInvoice myLines now'],
    ['take tram ferry home', 'take tram+ferry home', 'take tram+bus+ferry home'],
    ['quite bold text', 'quite <b>bold</b> text', 'quite <b>big bold</b> text'],
    ['really important note', 'really _important_ note', 'note really _important_'],
    ['guest wifi password', 'guest Wi-Fi password', 'guest Wi-Fi router password'],
    ['guest wi-fi password', 'guest wifi password', 'guest password wifi'],
  ])('the phrase %j runs through compounds', async (query, text, other) => {
    expect(await (await corpus(index, [other, text])).find('phrase', query)).toEqual([text]);
  });

  test.each([
    ['c++', 'Learn C++', ['Learn C', 'Learn C#', 'C']],
    ['c#', 'Learn C#', ['Learn C', 'Learn C++']],
    ['c', 'Learn C', ['Learn C++', 'Learn C#']],
    ['node.js', 'A long guide to Node.js', ['node js', 'nodejs', 'js node']],
    ['budget', 'next year’s household budget', ['budget_plan', 'myBudget']],
    ['user_id', 'the user_id column', ['user id', 'user-id', 'userId']],
    ['user-id', 'the user-id header', ['user id', 'user_id', 'userId']],
    ['wifi', 'the wifi password', ['Wi-Fi']],
    ['$25', 'a ticket for $25', ['25', '25 tickets']],
    ['paris', 'Paris', ['Paris University', 'Paris, Paris, Paris', 'To Paris']],
    ['new york', 'New York', ['York New', 'New York, New York']],
    ['lord of the rings', 'Lord of the Rings', ['The Lord of the Rings']],
  ])('%j leads with %j', async (query, best, others) => {
    const { find } = await corpus(index, [...others, best]);
    for (const name of ['bm25', 'phrase', 'prefix', 'fuzzy']) expect((await find(name, query))[0], name).toBe(best);
  });

  test('a value that is the query leads, whatever other fields and other values add', async () => {
    const db = await database(`name: string @index(${index}) .\naliases: [string] @index(${index}) .`);
    await db.mutate({
      set: [
        { uid: '0x1', name: 'Gulf of Mexico', aliases: ['Golfo de Mexico', 'Mexico Gulf'] },
        { uid: '0x2', name: 'Mexico' },
        { uid: '0x3', name: 'Estados Unidos', aliases: ['Mexico', 'United Mexican States', 'Land of many names'] },
      ],
    });
    const first = async (func) => (await db.query(`{ q(func: ${func}, first: 1) { uid } }`)).q[0].uid;
    for (const name of ['bm25', 'prefix', 'phrase']) {
      expect(await first(`${name}([name^2, aliases], "mexico")`), name).toBe('0x2');
      expect(await first(`${name}(aliases, "mexico")`), name).toBe('0x3');
    }
    expect(await first('prefix([name^2, aliases], "mexi")')).toBe('0x2');
    expect(await first('prefix([name^2, aliases], "mexcio", typos: true)')).toBe('0x2');
  });
});

test.each([
  ['', 'news', 'Evening news roundup', 'New shoes'],
  ['', 'new', 'A brand new pair of shoes', 'News'],
  ['', 'universe', 'The age of the known universe', 'University'],
  ['', 'connection', 'the connection was lost last night', 'connected, connecting'],
  ['', 'running shoes', 'cheap running shoes', 'run shoe'],
  ['de', 'Häuser', 'viele schöne alte Häuser', 'Haus'],
])('the exact form leads those that share its stem: @%s %j', async (lang, query, exact, other) => {
  const { find } = await corpus('fulltext', [other, exact], lang);
  for (const name of ['bm25', 'phrase', 'prefix']) expect(await find(name, query), name).toEqual([exact, other]);
});

test('Dgraph’s functions, the look-ups and fold: "none" see only whole words', async () => {
  const texts = ['budget.xlsx', 'load_invoice loadLines end', 'Wi-Fi', 'Krüger', '도서관에서', 'مدرسة', '👍🏽', '٢٥'];
  const { db, find } = await corpus('term, fulltext, ngram, word', texts);
  const verbatim = await corpus('word(fold: "none")', texts);
  for (const query of ['invoice', 'lines', 'wifi', 'krueger', '도서관', 'مدرسه', '👍', '25']) {
    expect(await find('bm25', query), query).toHaveLength(1);
    for (const name of ['anyofterms', 'anyoftext', 'ngram']) expect(await find(name, query), query).toEqual([]);
    expect(await db.lookup.count('p', query), query).toBe(0);
    expect(await db.lookup.phrase('p', query), query).toEqual([]);
    expect(await verbatim.find('bm25', query), query).toEqual([]);
  }
  expect(await find('anyoftext', 'budget')).toEqual([]);
  expect(await db.lookup.word('p', 'end')).toEqual({ '0x2': [3] });
});

test('a number is not joined into another, and c++ is no prefix of every c', async () => {
  const { find } = await corpus('word', ['pi is 3.14', 'cats', 'C++']);
  expect(await find('bm25', '314')).toEqual([]);
  expect(await find('prefix', 'c++')).toEqual(['C++']);
});
