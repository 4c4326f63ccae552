// The soak's writers, for Node and for a page.

const WRITERS = 3;

export function soakTypes({ int, string }) {
  return { Entry: { name: string() }, Counter: { key: string().unique(), n: int() } };
}

/** Writes until it is stopped. It gives each write's name, the number of entries that it makes, and what it was told. */
export async function keepWriting(connect, g, url, prefix, control) {
  const db = await connect({ url, timeout: 10_000 });
  const writes = [];
  const inDql = (name) => ({ set: { 'dgraph.type': 'Entry', 'Entry.name': name } });
  const counted = (name) =>
    db.transaction(async (tx) => {
      await tx.mutate([g.Entry.insert({ name }), g.Counter.upsert('key', { key: 'all', n: { increment: 1 } })]);
      await tx.mutate(inDql(name));
    });
  const kinds = [(name) => db.mutate(g.Entry.insert({ name })), (name) => db.mutate(inDql(name)), counted];
  async function writer() {
    while (!control.isStopped) {
      const kind = kinds[writes.length % kinds.length];
      const write = { name: `${prefix} ${writes.length}`, size: kind === counted ? 2 : 1, outcome: 'written' };
      writes.push(write);
      await kind(write.name).catch((error) => {
        write.outcome = error.code;
        return new Promise((resolve) => setTimeout(resolve, 200));
      });
    }
  }
  await Promise.all(Array.from({ length: WRITERS }, writer));
  return writes;
}
