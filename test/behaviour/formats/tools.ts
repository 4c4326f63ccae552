import { onTestFinished } from 'vitest';
import { open } from 'pocketgraph';

/** An empty database that lasts for the test. */
export async function fresh(schema?: string) {
  const db = await open({ name: 'formats', storage: 'memory' });
  onTestFinished(() => db.close());
  if (schema) await db.alter(schema);
  return db;
}

export async function exportBytes(db, format) {
  return new Uint8Array(await new Response(db.export({ format })).arrayBuffer());
}

export function exportText(db, format) {
  return new Response(db.export({ format })).text();
}

/** Every fact as a short line: `1 name "Dune"^^string`. */
export async function factsOf(db) {
  const lines = (await exportText(db, 'rdf')).split('\n').filter(Boolean);
  return lines.map((line) =>
    line
      .replace(/ <0x0>(.*) \.$/, '$1')
      .replace(/<0x([\da-f]+)>/g, (_, hex) => String(parseInt(hex, 16)))
      .replace(/<(?:xs:|geo:)?([^>]*)>/g, '$1'),
  );
}

/** The facts that a source gives an empty database. */
export async function imported(source, options?, schema?) {
  const db = await fresh(schema);
  await db.import(source, options);
  return factsOf(db);
}

export function inPieces(bytes: Uint8Array, size: number) {
  let at = 0;
  return new ReadableStream({
    pull: (stream) =>
      at < bytes.length ? stream.enqueue(new Uint8Array(bytes.subarray(at, (at += size)))) : stream.close(),
  });
}

/** Every edge as `a link b (weight=3)`, with each node under its value of `key`. */
export async function edgesOf(db, key = 'id') {
  const facts = (await factsOf(db)).map((fact) => /^(\d+) (\S+) (?:"(.*?)"\S*|(\d+))(.*)$/.exec(fact));
  const names = new Map(facts.flatMap(([, uid, predicate, text]) => (predicate === key ? [[uid, text]] : [])));
  return facts
    .flatMap(([, from, predicate, , to, facets]) =>
      to ? `${names.get(from)} ${predicate} ${names.get(to)}${facets}` : [],
    )
    .sort();
}
