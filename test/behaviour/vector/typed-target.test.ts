// A typed search carries its vector to the engine as numbers, and spells it as text only in its tree.

import { open, schema, string, vector } from 'pocketgraph';
import { printQuery } from 'pocketgraph/dql';
import { expect, onTestFinished, test } from 'vitest';

const g = schema({ Word: { name: string(), embedding: vector(2) } });
const nearest = (target) =>
  g.Word.query({ search: { nearest: target, in: 'embedding' }, first: 1, select: { name: true } });

test('a search finds by the vector that it was built with, also through its tree and as DQL', async () => {
  const db = await open({ name: 'words', storage: 'memory', schema: g });
  onTestFinished(() => db.close());
  const words = { east: [1, 0], north: [0, 1], west: [-1, 0] };
  await db.mutate(g.Word.insert(Object.entries(words).map(([name, embedding]) => ({ name, embedding }))));
  const target = new Float32Array(2);
  for (const [name, [x, y]] of Object.entries(words)) {
    target.set([x + 0.1, y + 0.1]);
    const query = nearest(target);
    target.fill(0);
    expect(await db.query(query)).toEqual([{ name }]);
    for (const source of [JSON.parse(JSON.stringify(query.tree)), printQuery(query.tree)]) {
      expect(query.decode(await db.query(source))).toEqual([{ name }]);
    }
  }
  await expect(db.query(nearest([1e39, 0]))).rejects.toMatchObject({ code: 'invalid-value' });
});
