import { describe, expect, it } from 'vitest';
import { NO_PARTS } from '../../../src/base/parts.js';
import { Task } from '../../../src/base/task.js';
import { builtInCatalog } from '../../../src/graph/built-in.js';
import { decodeCatalog, encodeCatalog, encodeCatalogChange } from '../../../src/graph/stored-catalog.js';
import { openStore } from '../../support/engine.js';
import { recordsOf } from '../../support/faulty-store.js';

describe('a stored catalog', () => {
  const stored = JSON.parse(encodeCatalog(builtInCatalog(1)));
  const withPredicate = (members) => ({ ...stored, predicates: [{ ...stored.predicates[0], ...members }] });
  const reading = (json) => () => decodeCatalog(JSON.stringify(json), NO_PARTS);
  const error = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

  it.each([
    [{ ...stored, requires: ['teleport'] }, 'the feature "teleport"'],
    [{ ...stored, views: [] }, 'the setting "views"'],
    [withPredicate({ expires: 60 }), 'the setting "expires" of dgraph.type'],
    [withPredicate({ type: 'tensor' }), 'the value type "tensor"'],
    [withPredicate({ indexes: [{ name: 'bloom' }] }), 'the index bloom'],
    [{ ...stored, types: [{ name: 'T', fields: [], sealed: true }] }, 'the setting "sealed" of T'],
  ])('from a later release is refused by name: %#', (json, name) => {
    expect(reading(json)).toThrow(error('format-too-new', name));
  });

  it.each([
    [withPredicate({ languages: undefined }), '"languages" of dgraph.type'],
    [withPredicate({ id: -1 }), '"id" of dgraph.type'],
    [{ ...stored, nextId: 1 }, '"id" of dgraph.type'],
    [{ ...stored, appVersion: '2' }, '"appVersion"'],
  ])('that is malformed is damage: %#', (json, where) => {
    expect(reading(json)).toThrow(error('corrupt', where));
  });

  it('is never written in a form that could not be read', () => {
    expect(() => encodeCatalogChange(withPredicate({ expires: 60 }))).toThrow(error('invalid-schema', 'stored'));
  });
});

it('takes any change in a logged commit, and renames a predicate without touching a block', async () => {
  const { db, service, store } = await openStore();
  await db.alter('name: string @index(exact) .\nboss: uid @reverse .\ngone: int .\ntype Person { name boss <~boss> }');
  await db.mutate({ set: { uid: '0x1', name: 'Ada', boss: { uid: '0x2', 'boss|since': 3 } } });
  await db.compact();
  const follower = await openStore(store);
  const origins = [];
  follower.service.core.journal.transitions.add(({ origin }) => origins.push(origin));
  const { blocks } = await recordsOf(store);

  await service.core.writer.submit({
    task: new Task(),
    origin: 'version 2',
    async execute(draft) {
      const { predicates } = draft.catalog;
      const catalog = draft.catalog
        .withRenamedPredicate(predicates.get('name'), 'title')
        .withRenamedPredicate(predicates.get('boss'), 'lead')
        .withoutPredicate('gone')
        .with({ appVersion: 2 });
      draft.setState({ catalog });
    },
  });
  expect([(await db.usage()).log.commits, (await recordsOf(store)).blocks]).toEqual([1, blocks]);
  await follower.service.refresh();
  expect(origins).toEqual(['version 2']);

  const replayed = await openStore(store);
  await db.compact();
  for (const tab of [{ db, service }, follower, replayed, await openStore(store)]) {
    const { predicates, types, appVersion } = tab.service.core.journal.current.catalog;
    expect([[...predicates.keys()].sort(), types.get('Person').fields, appVersion]).toEqual([
      ['dgraph.type', 'lead', 'title'],
      ['title', 'lead', '~lead'],
      2,
    ]);
    expect(await tab.db.query('{ q(func: eq(title, "Ada")) { lead @facets { ~lead { title } } } }')).toMatchObject({
      q: [{ lead: { 'lead|since': 3, '~lead': [{ title: 'Ada' }] } }],
    });
  }
});
