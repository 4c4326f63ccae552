import { expect, onTestFinished } from 'vitest';
import { parseQuery, printQuery, verifyQuery } from 'pocketgraph/dql';
import { open } from 'pocketgraph';

/** A database whose `read` also checks that each typed query is canonical, and says the same as its DQL text. */
export async function openTyped(schema) {
  const db = await open({ name: 'typed', storage: 'memory', schema });
  onTestFinished(() => db.close());
  const read = async (query) => {
    verifyQuery(query.tree);
    expect(parseQuery(printQuery(query.tree))).toStrictEqual(query.tree);
    return db.query(query);
  };
  return { db, read, write: (change) => db.mutate(change) };
}

/** The error that building a query, a write or a schema throws. */
export function refusal(build) {
  try {
    build();
  } catch (error) {
    return `${error.code}: ${error.message}`;
  }
  throw new Error('It was accepted.');
}
