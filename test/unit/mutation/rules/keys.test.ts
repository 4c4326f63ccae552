import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { BulkWrite } from '../../../../src/bulk/bulk-write.js';
import { valuesRun } from '../../../../src/graph/run-names.js';
import { openStore } from '../../../support/engine.js';

test('a backup that has lost keys still restores, and check lists the nodes until they get one', async () => {
  const { db, service } = await openStore();
  await db.alter('name: string .\ntype T @key(name) { name }');
  await db.mutate({ set: { 'dgraph.type': 'T', name: 'a' } });
  await BulkWrite.run(service.core, service.core.task(), async ({ draft }) => {
    draft.clearRuns((run) => run === valuesRun(draft.catalog.predicates.get('name'), ''));
  });
  await db.import(await buffer(db.export({ format: 'backup' })), { replace: true });
  expect((await db.check()).problems).toEqual([expect.stringContaining('such as 0x1, lack the key name')]);
  await db.mutate({ set: { uid: '0x1', name: 'b' } });
  expect((await db.check()).problems).toEqual([]);
  await db.close();
});

test('an import may give a node its key in a later batch than its type', async () => {
  const { db } = await openStore();
  await db.alter('id: string .\nn: int .\ntype T @id(id) @unique(n, id) { id n }');
  const filler = Array.from({ length: 50_000 }, (_, i) => `_:f <filler> "${i % 2}" .`);
  const types = ['_:a <dgraph.type> "T" .', '_:b <dgraph.type> "T" .'];
  await db.import([...types, ...filler, '_:a <id> "given" .'].join('\n'), { format: 'rdf' });
  expect(await db.query('{ q(func: type(T)) { id } }')).toEqual({
    q: [{ id: 'given' }, { id: expect.stringMatching(/^\w{26}$/) }],
  });
  expect((await db.check()).problems).toEqual([]);
  await db.close();
});
