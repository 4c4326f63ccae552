// A small database with every type and index. Each released storage format keeps one in test/fixtures, saved by the code
// of its day, and `readsWhole` must hold for all of them for ever. So add to the checks, but do not change them.

const words = ['red', 'green', 'blue', 'tea', 'graph', 'river'];
const sample = (i) => ({
  uid: 100 + i,
  n: i,
  text: `${words[i % 6]} ${words[i % 5]} sample`,
  place: { type: 'Point', coordinates: [(i % 300) - 150, (i % 100) - 50] },
  linked: [Math.cos(i), Math.sin(i), i / 100],
  clustered: [Math.cos(i), Math.sin(i), i / 100],
  padding: 'filler '.repeat(300),
});

const SCHEMA = `
  name: string @index(exact, term, trigram) @lang @count .
  code: string @index(hash) @unique .
  digest: string @index(sha256) .
  text: string @index(fulltext, word, ngram) @lang .
  tags: [string] .
  n: int @index(int) .
  real: float @index(float) .
  big: bigfloat @index(bigfloat) .
  flag: bool @index(bool) .
  year: datetime @index(year) .
  month: datetime @index(month) .
  day: datetime @index(day) .
  hour: datetime @index(hour) .
  place: geo @index(geo) .
  linked: float32vector @index(hnsw(metric: "cosine")) .
  clustered: float32vector @index(partitioned) .
  pin: password .
  bytes: binary .
  untyped: default .
  friend: [uid] @reverse @count .
  boss: uid .
  type Person { name friend }`;

const TIME = '2031-04-09T07:05:00.123456789+05:30';
const SQUARE = {
  type: 'Polygon',
  coordinates: [
    [
      [160, 60],
      [170, 60],
      [170, 70],
      [160, 70],
      [160, 60],
    ],
  ],
};
const ADA = {
  name: 'Ada',
  'name@ja': 'エイダ',
  'name|since': 1815,
  code: 'a code that is long enough to be hashed',
  digest: 'short',
  'text@fr': 'Les crèmes brûlées',
  tags: ['x', 'y'],
  n: 9007199254740993n,
  real: -2.5,
  big: '3.14159265358979323846264338327950288419716939937510582',
  flag: true,
  year: TIME,
  month: TIME,
  day: TIME,
  hour: TIME,
  place: SQUARE,
  untyped: 'as it is',
  'dgraph.type': ['Person'],
};

/** Leaves some of it in blocks and some in the log. The handle must not be closed before the records are saved. */
export async function fill(db) {
  await db.alter(SCHEMA);
  await db.mutate({ set: Array.from({ length: 600 }, (_, i) => sample(i)) });
  const friend = [{ uid: '0x2', 'friend|close': true, 'friend|met': TIME, 'friend|km': 1.5 }, { uid: '0x3' }];
  await db.mutate({
    set: { uid: '0x1', ...ADA, pin: 'secret', bytes: Uint8Array.of(0, 255), friend, boss: { uid: '0x2' } },
  });
  await db.mutate({ set: { uid: '0x3', name: 'Cy', long: 'é'.repeat(50_000) } });
  await db.compact();
  await db.mutate({
    set: { uid: '0x2', name: 'Bob', inferred: 1, text: 'logged words' },
    delete: { uid: '0x1', friend: { uid: '0x3' } },
  });
  await db.mutate({ remove: '0x65' });
}

const FINDS = {
  'eq(name, "Ada")': [1],
  'anyofterms(name, "bob")': [2],
  'regexp(name@ja, /エイダ/)': [1],
  'eq(count(name), 2)': [1],
  'eq(code, "a code that is long enough to be hashed")': [1],
  'eq(digest, "short")': [1],
  'alloftext(text@fr, "creme")': [1],
  'phrase(text, "logged words")': [2],
  'ngram(text, "logged word")': [2],
  'fuzzy(text, "loged", 1)': [2],
  'lt(n, 3)': [100, 102],
  'gt(n, 9007199254740992)': [1],
  'lt(real, 0)': [1],
  'gt(big, 3.14)': [1],
  'eq(flag, true)': [1],
  ...Object.fromEntries(['year', 'month', 'day', 'hour'].map((unit) => [`eq(${unit}, "${TIME}")`, [1]])),
  'contains(place, [165, 65])': [1],
  'near(place, [-143, -43], 1000)': [107, 407],
  [`nearest(linked, 1, "[${sample(7).linked}]")`]: [107],
  [`nearest(clustered, 1, "[${sample(7).clustered}]")`]: [107],
  'eq(count(~friend), 1)': [2],
  'type(Person)': [1],
};

/** Pairs of what the database gives and what it should. It also writes, so that the old indexes are extended. */
export async function readsWhole(db) {
  const nodes = async (func, fields) => (await db.query(`{ q(func: ${func}) { ${fields} } }`)).q;
  const pairs = [];
  for (const [func, uids] of Object.entries(FINDS)) {
    pairs.push([
      [func, (await nodes(func, 'uid')).map(({ uid }) => Number(uid))],
      [func, uids],
    ]);
  }
  const values = Object.keys(ADA)
    .filter((key) => !key.includes('|'))
    .map((key) => (key === 'name' ? 'name @facets' : key));
  pairs.push([await nodes('uid(1)', values.join(' ')), [ADA]]);
  pairs.push([
    await nodes('uid(1)', 'ok: checkpwd(pin, "secret") bytes boss { inferred } friend @facets { name }'),
    [
      {
        ok: true,
        bytes: 'AP8=',
        boss: { inferred: 1 },
        friend: [{ name: 'Bob', 'friend|close': true, 'friend|met': TIME, 'friend|km': 1.5 }],
      },
    ],
  ]);
  pairs.push([(await nodes('uid(3)', 'long'))[0].long === 'é'.repeat(50_000), true]);
  pairs.push([await nodes('has(padding)', 'count(uid)'), [{ count: 599 }]]);
  pairs.push([(await db.query('schema(type: Person) {}')).types[0].fields, [{ name: 'name' }, { name: 'friend' }]]);

  const { uids } = await db.mutate({ set: { ...sample(1), uid: '_:new' } });
  await db.compact();
  pairs.push([Number(uids.new) >= 700, true], [(await db.check()).problems, []]);
  return pairs;
}

/** What only format 2 can hold: rules, a collated index and a compound one. It comes before `fill`, which leaves a log. */
export async function fillFormat2(db) {
  await db.alter(`
    Item.code: string @index(exact) .
    Item.title: string @index(collated) @collate .
    Item.state: string @oneof("open", "done") .
    Item.settings: string @json .
    Item.parent: uid @reverse @ondelete(cascade) @acyclic .
    type Item @key(Item.code) @unique(Item.parent, Item.title) { Item.code Item.title Item.state Item.parent }`);
  await db.mutate({ set: [item(0x10, 'Part 10'), item(0x11, 'part 2', 0x10), item(0x12, 'Étude', 0x10)] });
}

const item = (uid, title, parent) => ({
  uid,
  'dgraph.type': 'Item',
  'Item.code': `code ${uid}`,
  'Item.title': title,
  ...(parent && { 'Item.parent': { uid: parent } }),
});

/** As `readsWhole`, for what `fillFormat2` stored. */
export async function readsFormat2(db) {
  const titles = async () =>
    (await db.query('{ q(func: ge(Item.title, "e"), orderasc: Item.title) { t: Item.title } }')).q.map(({ t }) => t);
  const isRefused = (set) =>
    db.mutate({ set }).then(
      () => false,
      ({ code }) => code === 'not-unique' || code.startsWith('invalid-'),
    );
  const pairs = [
    [await titles(), ['Étude', 'part 2', 'Part 10']],
    [await isRefused(item(0x13, 'part 2', 0x10)), true],
    [await isRefused({ uid: 0x10, 'Item.state': 'lost' }), true],
    [await isRefused({ uid: 0x10, 'Item.code': 'another' }), true],
    [await isRefused({ uid: 0x10, 'Item.parent': { uid: 0x11 } }), true],
    [await isRefused({ uid: 0x10, 'Item.state': 'done' }), false],
    [(await db.check()).problems, []],
  ];
  await db.mutate({ remove: '0x10' });
  return [...pairs, [await titles(), []]];
}
