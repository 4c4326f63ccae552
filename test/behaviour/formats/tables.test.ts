import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { factsOf, fresh, imported, inPieces } from './tools.js';

const CLEAN = `name,zip,price,stock,sold,added
Zoë €,01067,1234.5,3,true,2031-04-25
"Bo, ""B""
Jr",10115,-0.25,,false,2031-01-02
`;
const FACTS = [
  '1 added "2031-04-25T00:00:00Z"^^dateTime',
  '2 added "2031-01-02T00:00:00Z"^^dateTime',
  '1 name "Zoë €"^^string',
  '2 name "Bo, \\"B\\"\\nJr"^^string',
  '1 price "1234.5"^^float',
  '2 price "-0.25"^^float',
  '1 sold "true"^^boolean',
  '2 sold "false"^^boolean',
  '1 stock "3"^^int',
  '1 zip "01067"^^string',
  '2 zip "10115"^^string',
];
const delimited = (delimiter) => CLEAN.replace(/,(?! )/g, delimiter);
const dated = (first, second) => CLEAN.replace('2031-04-25', first).replace('2031-01-02', second);

test.each([
  ['clean', CLEAN],
  ['a byte-order mark', Buffer.from(`\ufeff${CLEAN}`)],
  ['UTF-16', Buffer.from(`\ufeff${delimited('\t')}`, 'utf16le')],
  ['UTF-16 big-endian, unmarked', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(CLEAN.replace('€', '\x80'), 'latin1')],
  ['gzip', gzipSync(CLEAN)],
  ['a byte at a time', inPieces(Buffer.from(CLEAN.replace(/\n(?!Jr)/g, '\r\n')), 1)],
  ['old Mac line ends', CLEAN.replaceAll('\n', '\r')],
  ['no last line end', CLEAN.trim()],
  ['semicolons and decimal commas', delimited(';').replace('1234.5', '1.234,50').replace('-0.25', '−0,25')],
  ['thousands commas', CLEAN.replace('1234.5', '"1,234.5"')],
  ["an accountant's minus", CLEAN.replace('-0.25', '(0.25)')],
  ['full-width digits', CLEAN.replace('1234.5', '１２３４．５')],
  ['bars', delimited('|')],
  ['a space after each comma', delimited(', ').replace(/^(".*\n.*"), (\d+)/m, '$1, "$2"')],
  ["Excel's hint", `sep=;\n${delimited(';')}`],
  ['empty rows', `\n${CLEAN.replace('\n', '\n\n,,,,,\n  \n')},,,,,\n\n`],
  ['a title', `Stock report,,,,,\n,,,,,\n${CLEAN}`],
  ['a title with a comma, and notes', `Stock, April\n# by "me\nPrinted:,2031-05-01\n${CLEAN}`],
  ['other letter case', CLEAN.replace('name,zip,price', 'Name, ZIP ,PRICE').replace('true', 'TRUE')],
  ['a marker for no value', CLEAN.replace(',,', ',#N/A,')],
  ['day first', dated('25/04/2031', '02/01/2031')],
  ['month first', dated('4/25/2031 12:00 AM', '1/2/2031 0:00')],
  ['dotted dates', dated('25.04.2031', '2.1.2031')],
  ['named months', dated('"Friday, April 25th, 2031"', '02-Jan-2031')],
  ['spaced times', dated('2031/04/25 00:00:00 UTC', '2031-01-02 00:00:00+0000')],
])('%s', async (_, source) => {
  expect(await imported(source)).toEqual(FACTS);
});

test.each([
  ['a,b\n1,01/01/2031\n2,03/04/2031', 3, 'dateOrder', { dateOrder: 'mdy' }, '2 b "2031-03-04T00:00:00Z"^^dateTime'],
  ['a;b\nx;1,234', 2, 'decimal', { decimal: ',' }, '1 b "1.234"^^float'],
  ['a,b\nx,"1,234"', 2, 'decimal', { decimal: '.' }, '1 b "1234"^^int'],
  ['a,b\nx,4/25/45', 2, 'firstYear', { firstYear: 1930 }, '1 b "1945-04-25T00:00:00Z"^^dateTime'],
  [
    Buffer.from('a,b\n1,\xcc\xee\xf1\xea\xe2\xe0', 'latin1'),
    2,
    'encoding',
    { encoding: 'cp1251' },
    '1 b "Москва"^^string',
  ],
])('%j needs an option', async (source, line, option, options, fact) => {
  await expect(imported(source)).rejects.toMatchObject({ line, message: expect.stringContaining(option) });
  expect(await imported(source, options)).toContain(fact);
});

test.each([
  ['a,b,c\n"x\ny",1,2\n1,2,3,4', {}, 4, 'has 4 cells'],
  ['a,b\n1,2\n"x,3\n4,5', {}, 3, 'quoted cell'],
  ['a,b\n1,2\nx,3', { types: { a: 'int' } }, 3, 'does not convert to int'],
  ['y,x\n1,2\n139.7,35.7', { latitude: 'y', longitude: 'x' }, 3, 'latitude'],
  [Buffer.concat([Buffer.from('a\néé\n'), Buffer.of(0xeb, 10)]), {}, 3, 'not valid utf-8'],
])('%j is refused with its line, and nothing is written', async (source, options, line, message) => {
  const db = await fresh();
  await expect(db.import(source, options)).rejects.toMatchObject({ line, message: expect.stringContaining(message) });
  expect(await factsOf(db)).toEqual([]);
});

test.each([
  ['code\n007\n12', ['1 code "007"^^string', '2 code "12"^^string']],
  ['#id,name\nx,Ann', ['1 #id "x"^^string', '1 name "Ann"^^string']],
  ['name\nSmith, Jo\nDoe, Al', ['1 name "Smith, Jo"^^string', '2 name "Doe, Al"^^string']],
  [`${'Note\n'.repeat(12)}a,1\nx,2`, ['1 1 "2"^^int', '1 a "x"^^string']],
  ['a\tb ~\n"Hi" there\t1', ['1 a "\\"Hi\\" there"^^string', '1 b__ "1"^^int']],
  ['a,\n1,2', ['1 a "1"^^int', '1 column_2 "2"^^int']],
  ['country\nNA', ['1 country "NA"^^string']],
  ['price\n1,5\n2,25', ['1 price "1.5"^^float', '2 price "2.25"^^float']],
  ['id\n9007199254740993', ['1 id "9007199254740993"^^int']],
  ['tel\n+4915112345678', ['1 tel "+4915112345678"^^string']],
  ['a;b\n1.234;2,5', ['1 a "1234"^^int', '1 b "2.5"^^float']],
  ['a,b\n03/04/2031,25/04/2031', ['1 a "2031-04-03T00:00:00Z"^^dateTime', '1 b "2031-04-25T00:00:00Z"^^dateTime']],
  [
    ',uid,First Name,n,N,t@fr\n0,1,x,2,3,oui',
    [
      '1 _uid "1"^^int',
      '1 column_1 "0"^^int',
      '1 first_name "x"^^string',
      '1 n "2"^^int',
      '1 n_2 "3"^^int',
      '1 t "oui"@fr',
    ],
  ],
  ['__proto__,constructor\na,b', ['1 __proto__ "a"^^string', '1 constructor "b"^^string']],
])('%j', async (source, facts) => {
  expect(await imported(source)).toEqual(facts);
});

test.each(['\r\n', '\r', '\n'])('a line end %j inside a cell is kept', async (end) => {
  for (const size of [1, 1000]) {
    const source = inPieces(Buffer.from(`id,note\r\n1,"one${end}two"\r\n2,x\r3,y\r\n`), size);
    expect((await imported(source)).slice(3)).toEqual([
      `1 note ${JSON.stringify(`one${end}two`)}^^string`,
      '2 note "x"^^string',
      '3 note "y"^^string',
    ]);
  }
});

test('the option header names the columns of a file that has none', async () => {
  expect(await imported('1,"North Field"\n2,South', { header: ['id', 'Name'], key: 'id' })).toEqual([
    '1 id "1"^^string',
    '2 id "2"^^string',
    '1 name "North Field"^^string',
    '2 name "South"^^string',
  ]);
});

test('a marker for no value is no edge, unless a node has it as its key, and made targets are counted', async () => {
  const db = await fresh();
  const { warnings } = await db.import('id,boss\n1,2\n2,NULL\n3,\\N\n4,NA\n5,9\n-,\n6,-', {
    key: 'id',
    edges: { boss: 'ID' },
  });
  expect(warnings).toEqual([
    expect.stringMatching(/"NULL" in boss .* 2 cells/),
    expect.stringMatching(/made.* 2 nodes/),
  ]);
  const { q } = await db.query('{ q(func: has(boss)) @normalize { from: id boss { to: id } } }');
  expect(q.map(({ from, to }) => `${from} ${to}`)).toEqual(['1 2', '4 NA', '5 9', '6 -']);
});

test.each([
  ['GML', '# from igraph\nCreator "me, myself"\ngraph [\n  node [\n    id 0\n  ]\n]\n'],
  ['DOT', 'digraph G {\n  a -> b [label="x", weight=2];\n}\n'],
  ['Pajek', '*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2\n'],
  ['Matrix Market', '%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0.5\n'],
  ['Cypher', "CREATE (a:Person {name: 'Ann', born: 1990})\n"],
  ['SQL', '-- dump\nCREATE TABLE people (id int, name text);\n'],
  ['YAML', 'nodes:\n  - id: a\n  - id: b\n'],
  ['RDF/XML', '<?xml version="1.0"?>\n<rdf:RDF xmlns:rdf="x"></rdf:RDF>'],
  ['XML that starts with <people>', '<people>\n<person>Ann</person>\n</people>\n'],
])('%s is refused by name', async (name, source) => {
  await expect(imported(source)).rejects.toMatchObject({
    code: 'invalid-file',
    message: expect.stringContaining(name),
  });
});

test.each(['name\nAnn Lee\nBo Lee', 'graph,create\n1,2', 'country,2030,2031\nFiji,1,2'])(
  '%j is a plain table',
  async (source) => {
    const { format, warnings } = await (await fresh()).import(source);
    expect([format, warnings]).toEqual(['csv', undefined]);
  },
);

test('the schema decides names and types', async () => {
  expect(await imported('FIRST NAME,ok,n\n1,Yes,007', {}, 'firstName: string .\nok: bool .\nn: int .')).toEqual([
    '1 firstName "1"^^string',
    '1 n "7"^^int',
    '1 ok "true"^^boolean',
  ]);
});

test.each([
  ['a,n\nx,1\ny,about 2', /^Line 3: "about 2" in n /],
  ['a,n\n-,kg\nx,1\ny,2', /^Line 2: "kg" in n /],
  ['a,n\nx,$1.50', /^Line 2: "\$1.50" in n /],
  ['a,n\nx,1\nTotal,1', /^Line 3 .* totals/],
  ['Report\n\nname\nAnn', /give headerLine: 3/],
  ['Report\n\na,n\nx,1', /^Line 3 is taken as the header/],
  ['1,"North Field",-6.08\n2,"South Field",-5.2', /looks like data.*header: \[/],
  ['Ann,Paris\nBo,Paris', /looks like data/],
  ['Dear Ann\nThank you for the tea.', /table of one column/],
  ['Full name\nJames Dean\nDean Martin', /table of one column/],
  ['id,n\n1,2\n1,2\n1,2', /merged.* 2 rows/, { key: 'id' }],
  ['x,X,x\na,b,c', /goes to x_2.* 2 columns/],
  ['x,,\na,b,', /column_2.* 1 column/],
  ['id,item\n1,\n', /id, which is also the key/, { edges: { item: 'id' } }],
])('%j comes with a warning', async (source, warning, options?) => {
  expect((await (await fresh()).import(source, options)).warnings).toEqual([expect.stringMatching(warning)]);
});

test('a source without facts replaces nothing', async () => {
  const db = await fresh();
  await db.import('a\nx');
  for (const source of ['', 'Not found'])
    await expect(db.import(source, { replace: true })).rejects.toThrow('no facts');
  expect(await factsOf(db)).toEqual(['1 a "x"^^string']);
});

test('a column widens far into the file, unless earlier cells would change', async () => {
  const rows = `12,7,1.50,${'x'.repeat(500)}\n`.repeat(4500);
  const db = await fresh();
  await db.import(`code,n,price,pad\n${rows}012,7.5,2,x`);
  expect(await db.query('{ q(func: has(n), first: -2) { code n } }')).toEqual({
    q: [
      { code: '12', n: 7 },
      { code: '012', n: 7.5 },
    ],
  });
  await expect(imported(`code,n,price,pad\n${rows}1,1,free,x`)).rejects.toMatchObject({ line: 4502 });
});

test('importing again by key updates values, lists, edges and points', async () => {
  const db = await fresh();
  const options = {
    key: 'id',
    type: 'Person',
    edges: { boss: 'id' },
    lists: { tags: '|' },
    latitude: 'lat',
    longitude: 'lng',
  };
  const first = await db.import('ID,name,boss,tags,lat,lng\n1,Ann,2,a|b,48.85,2.35\n2,Bo,,c,,', options);
  const second = await db.import('Name;Id;Boss;Tags;Lat;Lng\nAnna;1;3;b;1,5;2\n;2;;c;;\nCy;3;;;;', options);
  expect([first.nodes, second.nodes]).toEqual([2, 1]);
  expect((await db.query('{ q(func: type(Person), orderasc: id) { id name tags location boss { name } } }')).q).toEqual(
    [
      {
        id: '1',
        name: 'Anna',
        tags: ['b'],
        location: { type: 'Point', coordinates: [2, 1.5] },
        boss: [{ name: 'Cy' }],
      },
      { id: '2', tags: ['c'] },
      { id: '3', name: 'Cy' },
    ],
  );
});

test('tables join through keys, whichever comes first', async () => {
  const db = await fresh();
  await db.import('id,buyer,note\n1,1,x', {
    key: 'id',
    prefix: 'Order.',
    edges: { buyer: 'person' },
    columns: { note: null },
  });
  await db.import('id,name\n1,Ann', { key: 'id', columns: { id: 'person' } });
  expect(await db.query('{ q(func: eq(Order.id, "1")) { Order.note Order.buyer { name } } }')).toEqual({
    q: [{ 'Order.buyer': [{ name: 'Ann' }] }],
  });
});

test.each([
  { key: 'missing' },
  { decimal: ';' },
  { dateorder: 'dmy' },
  { latitude: 'a' },
  { format: 'rdf', type: 'T' },
])('the options %j are refused', async (options) => {
  await expect(imported('a,b\n1,2', options)).rejects.toMatchObject({ code: 'invalid-argument' });
});

test('a row that updates a node leaves its translations', async () => {
  const db = await fresh('id: string @index(exact) .\nname: string @lang .');
  await db.mutate({ set: ['j', 'k'].map((id) => ({ id, name: 'old', 'name@fr': 'vieux' })) });
  await db.import('id,name\nj,\nk,new', { key: 'id', format: 'csv' });
  expect((await db.query('{ q(func: has(id)) { name@* } }')).q).toEqual([
    { 'name@fr': 'vieux' },
    { name: 'new', 'name@fr': 'vieux' },
  ]);
});
