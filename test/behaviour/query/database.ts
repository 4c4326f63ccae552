import { afterAll } from 'vitest';
import { open } from 'pocketgraph';

const opened = [];
afterAll(() => Promise.all(opened.map((db) => db.close())));

/** A database in memory with this schema and these N-Quads. It closes when the file's tests end. */
export async function databaseOf(schema, nquads, options = {}) {
  const db = await open({ name: crypto.randomUUID(), storage: 'memory', ...options });
  opened.push(db);
  if (schema) await db.alter(schema);
  if (nquads) await db.mutate({ setNquads: nquads });
  return db;
}

/** One line for each number from 1 to `count`. */
export function lines(count, line) {
  return Array.from({ length: count }, (_, i) => line(i + 1)).join('\n');
}

/** The uids in a list of an answer, as numbers. */
export function uidsOf(list = []) {
  return list.map(({ uid }) => Number(uid));
}
