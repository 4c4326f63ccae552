import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { open } from 'pocketgraph';
import { expect, onTestFinished, test } from 'vitest';

const MB = 1_000_000;

async function importCapped(file) {
  const args = ['--max-old-space-size=200', `${import.meta.dirname}/import-capped.mjs`, JSON.stringify(file)];
  return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
}

async function memory(options = {}) {
  const db = await open({ name: crypto.randomUUID(), storage: 'memory', ...options });
  onTestFinished(() => db.close());
  return db;
}

test.each([
  ['a row of commas', { head: 'a,b\n1,2\n', unit: ',', size: 40 * MB, tail: 'x\n' }],
  ['a header of commas', { head: 'a', unit: ',', size: 40 * MB, tail: 'b\n1,2\n' }],
  ['a cell', { head: 'a,b\n1,2\n1,', unit: 'x', size: 210 * MB }],
  ['a quoted cell', { head: 'a,b\n1,2\n1,"', unit: 'xxxxxxxxx,\n', size: 210 * MB }],
  ['a list in a cell', { head: 'a,b\n1,', unit: '1;', size: 10 * MB, options: { lists: { b: ';' } } }],
  ['a JSON list of numbers', { head: '{"a":[', unit: '1,', size: 20 * MB, tail: '1]}' }],
  ['a JSON list of lists', { head: '{"a":[[', unit: '[1,1],', size: 30 * MB, tail: '1]]}' }],
  ['a JSON list of empty objects', { head: '{"a":[', unit: '{},', size: 20 * MB, tail: '{}]}' }],
  ['a JSON string', { head: '{"a":"', unit: 'x', size: 210 * MB }],
  ['an RDF literal', { head: '_:a <b> "', unit: 'x', size: 210 * MB }],
  ['a line of RDF statements', { unit: '_:a <b> "c" . ', size: 30 * MB }],
  ['a schema file', { head: 'a: string .', unit: '\n', size: 40 * MB }],
  ['a part of a backup', { head: '\x89PGB\r\n\x1a\n\x01\0\0\0\x01\0\0\0\x7f', unit: 'x', size: 80 * MB }],
])('%s that is far too large is refused within a small heap, and writes nothing', async (_, file) => {
  expect(await importCapped(file)).toMatchObject({ code: 'limit-exceeded', predicates: 0 });
});

test('a JSON list of over a million numbers is imported within a small heap', async () => {
  expect(await importCapped({ head: '{"a":[', unit: '1,', size: 3 * MB, tail: '2]}' })).toEqual({
    nodes: 1,
    predicates: 1,
  });
});

test.each([
  ['plain', ',', 'x'.repeat(300_000), (cell) => cell],
  ['quoted', ',', 'a "b",\nc'.repeat(40_000), (cell) => `"${cell.replaceAll('"', '""')}"`],
  ['unpaired quotes in TSV', '\t', `"a" ${'x'.repeat(300_000)}`, (cell) => cell],
])('a long cell is read whole, with the rows around it: %s', async (_, delimiter, cell, spell) => {
  const db = await memory();
  const rows = [
    ['n', 'text'],
    [1, 'first'],
    [2, spell(cell)],
    [3, 'last'],
  ];
  await db.import(rows.map((row) => row.join(delimiter)).join('\n'));
  const { q } = await db.query('{ q(func: has(n), orderasc: n) { text } }');
  expect(q.map(({ text }) => text)).toEqual(['first', cell, 'last']);
});

test('long JSON lists keep every value, edge and facet', async () => {
  const db = await memory();
  const numbers = Array.from({ length: 60_000 }, (_, i) => i);
  const kids = numbers.slice(0, 30_000).map((n) => (n === 7 ? { n, 'kids|w': 2 } : { n }));
  await db.import(JSON.stringify({ numbers, 'numbers|last': { 59999: true }, kids }));
  const { q } = await db.query('{ q(func: has(kids)) { count(numbers) count(kids) kids @facets(eq(w, 2)) { n } } }');
  expect(q).toEqual([{ 'count(numbers)': 60_000, 'count(kids)': 30_000, kids: [{ n: 7 }] }]);
});

test('a header longer than 64 KB is split into its columns', async () => {
  const db = await memory();
  const names = Array.from({ length: 700 }, (_, i) => `${'c'.repeat(200)}${i}`);
  expect(await db.import(`${names.join()}\n${names.map((_, i) => i).join()}\n`)).toMatchObject({ facts: 700 });
});
