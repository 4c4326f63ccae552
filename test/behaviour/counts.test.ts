import { open } from 'pocketgraph';
import { expect, onTestFinished, test } from 'vitest';

test('counts are the same in the log, in blocks, and in both', async () => {
  const schema = 'name: string @lang .\ntags: [string] .\nknows: [uid] @reverse .\ntype Pet { name }';
  const db = await open({ name: 'counts', storage: 'memory', schema });
  onTestFinished(() => db.close());
  expect(await db.counts()).toMatchObject({ nodes: 0, facts: 0, untyped: 0, types: { Pet: 0 } });

  const { uids } = await db.mutate(`{ set {
    _:ada <name> "Ada" .
    _:ada <name> "Ада"@ru .
    _:ada <tags> "a" .
    _:ada <tags> "b" .
    _:ada <dgraph.type> "Person" .
    _:ada <dgraph.type> "__proto__" .
    _:ada <knows> _:bo .
    _:ada <knows> _:nameless .
    _:bo <dgraph.type> "Person" .
  } }`);
  const inLog = await db.counts();
  expect(inLog).toEqual({
    nodes: 3,
    facts: 9,
    types: { Person: 2, Pet: 0, ['__proto__']: 1 },
    untyped: 1,
    predicates: { name: 2, tags: 2, knows: 2, 'dgraph.type': 3 },
  });
  await db.compact();
  expect(await db.counts()).toEqual(inLog);

  await db.mutate({ remove: uids.ada });
  expect(await db.counts()).toMatchObject({ nodes: 1, facts: 1, types: { Person: 1 }, predicates: { knows: 0 } });
  await expect(db.counts({ signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'aborted' });
});
