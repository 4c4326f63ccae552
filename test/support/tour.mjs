// A short use of every kind of index, for any setting in which the package has to work. It imports nothing.

const SCHEMA = `
  name: string @index(exact, term, trigram) .
  about: string @index(fulltext, word) .
  founded: datetime @index(year) .
  people: int @index(int) .
  place: geo @index(geo) .
  taste: float32vector @index(hnsw(metric: "euclidean")) .
  mood: float32vector @index(partitioned(metric: "euclidean")) .
  twin: [uid] @reverse @count .`;

const city = (name, about, year, people, coordinates, vector) => ({
  uid: `_:${name}`,
  name,
  about,
  founded: new Date(Date.UTC(year, 0)),
  people,
  place: { type: 'Point', coordinates },
  taste: Float32Array.from(vector),
  mood: vector,
});

const ROOTS = {
  exact: ['eq(name, "Lyon")', 'Lyon'],
  term: ['anyofterms(name, "TOKYO")', 'Tokyo'],
  trigram: ['regexp(name, /^Lyo/)', 'Lyon'],
  stemmed: ['alloftext(about, "creme weaver")', 'Lyon'],
  japanese: ['anyoftext(about, "図書館")', 'Tokyo'],
  thai: ['anyoftext(about, "ข้าว")', 'Bangkok'],
  phrase: ['phrase(about, "silk weavers")', 'Lyon'],
  year: ['gt(founded, "1700-01-01")', 'Bangkok'],
  int: ['lt(people, 1000000)', 'Lyon'],
  geo: ['near(place, [139.7, 35.7], 20000)', 'Tokyo'],
  hnsw: ['similar_to(taste, 1, "[0, 0.9, 0.1]")', 'Tokyo'],
  partitioned: ['nearest(mood, 1, "[0.1, 0, 0.9]")', 'Bangkok'],
  count: ['eq(count(twin), 1)', 'Lyon'],
  reverse: ['has(~twin)', 'Tokyo'],
};

/** What `ask` gives after `fill`. */
export const ANSWER = Object.fromEntries(Object.entries(ROOTS).map(([block, [, name]]) => [block, [{ name }]]));

export async function fill(db) {
  await db.alter(SCHEMA);
  await db.mutate({
    set: [
      { ...city('Lyon', 'Silk weavers and crème', 1032, 520_000, [4.83, 45.76], [1, 0, 0]), twin: { uid: '_:Tokyo' } },
      city('Tokyo', '東京の図書館でWiFiを使う', 1457, 14_000_000, [139.69, 35.69], [0, 1, 0]),
      city('Bangkok', 'ฉันกินข้าวผัด', 1782, 10_500_000, [100.5, 13.75], [0, 0, 1]),
    ],
  });
}

export function ask(db) {
  const blocks = Object.entries(ROOTS).map(([block, [root]]) => `${block}(func: ${root}) { name }`);
  return db.query(`{ ${blocks.join('\n')} }`);
}

/** Fills the database if it is new, and asks. */
export async function tour(open, options) {
  const db = await open({ name: 'tour', ...options });
  if (db.created) await fill(db);
  const answer = await ask(db);
  await db.close();
  return { created: db.created, answer };
}
