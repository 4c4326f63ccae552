// The outbox is core, so a worker that lacks the part `sync` still fills it and migrates it.

import { expect, it } from 'vitest';
import { id, schema, string } from '../../../src/inline.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { readProblems } from '../../../src/sync/problems.js';
import { linesOf, openOutbox } from '../../support/outbox.js';

it('queues writes, and reports the earlier ones that a migration cannot rehearse', async () => {
  const [v1, v2] = [schema({ Note: { id: id(), text: string() } }), schema({ Note: { id: id(), memo: string() } })];
  const store = new MemoryStore();
  const whole = await openOutbox(v1, { store, version: 1 });
  await whole.db.mutate(v1.Note.insert({ id: 'n', text: 'a' }));
  const core = { store, parts: [], startsSync: false };
  const old = await openOutbox(v1, { ...core, version: 1 });
  await old.db.mutate(v1.Note.update({}, { text: 'b' }));

  const upper = ({ text }) => ({ memo: text.toUpperCase() });
  const migrations = { 2: (m) => m.each('Note', ['text'], upper).then(() => m.drop('Note.text')) };
  const next = await openOutbox(v2, { ...core, version: 2, migrations });
  expect(linesOf(await next.writes())).toEqual(['create Note n', 'set Note n memo "B"']);
  const { core: engine } = next.service;
  expect(await engine.read(engine.task(), readProblems)).toMatchObject([
    { code: 'unmigrated', changes: [{ value: 'a' }] },
  ]);
  await Promise.all([whole, old, next].map(({ db }) => db.close()));
});
