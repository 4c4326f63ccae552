import { bool, int, schema, string } from 'pocketgraph';
import { expect, test } from 'vitest';
import { openAt, PLACES } from './open-anywhere.js';

const g = schema({ Song: { title: string('fulltext'), plays: int(), liked: bool() } });
const select = { title: true };
const songs = Array.from({ length: 8 }, (_, i) => ({
  title: `${'tea '.repeat(i + 1)}end`,
  plays: i < 6 ? i % 3 : null,
}));

/** Pages to the end and back again. */
async function expectBothWays(db, options) {
  const pageAt = (cursor) => db.query(g.Song.page({ ...options, first: 3, select, before: null, ...cursor }));
  const pages = [await pageAt({})];
  while (pages.at(-1).next) pages.push(await pageAt({ after: pages.at(-1).next }));
  expect(pages.flatMap(({ nodes }) => nodes)).toEqual(await db.query(g.Song.query({ ...options, select })));
  const second = await pageAt({ before: pages[2].previous });
  expect(second.nodes).toEqual(pages[1].nodes);
  expect(await pageAt({ before: second.previous })).toMatchObject({ nodes: pages[0].nodes, previous: null });
  expect((await pageAt({ after: second.next })).nodes).toEqual(pages[2].nodes);
}

test.each(PLACES)('pages go backwards as they went forwards (%s)', async (place) => {
  const db = await openAt(place, { schema: g });
  await db.mutate(g.Song.insert(songs));
  await expectBothWays(db, {});
  await expectBothWays(db, { order: [['plays', 'desc']] });
  if (place === 'local') await expectBothWays(db, { search: { bm25: 'tea', in: 'title' } });
});

test('a page has previous only if before is named, and takes one cursor', async () => {
  const db = await openAt('local', { schema: g });
  await db.mutate(g.Song.insert(songs));
  const page = await db.query(g.Song.page({ first: 3 }));
  expect(Object.keys(page)).toEqual(['nodes', 'next']);
  expect(() => g.Song.page({ first: 3, after: page.next, before: page.next })).toThrow('not both');
});

test.each(PLACES)('an order by a boolean, which DQL cannot spell, has false first (%s)', async (place) => {
  const db = await openAt(place, { schema: g });
  await db.mutate(g.Song.insert([{ title: 'none' }, { title: 'yes', liked: true }, { title: 'no', liked: false }]));
  const sorted = await db.query(g.Song.query({ order: [['liked', 'asc']], select }));
  expect(sorted.map(({ title }) => title)).toEqual(['no', 'yes', 'none']);
});
