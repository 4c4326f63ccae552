import { onTestFinished } from 'vitest';
import { open } from 'pocketgraph';

/** A database of named geometries, closed when the test ends. */
export async function placesOf(geometries, schema = 'loc: geo @index(geo) .') {
  const db = await open({ name: 'geo', storage: 'memory' });
  onTestFinished(() => db.close());
  await db.alter(`name: string @index(exact) .\n${schema}`);
  const set = Object.entries(geometries).map(([name, loc]) => ({ uid: `_:${name.replace(/\W/g, '')}`, name, loc }));
  const { uids } = set.length > 0 ? await db.mutate({ set }) : { uids: {} };
  const names = async (query) => (await db.query(query)).q.map(({ name }) => name);
  return {
    db,
    uids,
    /** The names that a call finds at the root, sorted. */
    find: async (call) => (await names(`{ q(func: ${call}) { name } }`)).sort(),
    /** The same, with the call as a filter. */
    filter: async (call, root = 'has(name)') => (await names(`{ q(func: ${root}) @filter(${call}) { name } }`)).sort(),
    /** Names and scores, in the order of the answer. */
    ranked: async (call, rest = '') => (await db.query(`{ d as q(func: ${call}) ${rest} { name m: val(d) } }`)).q,
  };
}

/** A geometry or coordinates as an argument in DQL. */
export const literal = (input) => JSON.stringify(Array.isArray(input) ? input : JSON.stringify(input));
