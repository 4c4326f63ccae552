import { open } from 'pocketgraph';
import { expect, test } from 'vitest';

/** Counts the entries that are put in maps and the elements that searches of arrays may pass, while `run` runs. */
async function workOf(run) {
  let work = 0;
  const originals = [];
  const count = (prototype, name, cost) => {
    const original = prototype[name];
    originals.push([prototype, name, original]);
    prototype[name] = function (...args) {
      work += cost(this);
      return original.apply(this, args);
    };
  };
  count(Map.prototype, 'set', () => 1);
  for (const name of ['includes', 'indexOf', 'some', 'find', 'findIndex', 'filter', 'map']) {
    count(Array.prototype, name, (array) => array.length);
  }
  try {
    await run();
  } finally {
    for (const [prototype, name, original] of originals) prototype[name] = original;
  }
  return work;
}

const schemaOf = (names, rest = '') =>
  `${names.map((name) => `${name}: string ${rest} .`).join('\n')} type T { ${names.join(' ')} }`;
const nodeOf = (names) => Object.fromEntries(names.map((name) => [name, 'x']));
const write = (db, names) => db.mutate({ set: nodeOf(names) });

async function workWith(count, act, prepare) {
  const names = Array.from({ length: count }, (_, i) => `p${i}`);
  const db = await open({ name: crypto.randomUUID(), storage: 'memory' });
  await prepare?.(db, names);
  const work = await workOf(() => act(db, names));
  await db.close();
  return work;
}

test.each([
  ['alter', (db, names) => db.alter(schemaOf(names))],
  ['alter that builds indexes', (db, names) => db.alter(schemaOf(names, '@index(exact)')), write],
  [
    'open with a schema',
    async (_, names) => (await open({ name: crypto.randomUUID(), storage: 'memory', schema: schemaOf(names) })).close(),
  ],
  ['a JSON mutation', write],
  ['a mutation of declared predicates', write, (db, names) => db.alter(schemaOf(names, '@index(exact)'))],
  [
    'an N-Quads mutation',
    (db, names) => db.mutate(`{ set { ${names.map((name) => `_:a <${name}> "x" .`).join('\n')} } }`),
  ],
  ['a transaction', (db, names) => db.transaction((tx) => write(tx, names))],
  ['a CSV import', (db, names) => db.import(`${names.join()}\n${names.map(() => 1).join()}\n`)],
  [
    'a CSV import whose columns have one name',
    (db, names) => db.import(`${names.map(() => 'a').join()}\n${names.join()}\n`),
  ],
  ['a JSON import', (db, names) => db.import(JSON.stringify(nodeOf(names)))],
  ['an RDF import', (db, names) => db.import(names.map((name) => `_:a <${name}> "x" .`).join('\n'))],
  [
    'a restore',
    async (db) => db.import(await new Response(await db.export({ format: 'backup' })).blob(), { replace: true }),
    write,
  ],
])('the work of %s grows in proportion to the predicates', async (_, act, prepare) => {
  const [few, many] = [await workWith(250, act, prepare), await workWith(2000, act, prepare)];
  // Eight times the predicates would take 64 times the work if it were quadratic.
  expect(many / few).toBeLessThan(16);
});
