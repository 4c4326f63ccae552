import { gzipSync } from 'node:zlib';
import { expect, test } from '../support/browser.js';
import { listen } from '../support/server.mjs';
import { readWordnet } from '../support/wordnet.mjs';

const SCHEMA = 'key: string @index(exact) .\nlemma: [string] @index(exact) .\nlink: [uid] .\nhyponym: [uid] .';
const [ANIMAL, DOG, VIOLIN] = ['animal', 'domestic dog', 'violin'];

function* nquadsOf({ id, key, lemmas, gloss, edges }) {
  yield `_:${id} <key> "${key}" .\n_:${id} <gloss> ${JSON.stringify(gloss)} .\n`;
  for (const lemma of lemmas) yield `_:${id} <lemma> ${JSON.stringify(lemma)} .\n`;
  for (const { relation, target } of edges) {
    yield `_:${id} <link> _:${target} .\n`;
    if (relation === 'hyponym') yield `_:${id} <hyponym> _:${target} .\n`;
  }
}

test('WordNet is imported, and answers after a reload', async ({ launchProfile, openTab }) => {
  const synsets = readWordnet();
  const named = (lemma) => synsets.find(({ pos, lemmas }) => pos === 'n' && lemmas.includes(lemma));
  const neighbours = (level) => [
    ...new Set(level.flatMap(({ edges }) => edges.map(({ target }) => synsets[target - 1]))),
  ];
  const keysOf = (nodes) => nodes.map(({ key }) => key).toSorted();

  const file = gzipSync(synsets.flatMap((synset) => [...nquadsOf(synset)]).join(''), { level: 1 });
  const site = await listen((_, response) => response.writeHead(200, { 'access-control-allow-origin': '*' }).end(file));
  const page = await openTab(await launchProfile());
  const imported = await page
    .evaluate(
      async ([schema, url]) => (await pocketgraph.open({ name: 'wordnet', schema })).import(await fetch(url)),
      [SCHEMA, site.url],
    )
    .finally(site.close);
  expect(imported).toMatchObject({ format: 'rdf', nodes: 117_791 });

  await page.reload();
  await page.evaluate(async () => void (window.db = await pocketgraph.open({ name: 'wordnet' })));
  const query = (text) => page.evaluate((text) => db.query(text), text);
  const root = (lemma) => `func: eq(key, "${named(lemma).key}")`;

  await test.step('a lemma', async () => {
    const { q } = await query('{ q(func: eq(lemma, "bank"), orderasc: key) { key gloss } }');
    const banks = synsets.filter(({ lemmas }) => lemmas.includes('bank'));
    expect(banks).toHaveLength(18);
    expect(q).toEqual(banks.map(({ key, gloss }) => ({ key, gloss })).toSorted((a, b) => (a.key < b.key ? -1 : 1)));
  });

  await test.step('three hops', async () => {
    const { q } = await query(`{ var(${root(DOG)}) { link { link { far as link } } } q(func: uid(far)) { key } }`);
    expect(keysOf(q)).toEqual(keysOf(neighbours(neighbours(neighbours([named(DOG)])))));
  });

  await test.step('the hyponyms of "animal"', async () => {
    const data = await query(`{ var(${root(ANIMAL)}) @recurse { all as hyponym } q(func: uid(all)) { count(uid) } }`);
    expect(data).toEqual({ q: [{ count: 3998 }] });
  });

  await test.step('a shortest path', async () => {
    const { q } = await query(`{
      a as var(${root(DOG)})
      b as var(${root(VIOLIN)})
      path as shortest(from: uid(a), to: uid(b)) { link }
      q(func: uid(path)) { key }
    }`);
    let distance = 0;
    for (let level = [named(DOG)]; !level.includes(named(VIOLIN)); level = neighbours(level)) distance++;
    const path = q.map((node) => synsets.find(({ key }) => key === node.key));
    expect([path[0].key, path.at(-1).key, path.length]).toEqual([named(DOG).key, named(VIOLIN).key, distance + 1]);
    path.slice(1).forEach((synset, i) => expect(neighbours([path[i]])).toContain(synset));
  });
});
