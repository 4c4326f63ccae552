// A space with no HTTP around it, and writes in the form that a device pushes.

import { onTestFinished } from 'vitest';
import { z } from 'zod';
import { int, many, one, oneOf, schema, string } from '../../src/inline.js';
import { ServerApp } from '../../src/server/space/app.js';
import { Space } from '../../src/server/space/space.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { digestOf } from '../../src/sync/digest.js';

export const FIELDS = {
  Folder: { name: string().key(), parent: one('Folder').acyclic() },
  Tag: { name: string().key() },
  Note: {
    name: string().key(),
    title: string().required().check(z.string().max(20)),
    body: string().lang(),
    slug: string().unique(),
    state: oneOf('open', 'done'),
    likes: int(),
    words: string().list(),
    folder: one('Folder').onDelete('cascade'),
    owner: one('Tag').onDelete('restrict'),
    tags: many('Tag'),
    steps: many('Tag').ordered(),
  },
};
export const g = schema(FIELDS);

export const ADA = { user: 'ada', write: true };

export const [note, tag, folder] = ['Note', 'Tag', 'Folder'].map((type) => (key: string) => ({ type, key }));
export const change = (op, node, field?, value?, others?) => ({
  op,
  ...node,
  ...(field && { field }),
  ...(value !== undefined && { value }),
  ...others,
});
export const newNote = (key: string) => [change('create', note(key)), change('set', note(key), 'title', key)];

/** Takes the options of `ServerApp`, and a `store`. */
export async function openSpace({ store = new MemoryStore(), ...options } = {}) {
  const space = await Space.open(new ServerApp({ schema: g, ...options }), { name: 'team', store });
  return withDevice(space);
}

let writers = 0;

/** Gives a space the calls of one device. */
export function withDevice(space: Space) {
  onTestFinished(() => space.close());
  const writer = `writer ${++writers}`;
  const { schema } = space.database.app;
  let number = 0;
  const pull = (cursor?, request?) => space.pull(ADA.user, schema, cursor, { pending: {}, ...request });
  return {
    space,
    pull,
    /** Pushes one write for each list of changes, and resolves to the code of each verdict, or `ok`. */
    async push(...lists) {
      const writes = lists.map((changes) => ({ writer, number: ++number, changes }));
      await space.push(ADA, { writes });
      const { verdicts } = (await pull(undefined, { pending: { [writer]: writes[0].number } })).receipts[writer];
      return writes.map((write) => verdicts.find((verdict) => verdict.number === write.number)?.code ?? 'ok');
    },
    contents: async () => applyRecords({}, (await pull()).nodes),
  };
}

/** Puts records into an object of fields by node, as a device would. Edges are sorted, since uids differ. */
export function applyRecords(contents, records) {
  for (const { type, key, fields } of records) {
    if (!fields) delete contents[`${type} ${key}`];
    else contents[`${type} ${key}`] = Object.fromEntries(Object.entries(fields).map(withSortedEdges));
  }
  return contents;
}

function withSortedEdges([name, facts]) {
  const keyOf = (fact) => (fact.value ?? fact).key ?? '';
  return [name, facts.toSorted((a, b) => keyOf(a).localeCompare(keyOf(b)))];
}

/** A write over so few keys and values that many are rejected, for every kind of reason. */
export function randomWrite({ pick, int, chance }) {
  const key = () => pick(['a', 'b', 'c', 'd']);
  const text = () => pick(['x', 'y', 'z']);
  const saw = () => ({ saw: digestOf(pick([undefined, 'x', 'y'])) });
  const facets = () => (chance(0.3) ? { facets: { rank: pick([null, ['int', '1'], ['float', '1']]) } } : {});
  const kinds = [
    (node) => [...newNote(node.key), ...(chance(0.5) ? [change('set', node, 'slug', text())] : [])],
    (node) => [change('create', node), change('set', node, 'title', text(), { isDefault: true })],
    () => [change('create', pick([note, tag, tag, folder, folder])(key()))],
    () => [change('create', tag(key())), change('create', folder(key()))],
    () => [change('remove', pick([note, tag, folder])(key()))],
    (node) => [change('set', node, pick(['title', 'slug', 'slug', 'state']), text(), saw())],
    (node) => [change('set', node, 'body', text(), { lang: pick([undefined, 'de']), ...saw(), ...facets() })],
    (node) => [change('clear', node, pick(['title', 'slug', 'body', 'folder', 'owner']))],
    (node) => [change('increment', node, 'likes', '2', { start: '0' })],
    (node) => [change(pick(['add', 'add', 'delete']), node, 'words', text())],
    (node) => [change(pick(['add', 'add', 'delete']), node, pick(['tags', 'steps']), tag(key()), facets())],
    (node) => [change('move', node, 'steps', tag(key()), { before: pick([null, tag(key())]) })],
    (node) => [change('set', node, 'folder', folder(key()))],
    (node) => [change('set', node, 'owner', tag(key()), facets())],
    () => [change(pick(['set', 'set', 'delete']), folder(key()), 'parent', folder(key()))],
  ];
  return Array.from({ length: 1 + int(2) }, () => pick(kinds)(note(key()))).flat();
}
